#include "apps/sources/position/gpx.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int file = memfd_create("track", MFD_CLOEXEC);
    if (pwrite(file, data, size, 0) < 0) {
        abort();
    }
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct gpx_track track;
    struct error error;
    const size_t count = gpx_read(path, GPX_ALL_TRACKS, &track, &error) ? track.count : 0;
    for (size_t i = 0; i < count; i++) {
        const struct track_point *point = &track.points[i];
        if (!(fabs(point->place.latitude_deg) <= 90 && fabs(point->place.longitude_deg) <= 180 &&
              point->time_s >= track.points[i > 0 ? i - 1 : 0].time_s)) {
            abort();
        }
    }
    free(track.points);
    close(file);
    return 0;
}
