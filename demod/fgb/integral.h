/* One FGB's channel, and its running sum, from which any bit's matched filter is three look-ups.
 * Positions are in samples, and need not be whole: sample n covers n to n + 1. */
#pragma once

#include "decoder/air.h"
#include "dsp/arithmetic.h"
#include "dsp/chirp.h"

enum {
    CHANNEL_SAMPLES_PER_BIT = 24,
    CHANNEL_BITS_BEFORE = 176,
    CHANNEL_BITS_AFTER = 248,
    CHANNEL_SAMPLES = (CHANNEL_BITS_BEFORE + CHANNEL_BITS_AFTER) * CHANNEL_SAMPLES_PER_BIT,
};

#define CHANNEL_RATE_HZ (CHANNEL_SAMPLES_PER_BIT * FGB_BIT_RATE_HZ)
#define CHANNEL_START_S (-CHANNEL_BITS_BEFORE / FGB_BIT_RATE_HZ)
#define CHANNEL_END_S (CHANNEL_BITS_AFTER / FGB_BIT_RATE_HZ)

static inline struct series channel_series(float complex samples[CHANNEL_SAMPLES])
{
    return (struct series){.samples = samples,
                           .count = CHANNEL_SAMPLES,
                           .start_s = CHANNEL_START_S,
                           .rate_hz = CHANNEL_RATE_HZ};
}

struct integral {
    float complex sums[CHANNEL_SAMPLES + 2];
};

static inline double channel_position(double time_s)
{
    return (time_s - CHANNEL_START_S) * CHANNEL_RATE_HZ + 0.5;
}

static inline double channel_time_s(double position)
{
    return CHANNEL_START_S + (position - 0.5) / CHANNEL_RATE_HZ;
}

static inline float complex integral_at(const struct integral *integral, double position)
{
    position = clamp(position, 0, CHANNEL_SAMPLES);
    const int whole = (int)position;
    const float complex *sums = integral->sums + whole;
    return sums[0] + (sums[1] - sums[0]) * (float)(position - whole);
}

/* The sum over one bit, which holds the carrier. */
static inline float complex integral_sum(const struct integral *integral, double start,
                                         double length)
{
    return integral_at(integral, start + length) - integral_at(integral, start);
}

/* Its first half less its second, which holds the data, a quarter turn from the carrier. */
static inline float complex integral_biphase(const struct integral *integral, double start,
                                             double length)
{
    return 2 * integral_at(integral, start + length / 2) - integral_at(integral, start) -
           integral_at(integral, start + length);
}

void integral_fill(struct integral *integral, const float complex samples[CHANNEL_SAMPLES]);

/* Noise as the biphase filter passes it, in power for each sample. It is what is in phase with the
 * carrier between two positions, where a beacon puts nothing. */
double integral_noise(const struct integral *integral, double from, double to);
