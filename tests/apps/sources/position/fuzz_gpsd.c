#include "apps/sources/position/gpsd.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct gpsd_stream stream = {0};
    gpsd_stream_execute(&stream, (const char *)data, size / 2, 1);
    gpsd_stream_execute(&stream, (const char *)data + size / 2, size - size / 2, 5);
    for (size_t i = 0; i < stream.count; i++) {
        const struct place place = stream.points[i].place;
        if (!(fabs(place.latitude_deg) <= 90 && fabs(place.longitude_deg) <= 180)) {
            abort();
        }
    }
    return 0;
}
