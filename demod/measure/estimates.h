/* What is measured on one decoded burst, for the beacon check (docs/check.md). Nothing here knows
 * the standard's limits, but for the spurious masks, nor how far the receiver's clock is off. */
#pragma once

#include "demod/frame.h"
#include "dsp/arithmetic.h"
#include "dsp/trace.h"

#include <complex.h>
#include <stddef.h>

/* Unfiltered input around a burst, as far as the input has it. */
struct burst_samples {
    const float complex *samples; /* full scale is 1 in I and in Q */
    size_t count;
    double rate_hz;
    double center_hz;
    double offset_s;  /* of the first sample, on the scale of the frame's offset */
    float clip_level; /* I or Q of this size was clipped; INFINITY for floats */
};

/* From 0 to the count. */
static inline size_t burst_sample_at(const struct burst_samples *input, double time_s)
{
    return (size_t)clamp((time_s - input->offset_s) * input->rate_hz, 0, (double)input->count);
}

/* The most that a receiver's clock is taken to wander within a burst. A plain crystal that is
 * warming up moves 1 ppm a minute, or 2e-9 in 100 ms. Several times that can only be the beacon. */
#define MOST_RECEIVER_WANDER 1e-8

/* A measurement wants this much before the frame's offset, for an overlong carrier, and this much
 * after its end. */
#define MEASURE_LEAD_S 0.6
#define MEASURE_TAIL_S 0.2

enum quantity {
    QUANTITY_FREQUENCY_HZ,
    QUANTITY_SHORT_TERM_STABILITY, /* a fraction of the frequency, as each standard defines it */
    QUANTITY_BURST_S,
    QUANTITY_POWER_RISE_S,
    QUANTITY_MASK_EXCESS_DB,   /* at the worst place; negative when all is under the mask */
    QUANTITY_MODULATION_SENSE, /* 1 as the standard has it, or -1 */

    QUANTITY_CARRIER_S,
    QUANTITY_BIT_RATE_HZ,
    QUANTITY_DEVIATION_POSITIVE_RAD,
    QUANTITY_DEVIATION_NEGATIVE_RAD, /* a negative number */
    QUANTITY_RISE_S,
    QUANTITY_FALL_S,
    QUANTITY_SYMMETRY,

    QUANTITY_CHIP_RATE_HZ,
    QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S,
    QUANTITY_IQ_OFFSET_CHIPS,
    QUANTITY_IQ_AMPLITUDE_RATIO,
    QUANTITY_EVM,        /* a fraction */
    QUANTITY_PRN_ERRORS, /* chips that differ from the mode's sequence */
    QUANTITY_COUNT,
};

/* What limits a measurement most. */
enum hindrance {
    HINDRANCE_NOISE,
    HINDRANCE_BANDWIDTH,
    HINDRANCE_CLIPPING,
    HINDRANCE_CUT_SHORT, /* the input does not hold that part of the burst */
    HINDRANCE_RECEIVER,  /* its own phase noise, spurs or spectral sense could be the cause */
};

/* The truth lies within `uncertainty` of `value` 95 times in 100. Both are NAN if nothing can be
 * said, and for the other generation's quantities. */
struct estimate {
    double value;
    double uncertainty;
    enum hindrance hindrance;
    /* The set-up can only have raised it, so it can show a pass and never a failure. */
    bool is_upper_bound;
};

struct burst_measurement {
    struct estimate estimates[QUANTITY_COUNT];
    double cn0_dbhz;
    double peak_dbfs;
    double clipped_fraction;

    struct trace power;    /* dB from full power, over seconds from the frame's offset */
    struct trace phase;    /* radians from a steady carrier with no modulation, over the same */
    struct trace spectrum; /* dB as the mask has them, over hertz from the carrier */
    struct trace mask;
    struct trace pattern; /* FGB: an eye, radians over bits. SGB: a constellation, Q over I */
};
