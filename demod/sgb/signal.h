/* What the parts of the SGB receiver share. */
#pragma once

#include "decoder/air.h"
#include "demod/band.h"
#include "dsp/whitener.h"

#include <stdbool.h>

/* A sub-band is the band after the chips' matched filter, at two samples a chip. */
#define SUBBAND_RATE_HZ (BAND_RATE_HZ / 2)

/* The bursts that start within this many band samples are searched for together. */
enum { SGB_BLOCK = 49152 };

struct sgb_codes {
    int8_t chips[MODE_COUNT][SGB_RAILS][SGB_CHIPS];
};

/* A preamble. */
struct sgb_hit {
    double strength;     /* its coherent power over the noise */
    int64_t start;       /* the band sample where the first chip begins */
    double frequency_hz; /* in the middle of the preamble */
    enum mode mode;
    bool inverted; /* swapping I and Q has the same effect as negating Q's chips */
};

/* Where SGBs are sent: the standard's frequency if it is watched, or else the middle of the band.
 */
double sgb_nominal_hz(const struct band *band);

/* The spectrum of a half-sine chip, which is 1 at the carrier. As a matched filter it loses under
 * 0.1 dB on root-raised-cosine ones. */
double sgb_half_sine_response(double offset_hz);

/* A whitener that gives sub-bands, for up to `max_count` samples of the band. */
struct whitener *sgb_whitener_create(struct arena *arena, const struct band *band, size_t max_count,
                                     bool weighs_moments);

/* The chips of a burst, as -1 and 1. Those of a message of zeros are the PRN sequence itself. */
void sgb_spread(enum mode mode, const uint8_t bits[BITS_SIZE], int8_t chips[SGB_RAILS][SGB_CHIPS]);
