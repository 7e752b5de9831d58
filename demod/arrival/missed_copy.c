#include "demod/arrival/missed_copy.h"

#include "demod/combiner.h"
#include "demod/copies.h"
#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

#include <string.h>

enum {
    STEP = 4,         /* of the band's samples in one here, which keeps COPY_REACH_HZ */
    SIZE = 32768,     /* 0.85 s: a long burst, and the reach of its copies each way */
    DELAY_STRIDE = 4, /* a twelfth of a half-bit */
    FLOOR_STRIDE = 16,
    SKIRT_BINS = 16, /* of a carrier, each way: 19 Hz */
    MAX_TRIES = 6,   /* it bounds the work that other signals can cause */
};

#define RATE_HZ (BAND_RATE_HZ / STEP)

/* A carrier's power over the noise. Noise passes this once in 400 searches; 27 dB-Hz gives 80. */
static const float least_carrier_ratio = 16;
/* Of the match with the bits. The best delay gives 4.5 in noise, and 26.5 dB-Hz gives 14. */
static const double least_match_sigmas = 7.5;

struct missed_copy_search {
    struct fft *fft; /* its input holds the samples */
    size_t count;
    float power[SIZE]; /* with zero frequency in the middle */
    float complex mixed[SIZE];
    float sums[SIZE + 1]; /* running, of the part across a carrier */
};

struct missed_copy_search *missed_copy_search_create(struct arena *arena)
{
    struct missed_copy_search *search = arena_calloc(arena, 1, sizeof *search);
    search->fft = arena_fft(arena, SIZE, FFT_FORWARD, FFT_ESTIMATE);
    return search;
}

void missed_copy_search_clear(struct missed_copy_search *self)
{
    memset(self->fft->input, 0, self->count * sizeof *self->fft->input);
    self->count = 0;
}

void missed_copy_search_append(struct missed_copy_search *self,
                               const float complex left[REPLICA_BLOCK])
{
    for (size_t first = 0; first < REPLICA_BLOCK && self->count < SIZE; first += STEP) {
        for (size_t i = first; i < first + STEP; i++) {
            self->fft->input[self->count] += left[i];
        }
        self->count++;
    }
}

static void sum_across_carrier(struct missed_copy_search *self, double shift_hz, bool inverted)
{
    const struct series input = {
        .samples = self->fft->input, .count = self->count, .rate_hz = RATE_HZ};
    chirp_remove(&(struct chirp){.frequency_hz = shift_hz}, input, self->mixed);
    float complex carrier = 0;
    for (size_t i = 0; i < self->count; i++) {
        carrier += self->mixed[i];
    }
    const float complex across = phasor_of(cargf(carrier) / (2 * M_PI) + (inverted ? -0.25 : 0.25));
    for (size_t i = 0; i < SIZE; i++) {
        self->sums[i + 1] =
            self->sums[i] + (i < self->count ? projection(self->mixed[i], across) : 0);
    }
}

/* Where the halves of the bits begin and end, for the earliest copy that there can be. */
struct bit_grid {
    size_t bits;
    size_t edges[2 * FGB_LONG_BITS + 1];
};

/* Writes each bit's matched filter. Returns their mean, by the signs of the frame's bits. */
static double read_bits(const struct missed_copy_search *self, const struct bit_grid *grid,
                        const struct frame *frame, size_t delay, float values[BITS_SIZE])
{
    const float *sums = self->sums + delay;
    float match = 0;
    for (size_t bit = 1; bit <= grid->bits; bit++) {
        const size_t *edges = grid->edges + 2 * (bit - 1);
        values[bit] = 2 * sums[edges[1]] - sums[edges[0]] - sums[edges[2]];
        match += frame->bits[bit] != 0 ? values[bit] : -values[bit];
    }
    return match / (double)grid->bits;
}

