/* One sub-band of a block, ready for the correlator. The preamble is cut into segments of six
 * chips, short enough to stay coherent across a sub-band. A table holds every signed sum of three
 * chips at every delay, so a segment's correlation on each rail is two look-ups. */
#pragma once

#include "demod/sgb/correlator.h"
#include "demod/sgb/signal.h"

enum {
    SEGMENT_CHIPS = 6,
    PREAMBLE_SEGMENTS = SGB_PREAMBLE_SYMBOLS * SGB_CHIPS_PER_SYMBOL / SEGMENT_CHIPS,
    BLOCK_DELAYS = SGB_BLOCK / 2,
    SUBBAND_SAMPLES =
        BLOCK_DELAYS + 2 * SEGMENT_CHIPS * PREAMBLE_SEGMENTS + CORRELATOR_DELAY_MULTIPLE,
    CHIP_PATTERNS = 8, /* of three chips */
};

#define SEGMENT_RATE_HZ (SGB_CHIP_RATE_HZ / SEGMENT_CHIPS)

/* Samples have this size in each part, and are cut at three times it: twelve then fit in a byte. */
#define CHIP_SAMPLE_RMS 3.3F
/* Of a segment's correlation: two parts, each the sum of two rails' chips. */
#define SEGMENT_NOISE_POWER (4 * SEGMENT_CHIPS * CHIP_SAMPLE_RMS * CHIP_SAMPLE_RMS)

struct chip_sums {
    double frequency_hz; /* in the band, of what has become zero */
    float complex samples[SUBBAND_SAMPLES];
    int8_t table[2][CHIP_PATTERNS][SUBBAND_SAMPLES]; /* the real part's, and the imaginary's */
};

/* The whitener holds the block. */
void chip_sums_fill(struct chip_sums *sums, const struct whitener *whitener, double frequency_hz);

static inline struct correlator_table chip_sums_table(const struct chip_sums *sums)
{
    return (struct correlator_table){.real = (const int8_t *)sums->table[0],
                                     .imaginary = (const int8_t *)sums->table[1]};
}

/* Where a table has one segment of the preamble. */
struct correlator_segment chip_sums_segment(const struct sgb_codes *codes, enum mode mode,
                                            bool inverted, unsigned index);
