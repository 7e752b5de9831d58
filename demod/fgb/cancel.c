/* The waveform is learned from the burst itself, so that any deviation, rise time, asymmetry or
 * filter is cancelled alike. From the middle of one bit to the middle of the next, it depends only
 * on those two bits. Learning also picks up a little of every other signal, which would spoil them:
 * so it is done twice, on alternate bits, and only the harmonics on which both agree are kept. */
#include "demod/fgb/cancel.h"

#include "dsp/arithmetic.h"
#include "dsp/no_input.h"

#include <string.h>

enum {
    MAX_SAMPLES = 135168, /* 880 ms */
    POINTS = 192,         /* across one bit */
    SHAPES = 4,           /* one for each pair of bits */
    PLAIN_CARRIER = SHAPES * POINTS,
    ENTRIES,
    LOOKS = 2,
};

/* A harmonic is dropped unless its power is this many times its scatter. */
static const float least_harmonic_ratio = 3;

struct fgb_canceller {
    const struct band *band;
    struct fft *forward;
    struct fft *inverse;
    float complex samples[MAX_SAMPLES];
    float complex carrier[MAX_SAMPLES];
    uint16_t entries[MAX_SAMPLES];
};

struct look {
    float complex sums[ENTRIES];
    float energies[ENTRIES];
};

struct fgb_canceller *fgb_canceller_create(struct arena *arena, const struct band *band)
{
    struct fgb_canceller *canceller = arena_calloc(arena, 1, sizeof *canceller);
    canceller->band = band;
    canceller->forward = arena_fft(arena, POINTS, FFT_FORWARD, FFT_ESTIMATE);
    canceller->inverse = arena_fft(arena, POINTS, FFT_INVERSE, FFT_ESTIMATE);
    return canceller;
}

/* `start` and `step` are in bits, from the middle of the bit before bit 1. */
static void learn(struct fgb_canceller *self, size_t count, double start, double step,
                  const uint8_t bits[BITS_SIZE], unsigned last_bit, struct look looks[LOOKS])
{
    unsigned seen[SHAPES] = {0};
    unsigned before = 0;
    unsigned shape = 3U * bits[1];
    for (size_t i = 0; i < count; i++) {
        const double position = start + (double)i * step;
        if (position >= before + 1) {
            before++;
            shape = 2U * bits[before] + bits[before < last_bit ? before + 1 : before];
            seen[shape]++;
        }
        const unsigned entry = position < 0.5
                                   ? PLAIN_CARRIER
                                   : shape * POINTS + (unsigned)((position - before) * POINTS);
        self->entries[i] = (uint16_t)entry;
        if (!holds_input(self->samples[i])) {
            self->carrier[i] = 0;
        }
        struct look *look = &looks[seen[shape] % LOOKS];
        look->sums[entry] += self->samples[i] * conjf(self->carrier[i]);
        look->energies[entry] += power_of(self->carrier[i]);
    }
}

static float complex mean_of(float complex sum, float energy)
{
    return energy > 0 ? sum / energy : 0;
}

/* Another carrier that lies on a harmonic also agrees in both looks, but no edge of a burst's own
 * can put more than 1 / n^2 of its power into harmonic n. */
static bool is_own_harmonic(const float power[POINTS], const float scatter[POINTS], size_t index)
{
    const float nearby = (scatter[(index + POINTS - 1) % POINTS] + 2 * scatter[index] +
                          scatter[(index + 1) % POINTS]) /
                         4;
    const size_t order = smaller_size(index, POINTS - index);
    return power[index] > least_harmonic_ratio * fmaxf(nearby, scatter[index]) &&
           power[index] * (float)(order * order) < 2 * (power[0] + power[1] + power[POINTS - 1]);
}

static void combine_looks(const struct fgb_canceller *self, const struct look looks[LOOKS],
                          float complex shapes[ENTRIES])
{
    const struct look *a = &looks[0];
    const struct look *b = &looks[1];
    float complex harmonics[SHAPES][POINTS];
    float power[POINTS] = {0};
    float scatter[POINTS] = {0};
    for (size_t i = 0; i < ENTRIES; i++) {
        shapes[i] = mean_of(a->sums[i] + b->sums[i], a->energies[i] + b->energies[i]);
    }
    for (size_t shape = 0; shape < SHAPES; shape++) {
        const size_t first = shape * POINTS;
        memcpy(self->forward->input, shapes + first, sizeof harmonics[0]);
        fft_transform(self->forward);
        memcpy(harmonics[shape], self->forward->output, sizeof harmonics[0]);
        for (size_t i = 0; i < POINTS; i++) {
            self->forward->input[i] =
                mean_of(a->sums[first + i], a->energies[first + i]) - shapes[first + i];
        }
        fft_transform(self->forward);
        for (size_t i = 0; i < POINTS; i++) {
            power[i] += power_of(harmonics[shape][i]);
            scatter[i] += power_of(self->forward->output[i]);
        }
    }
    for (size_t shape = 0; shape < SHAPES; shape++) {
        for (size_t i = 0; i < POINTS; i++) {
            const bool kept = is_own_harmonic(power, scatter, i);
            self->inverse->input[i] = kept ? harmonics[shape][i] / POINTS : 0;
        }
        fft_transform(self->inverse);
        memcpy(shapes + shape * POINTS, self->inverse->output, sizeof harmonics[0]);
    }
}

void fgb_cancel(struct fgb_canceller *self, const struct fgb_burst *burst,
                const uint8_t bits[BITS_SIZE], unsigned last_bit)
{
    const int64_t first = band_samples(burst->carrier_start_s);
    const int64_t end = band_samples(burst->bit1_s + last_bit * burst->bit_s);
    const size_t count = smaller_size((size_t)(end - first), MAX_SAMPLES);
    mend_read(&burst->mend, self->band->residual, burst->origin + first, count, self->samples);
    channel_estimate_render(&burst->estimate, 0, &burst->chirp,
                            band_series(self->carrier, first, count));

    struct look looks[LOOKS] = {0};
    learn(self, count, (band_seconds(first) - burst->bit1_s) / burst->bit_s + 0.5,
          1 / (BAND_RATE_HZ * burst->bit_s), bits, last_bit, looks);
    float complex shapes[ENTRIES];
    combine_looks(self, looks, shapes);
    for (size_t i = 0; i < count; i++) {
        self->samples[i] -= shapes[self->entries[i]] * self->carrier[i];
    }
    mend_replace(&burst->mend, self->band->residual, burst->origin + first, count, self->samples);
}
