#include "locate/orbit/orbits.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct orbits orbits = {0};
    struct error error;
    buffer_append(&text, (const char *)data, size);
    if (orbits_add_text(&orbits, buffer_text(&text), &(size_t){0}, &error)) {
        const struct orbit *first = BUFFER_ITEMS(&orbits.list, const struct orbit);
        struct fleet fleet;
        orbits_fleet(&orbits, first->constellation, first->epoch_utc_s + 600, &fleet);
    }
    orbits_free(&orbits);
    buffer_free(&text);
    return 0;
}
