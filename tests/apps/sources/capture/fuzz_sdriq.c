#include "apps/sources/capture/container.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t bytes[SDRIQ_HEADER_BYTES] = {0};
    memcpy(bytes, data, size < sizeof bytes ? size : sizeof bytes);
    struct capture_header header = CAPTURE_HEADER(NAN);
    if (sdriq_parse(bytes, &header) && !encoding_is_supported(header.facts.encoding)) {
        abort();
    }
    return 0;
}