/* Returns whether the carrier that was last summed has the frame's bits, and gives its copy. */
static bool find_bits(const struct missed_copy_search *self, const struct bit_grid *grid,
                      const struct frame *frame, struct copy *copy)
{
    struct weak_burst burst = {.reading = *frame, .opinions.odds = {1}};
    float *values = burst.opinions.soft[OPINION_BEST].llr;
    size_t best_delay = 0;
    double best = 0;
    for (size_t delay = 0; (double)delay <= 2 * COPY_REACH_S * RATE_HZ; delay += DELAY_STRIDE) {
        const double match = read_bits(self, grid, frame, delay, values);
        best_delay = match > best ? delay : best_delay;
        best = fmax(best, match);
    }
    read_bits(self, grid, frame, best_delay, values);
    double variance = 0;
    for (size_t bit = 1; bit <= grid->bits; bit++) {
        variance +=
            pow(values[bit] - (frame->bits[bit] != 0 ? best : -best), 2) / (double)grid->bits;
    }
    if (!(variance > 0 && best * sqrt((double)grid->bits / variance) > least_match_sigmas)) {
        return false;
    }
    for (size_t bit = 1; bit <= grid->bits; bit++) {
        values[bit] *= (float)(2 * best / variance);
    }
    /* A bit's squared mean over its variance is twice Eb/N0. */
    copy->cn0_dbhz =
        decibels(best * best / variance / 2 * FGB_BIT_RATE_HZ / pow(sin(FGB_DEVIATION_RAD), 2));
    copy->delay_s = (double)best_delay / RATE_HZ - COPY_REACH_S;
    return combiner_is_copy(&burst, frame);
}

/* Returns the mean power of the noise in a bin, which is its median over log 2. */
static float take_spectrum(struct missed_copy_search *self, size_t low, size_t high)
{
    fft_transform(self->fft);
    float some[SIZE / FLOOR_STRIDE];
    size_t count = 0;
    for (size_t bin = low - 1; bin <= high; bin++) {
        self->power[bin] = power_of(fft_bin(self->fft, (long)bin - SIZE / 2));
        if (bin % FLOOR_STRIDE == 0) {
            some[count++] = self->power[bin];
        }
    }
    return quantile(some, count, 0.5) / (float)M_LN2;
}

bool missed_copy_search_execute(struct missed_copy_search *self, const struct replica *replica,
                                double carrier_hz, struct frame *frame)
{
    struct bit_grid grid = {.bits = (size_t)replica->symbols};
    for (size_t half_bit = 0; half_bit <= 2 * grid.bits; half_bit++) {
        grid.edges[half_bit] =
            (size_t)lround((FGB_CARRIER_S + (double)half_bit / (2 * replica->rate_hz)) * RATE_HZ);
    }
    const double bin_hz = RATE_HZ / SIZE;
    const size_t low = SIZE / 2 - (size_t)(COPY_REACH_HZ / bin_hz);
    const size_t high = SIZE - low;
    const float floor = take_spectrum(self, low, high);
    struct frame seen = *frame; /* with the remnants too, for they have sidebands of their own */
    for (int tries = 0; tries < MAX_TRIES && seen.copy_count < FRAME_MAX_COPIES; tries++) {
        size_t peak = low;
        for (size_t bin = low; bin < high; bin++) {
            peak = self->power[bin] > self->power[peak] ? bin : peak;
        }
        float *power = self->power + peak;
        if (!(power[0] > least_carrier_ratio * floor)) {
            break;
        }
        const double shift_hz =
            ((double)peak - SIZE / 2.0 +
             parabola_peak(sqrtf(power[-1]), sqrtf(power[0]), sqrtf(power[1]))) *
            bin_hz;
        memset(power - SKIRT_BINS, 0, (2 * SKIRT_BINS + 1) * sizeof *power);
        sum_across_carrier(self, shift_hz, frame->inverted);
        struct copy copy = {.frequency_hz = carrier_hz + shift_hz};
        if (!find_bits(self, &grid, frame, &copy)) {
            continue;
        }
        if (!copies_may_have_left(&seen, &copy)) {
            frame->copies[frame->copy_count++] = copy;
            return true;
        }
        seen.copies[seen.copy_count++] = copy;
    }
    return false;
}
