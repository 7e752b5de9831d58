/* Numbers and places as people type them. */
#include "util/geo.h"
#include "util/number.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    struct place place;
    double hz = 0;
    if (text != NULL && ((place_from_text(text, &place, &(struct error){0}) &&
                          !(fabs(place.latitude_deg) <= 90 && fabs(place.longitude_deg) <= 180)) ||
                         (parse_hz(text, &hz) && !isfinite(hz)))) {
        abort();
    }
    free(text);
    return 0;
}
