/* The watched band, as both searches see it. Frequencies are relative to its centre. */
#pragma once

#include "dsp/chirp.h"
#include "dsp/gain_profile.h"
#include "dsp/periodogram.h"

#include <math.h>

/* Four samples an SGB chip, and 384 an FGB bit. */
#define BAND_RATE_HZ 153600.0
enum { BAND_SAMPLES_PER_CHIP = 4 };
/* Half the 100 kHz, and a margin for a beacon at its edge received through a poor crystal. */
#define BAND_REACH_HZ 55e3

struct band {
    struct ring *residual; /* the input, less the bursts that have been decoded */
    double center_hz;      /* on the air */
    double low_hz;         /* of what the input holds */
    double high_hz;
    double tuned_hz;   /* the input's own centre, about which swapping I and Q mirrors it */
    double watched_hz; /* the middle of the 100 kHz */
    double lost_s;     /* input time is ahead of band time by the gaps that were passed over */
    bool relayed;      /* it is a satellite's downlink */
    bool geostationary;
    bool is_explained;               /* its candidates come with their stages */
    struct periodogram *periodogram; /* these two serve whoever measures the band */
    struct gain_meter *gain_meter;
};

static inline int64_t band_samples(double seconds)
{
    return llround(seconds * BAND_RATE_HZ);
}

static inline double band_seconds(int64_t samples)
{
    return (double)samples / BAND_RATE_HZ;
}

static inline struct series band_series(float complex *samples, int64_t first, size_t count)
{
    return (struct series){.samples = samples,
                           .count = count,
                           .start_s = band_seconds(first),
                           .rate_hz = BAND_RATE_HZ};
}
