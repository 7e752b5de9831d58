/* The waveform is learned from the burst itself, so that any deviation, rise time, asymmetry or
 * filter is cancelled alike. From the middle of one bit to the middle of the next, it depends only
 * on those two bits. */
#include "demod/fgb/cancel.h"

#include "dsp/arithmetic.h"

#include <stdlib.h>

enum {
    MAX_SAMPLES = 86016, /* 560 ms */
    POINTS = 192,        /* across one bit */
    FIRST_HALF = 4,      /* shapes 0 to 3 are the pairs of bits */
    LAST_HALF,
    SHAPES,
    PLAIN_CARRIER = SHAPES * POINTS,
    ENTRIES,
};

struct fgb_canceller {
    const struct band *band;
    float complex samples[MAX_SAMPLES];
    float complex carrier[MAX_SAMPLES];
    uint16_t entries[MAX_SAMPLES];
};

struct fgb_canceller *fgb_canceller_create(const struct band *band)
{
    struct fgb_canceller *canceller = calloc(1, sizeof *canceller);
    if (canceller != NULL) {
        canceller->band = band;
    }
    return canceller;
}

void fgb_canceller_destroy(struct fgb_canceller *canceller)
{
    free(canceller);
}

/* `position` is in bits, and is 0 in the middle of the bit before bit 1. */
static uint16_t entry_at(double position, const uint8_t bits[BITS_SIZE], unsigned last_bit)
{
    if (position < 0) {
        return PLAIN_CARRIER;
    }
    const unsigned before = (unsigned)position;
    const unsigned shape = before == 0          ? FIRST_HALF
                           : before >= last_bit ? LAST_HALF
                                                : 2U * bits[before] + bits[before + 1];
    return (uint16_t)(shape * POINTS + (unsigned)((position - before) * POINTS));
}

void fgb_cancel(struct fgb_canceller *self, const struct fgb_burst *burst,
                const uint8_t bits[BITS_SIZE], unsigned last_bit)
{
    const int64_t first = band_samples(burst->carrier_start_s);
    const int64_t end = band_samples(burst->bit1_s + (last_bit + 0.1) * burst->bit_s);
    const size_t count = smaller_size((size_t)(end - first), MAX_SAMPLES);
    ring_read(self->band->residual, burst->origin + first, count, self->samples);
    carrier_render(&burst->carrier, &burst->chirp,
                   &(struct series){self->carrier, count, band_seconds(first), BAND_RATE_HZ});

    double complex sums[ENTRIES] = {0};
    double energies[ENTRIES] = {0};
    const double start = (band_seconds(first) - burst->bit1_s) / burst->bit_s + 0.5;
    const double step = 1 / (BAND_RATE_HZ * burst->bit_s);
    for (size_t i = 0; i < count; i++) {
        const uint16_t entry = entry_at(start + (double)i * step, bits, last_bit);
        self->entries[i] = entry;
        if (self->samples[i] == 0) {
            self->carrier[i] = 0; /* outside the input */
        }
        sums[entry] += self->samples[i] * conjf(self->carrier[i]);
        energies[entry] += power_of(self->carrier[i]);
    }
    float complex shapes[ENTRIES];
    for (size_t i = 0; i < ENTRIES; i++) {
        shapes[i] = energies[i] > 0 ? (float complex)(sums[i] / energies[i]) : 0;
    }
    for (size_t i = 0; i < count; i++) {
        self->samples[i] -= shapes[self->entries[i]] * self->carrier[i];
    }
    ring_replace(self->band->residual, burst->origin + first, count, self->samples);
}
