#include "demod/sgb/demodulate.h"

#include "demod/sgb/despread.h"
#include "dsp/arithmetic.h"

#include <stdlib.h>

enum { PREAMBLE_CELLS = SGB_PREAMBLE_SYMBOLS * SGB_RAILS, CHIRP_FFT_SIZE = 512 };

#define SYMBOL_RATE_HZ (SGB_CHIP_RATE_HZ / SGB_CHIPS_PER_SYMBOL)
#define PREAMBLE_MIDDLE_S (0.5 * SGB_PREAMBLE_SYMBOLS / SYMBOL_RATE_HZ)

/* The time of the lane's first sample: the middle of the first chip is DESPREAD_MIDDLE later. */
static const double lane_start_s = (1 - DESPREAD_MIDDLE) / LANE_RATE_HZ;
/* Despreading bears a drift of this much beyond its guess. */
static const double drift_reach_hz_per_s = 40;
static const double drift_guesses_hz_per_s[] = {0, -70, 70, -140, 140};
/* A weaker preamble would not have been seen through such drift. */
static const float drifting_strength = 45;
static const double frequency_reach_hz = 8;
/* A symbol's power over the noise. The best track through noise gives 0.2, and 26 dB-Hz 1.3. */
static const double least_symbol_ratio = 0.5;

struct sgb_demodulator {
    const struct band *band;
    const struct sgb_codes *codes;
    struct whitener *whitener;
    struct fft *fft;
    double lane_hz;
    float complex lane[DESPREAD_SAMPLES];
    float complex turned[DESPREAD_SAMPLES];
    struct despread despread;
    struct chip_track track;
    struct cell cells[SGB_CELLS];
};

