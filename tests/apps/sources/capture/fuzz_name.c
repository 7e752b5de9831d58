#include "apps/sources/capture/names.h"
#include "apps/sources/capture/settle.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *name = strndup((const char *)data, size);
    const struct capture_facts told[FACT_ORIGINS] = {CAPTURE_NO_FACTS, CAPTURE_NO_FACTS,
                                                     CAPTURE_NO_FACTS, capture_facts_of_name(name)};
    struct capture_facts facts;
    struct buffer account = {0};
    struct error error;
    if (capture_settle(told, &facts, &account, &error) &&
        !(encoding_is_supported(facts.encoding) && facts.rate_hz > 0 && facts.channels > 0)) {
        abort();
    }
    buffer_free(&account);
    free(name);
    return 0;
}
