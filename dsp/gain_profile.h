/* How a receiver's gain changed through a stretch of a stream, as its noise floor shows. */
#pragma once

#include "dsp/fft.h"
#include "dsp/ring.h"

#include <stdbool.h>

enum { GAIN_PROFILE_HOP = 32, GAIN_PROFILE_MAX_HOPS = 6144 };

struct gain_profile {
    int64_t first;
    size_t hops;
    float gains[GAIN_PROFILE_MAX_HOPS]; /* of the amplitude; about 1 where it is highest */
};

/* Outside the stretch, that of its nearer end. */
static inline float gain_profile_at(const struct gain_profile *profile, int64_t sample)
{
    const size_t hop =
        sample > profile->first ? (size_t)(sample - profile->first) / GAIN_PROFILE_HOP : 0;
    return profile->gains[hop < profile->hops ? hop : profile->hops - 1];
}

/* The floor is taken between two frequencies, in cycles a sample. */
struct gain_meter *gain_meter_create(struct arena *arena, double low, double high);

/* Returns NULL if the gain was steady. The profile lasts until the next call. */
const struct gain_profile *gain_meter_execute(struct gain_meter *meter, const struct ring *ring,
                                              int64_t first, size_t count);