struct sgb_demodulator *sgb_demodulator_create(const struct band *band,
                                               const struct sgb_codes *codes)
{
    struct sgb_demodulator *demodulator = calloc(1, sizeof *demodulator);
    if (demodulator == NULL) {
        return NULL;
    }
    demodulator->band = band;
    demodulator->codes = codes;
    demodulator->whitener = sgb_whitener_create(band, 2 * DESPREAD_SAMPLES);
    demodulator->fft = fft_create(CHIRP_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    if (demodulator->whitener == NULL || demodulator->fft == NULL) {
        sgb_demodulator_destroy(demodulator);
        return NULL;
    }
    return demodulator;
}

void sgb_demodulator_destroy(struct sgb_demodulator *demodulator)
{
    if (demodulator != NULL) {
        whitener_destroy(demodulator->whitener);
        fft_destroy(demodulator->fft);
        free(demodulator);
    }
}

static void despread_with_chirp(struct sgb_demodulator *self, const struct sgb_burst *burst)
{
    struct chirp in_lane = burst->chirp;
    in_lane.frequency_hz -= self->lane_hz;
    chirp_remove(&in_lane,
                 &(struct series){self->lane, DESPREAD_SAMPLES, lane_start_s, LANE_RATE_HZ},
                 self->turned);
    despread_execute(&self->despread, self->turned, self->codes, &burst->hit);
}

/* Returns the mean power of a cell, in which the noise counts for 1. */
static double read_cells(struct sgb_demodulator *self)
{
    const double noise = despread_noise(&self->despread, &self->track);
    const float scale = noise > 0 ? (float)(1 / sqrt(noise)) : 0;
    double power = 0;
    for (size_t i = 0; i < SGB_CELLS; i++) {
        const size_t symbol = i / SGB_RAILS;
        const float complex data = scale * despread_at(&self->despread, &self->track, i);
        self->cells[i] = (struct cell){
            .time_s =
                ((double)symbol + 0.5) / SYMBOL_RATE_HZ + (double)(i % SGB_RAILS) / LANE_RATE_HZ,
            .data = data,
            .data_level = data != 0 ? 1 : 0,
            .known = i < PREAMBLE_CELLS ? 1 : 0,
        };
        power += power_of(data) / SGB_CELLS;
    }
    return power;
}

/* Squaring takes off the data, and doubles the chirp. */
static struct chirp find_chirp(const struct sgb_demodulator *self)
{
    float complex squares[SGB_SYMBOLS] = {0};
    for (size_t i = 0; i < SGB_CELLS; i++) {
        squares[i / SGB_RAILS] += self->cells[i].data * self->cells[i].data;
    }
    const struct series series = {squares, SGB_SYMBOLS, self->cells[0].time_s, SYMBOL_RATE_HZ};
    const struct chirp_limits limits = {PREAMBLE_MIDDLE_S, 2 * frequency_reach_hz,
                                        2 * drift_reach_hz_per_s};
    float complex sum = 0;
    const struct chirp doubled = chirp_search(&series, &limits, self->fft, &sum);
    return (struct chirp){doubled.epoch_s, doubled.frequency_hz / 2, doubled.drift_hz_per_s / 2};
}

/* Leaves the burst's chirp and the track at the drift that brings out the most power. */
static double find_drift(struct sgb_demodulator *self, struct sgb_burst *burst)
{
    const size_t guesses = burst->hit.strength < drifting_strength
                               ? 1
                               : sizeof drift_guesses_hz_per_s / sizeof drift_guesses_hz_per_s[0];
    double best_power = 0;
    struct chirp best_chirp = {0};
    struct chip_track best_track = {0};
    for (size_t i = 0; i < guesses; i++) {
        burst->chirp =
            (struct chirp){PREAMBLE_MIDDLE_S, burst->hit.frequency_hz, drift_guesses_hz_per_s[i]};
        despread_with_chirp(self, burst);
        self->track = despread_find_track(&self->despread);
        const double power = read_cells(self) - 1;
        if (power <= best_power) {
            continue;
        }
        const struct chirp rest = find_chirp(self);
        best_power = power;
        best_chirp = chirp_product(&burst->chirp, &rest);
        best_track = self->track;

        /* With the right guess the burst ends as strong as it began. */
        double ends[2] = {0};
        for (size_t cell = 0; cell < PREAMBLE_CELLS; cell++) {
            ends[0] += power_of(self->cells[cell].data) - 1;
            ends[1] += power_of(self->cells[SGB_CELLS - 1 - cell].data) - 1;
        }
        if (i == 0 && ends[1] > 0.7 * ends[0]) {
            break;
        }
    }
    burst->chirp = best_chirp;
    self->track = best_track;
    return best_power;
}

/* A hit of the wrong polarity has the preamble of one rail upside down. */
static bool both_preambles_agree(const struct sgb_demodulator *self, const struct carrier *carrier)
{
    float match[SGB_RAILS] = {0};
    for (size_t i = 0; i < PREAMBLE_CELLS; i++) {
        match[i % SGB_RAILS] += projection(self->cells[i].data, carrier_gain(carrier, i));
    }
    return fminf(match[SGB_RAIL_I], match[SGB_RAIL_Q]) > 0;
}

bool sgb_demodulate(struct sgb_demodulator *self, const struct sgb_hit *hit,
                    struct sgb_burst *burst)
{
    burst->hit = *hit;
    if (!whitener_load(self->whitener, self->band->residual,
                       hit->start + band_samples(lane_start_s), 2 * DESPREAD_SAMPLES)) {
        return false;
    }
    self->lane_hz = whitener_extract(self->whitener, hit->frequency_hz, self->lane);
    if (find_drift(self, burst) < least_symbol_ratio) {
        return false;
    }

    /* The symbols give a better carrier, and that gives better timing and symbols. */
    despread_with_chirp(self, burst);
    read_cells(self);
    coherent_fit(self->cells, SGB_CELLS, &burst->carrier);
    float complex expected[SGB_CELLS];
    for (size_t i = 0; i < SGB_CELLS; i++) {
        const float complex gain = carrier_gain(&burst->carrier, i);
        expected[i] = gain * (i < PREAMBLE_CELLS ? 1 : tanhf(cell_llr(&self->cells[i], gain) / 2));
    }
    despread_refine_track(&self->despread, expected, &self->track);
    read_cells(self);
    coherent_fit(self->cells, SGB_CELLS, &burst->carrier);

    burst->llr[0] = 0;
    for (size_t i = PREAMBLE_CELLS; i < SGB_CELLS; i++) {
        burst->llr[i + 1 - PREAMBLE_CELLS] =
            -cell_llr(&self->cells[i], carrier_gain(&burst->carrier, i));
    }
    burst->start_s = (self->track.lag - DESPREAD_MIDDLE) / LANE_RATE_HZ;
    burst->chip_rate_hz = SGB_CHIP_RATE_HZ / (1 + self->track.slope / (2 * SGB_CHIPS));
    return both_preambles_agree(self, &burst->carrier);
}
