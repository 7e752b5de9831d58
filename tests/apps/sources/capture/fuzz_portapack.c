#include "apps/sources/capture/names.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    struct capture_facts facts = CAPTURE_NO_FACTS;
    struct error error;
    if (portapack_parse(text, &facts, &error) && (facts.rate_hz < 0 || facts.center_hz < 0)) {
        abort();
    }
    free(text);
    return 0;
}
