#include "demod/sgb/demodulate.h"

#include "demod/sgb/chip_timing.h"
#include "demod/sgb/cut_search.h"
#include "demod/sgb/slips.h"
#include "dsp/arithmetic.h"
#include "dsp/differential.h"

enum { CHIRP_FFT_SIZE = 512, PREAMBLE_PIECES = SGB_PREAMBLE_SYMBOLS * SGB_PIECES_PER_SYMBOL };

_Static_assert((int)SGB_SYMBOLS <= MAX_SYMBOLS && (int)SGB_PIECES <= MAX_PIECES &&
                   (int)SGB_RAILS <= MAX_RAILS,
               "a burst fits");
_Static_assert(2 * DESPREAD_SAMPLES <= SGB_DEMODULATOR_REACH,
               "the receiver waits for all that is read");

#define SYMBOL_RATE_HZ (SGB_CHIP_RATE_HZ / SGB_CHIPS_PER_SYMBOL)
#define PREAMBLE_MIDDLE_S (0.5 * SGB_PREAMBLE_SYMBOLS / SYMBOL_RATE_HZ)

/* The time of the sub-band's first sample: the middle of the first chip is DESPREAD_MIDDLE later.
 */
static const double subband_start_s = (1 - DESPREAD_MIDDLE) / SUBBAND_RATE_HZ;
/* A whole symbol's sum tolerates a drift of this much beyond its guess. */
static const double drift_reach_hz_per_s = 40;
static const double drift_guesses_hz_per_s[] = {0, -70, 70, -140, 140};
/* A weaker preamble would not have been seen through such drift. */
static const float drifting_strength = 45;
/* Above this, about 30 dB-Hz, a quarter of a symbol is enough to time the chips by. It tolerates
 * any Doppler shift, and the carrier may be far from where the preamble had it. */
static const float ample_strength = 120;
/* Each way from the preamble's frequency: a little over the 6 Hz that its 167 ms resolve. */
static const double weak_reach_hz = 8;
static const double ample_reach_hz = SYMBOL_RATE_HZ / 4;
/* A symbol's power over the noise. The best timing in noise gives 0.2, and 26 dB-Hz 1.3. */
static const double least_symbol_ratio = 0.5;
/* A chip rate this far off, in sub-band samples over the burst, tells of a poor crystal: 30 ppm. */
static const double telling_slope = 2.3;

struct sgb_demodulator {
    const struct band *band;
    const struct sgb_codes *codes;
    struct whitener *whitener;
    struct channel_smoother *smoother;
    struct sgb_cut_search *cut_search;
    struct fft *fft;
    float complex subband[DESPREAD_SAMPLES];
    struct despread despread;
    struct lag_map map;
    struct chip_timing timing;
    struct chirp line; /* in the despread pieces */
    struct symbols symbols;
    struct detection detection;
};

struct sgb_demodulator *sgb_demodulator_create(struct arena *arena, const struct band *band,
                                               const struct sgb_codes *codes)
{
    struct sgb_demodulator *demodulator = arena_calloc(arena, 1, sizeof *demodulator);
    demodulator->band = band;
    demodulator->codes = codes;
    /* Each piece has its own noise power, so the gain can be left as it is. */
    demodulator->whitener = sgb_whitener_create(arena, band, 2 * DESPREAD_SAMPLES, false);
    demodulator->smoother = channel_smoother_create(arena);
    demodulator->cut_search = sgb_cut_search_create(arena, codes);
    demodulator->fft = arena_fft(arena, CHIRP_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    return demodulator;
}

/* A symbol of +1 is a 0. */
static void fill_pieces(struct sgb_demodulator *self)
{
    struct symbols *symbols = &self->symbols;
    symbols->count = SGB_SYMBOLS;
    symbols->known = SGB_PREAMBLE_SYMBOLS;
    symbols->required = SGB_SYMBOLS;
    symbols->pieces_per_symbol = SGB_PIECES_PER_SYMBOL;
    symbols->rails = SGB_RAILS;
    symbols->paths = self->timing.paths;
    symbols->has_pilot = false;
    symbols->start_s = piece_time_s(0);
    symbols->piece_s = SGB_PIECE_S;
    for (unsigned path = 0; path < symbols->paths; path++) {
        for (size_t i = 0; i < SGB_PIECES; i++) {
            const float weight = self->despread.noise[i] > 0 ? 1 / self->despread.noise[i] : 0;
            const long lag = lround(DESPREAD_FINENESS * chip_timing_lag(&self->timing, path,
                                                                        i / SGB_PIECES_PER_SYMBOL));
            struct piece *piece = &symbols->pieces[path][i];
            *piece = (struct piece){.energy = SGB_RAILS * weight};
            for (size_t rail = 0; rail < SGB_RAILS; rail++) {
                const float complex value =
                    despread_interpolate(&self->despread, self->despread.lags[i][rail], lag);
                *(i < PREAMBLE_PIECES ? &piece->pilot : &piece->data[rail]) += weight * value;
                piece->power += weight * power_of(value);
            }
        }
    }
}

/* Squaring takes off the data, and doubles the chirp. Returns how much of the burst it holds. */
static float find_line(const struct sgb_demodulator *self, const struct chirp *guess,
                       double reach_hz, struct chirp *line)
{
    float complex squares[SGB_SYMBOLS] = {0};
    struct piece sums[MAX_SYMBOLS];
    symbols_sum(&self->symbols, 0, guess, sums);
    for (size_t symbol = 0; symbol < SGB_SYMBOLS; symbol++) {
        const struct piece sum = sums[symbol];
        const float complex scale = sum.energy > 0 ? 1 / sqrtf(sum.energy) : 0;
        const float complex parts[] = {sum.pilot * (float)M_SQRT1_2, sum.data[0], sum.data[1]};
        for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) {
            squares[symbol] += (parts[i] * scale) * (parts[i] * scale);
        }
    }
    const struct series series = {.samples = squares,
                                  .count = SGB_SYMBOLS,
                                  .start_s = 0.5 / SYMBOL_RATE_HZ,
                                  .rate_hz = SYMBOL_RATE_HZ};
    const struct chirp_limits limits = {.epoch_s = PREAMBLE_MIDDLE_S,
                                        .frequency_hz = 2 * reach_hz,
                                        .drift_hz_per_s = 2 * drift_reach_hz_per_s};
    float complex sum = 0;
    const struct chirp doubled = chirp_search(&series, &limits, self->fft, &sum);
    *line = chirp_product(guess, &(struct chirp){.epoch_s = doubled.epoch_s,
                                                 .frequency_hz = doubled.frequency_hz / 2,
                                                 .drift_hz_per_s = doubled.drift_hz_per_s / 2});
    return power_of(sum);
}

static void tune(struct sgb_demodulator *self, const struct sgb_hit *hit)
{
    const double subband_hz = whitener_extract(self->whitener, hit->frequency_hz, self->subband);
    chirp_remove(&(struct chirp){.frequency_hz = hit->frequency_hz - subband_hz},
                 (struct series){.samples = self->subband,
                                 .count = DESPREAD_SAMPLES,
                                 .start_s = subband_start_s,
                                 .rate_hz = SUBBAND_RATE_HZ},
                 self->subband);
}

/* Despreads the burst as the hit has it, and finds its timing and its line. Returns the power of a
 * symbol over the noise. */
static double acquire(struct sgb_demodulator *self, const struct sgb_hit *hit)
{
    tune(self, hit);
    despread_execute(&self->despread, self->subband, self->codes, hit);

    const bool ample = hit->strength >= ample_strength;
    const size_t guesses = hit->strength < drifting_strength
                               ? 1
                               : sizeof drift_guesses_hz_per_s / sizeof drift_guesses_hz_per_s[0];
    struct chip_timing best_timing = {0};
    double ratio = 0;
    double best_ratio = 0;
    float best_power = -1;
    for (size_t i = 0; i < guesses; i++) {
        const struct chirp guess = {.epoch_s = PREAMBLE_MIDDLE_S,
                                    .frequency_hz = 0,
                                    .drift_hz_per_s = drift_guesses_hz_per_s[i]};
        if (i == 0 || !ample) {
            ratio = chip_timing_search(&self->despread, &guess,
                                       SGB_PIECES_PER_SYMBOL / (ample ? 4U : 1U), &self->map,
                                       &self->timing);
            fill_pieces(self);
        }
        struct chirp line;
        const float power = find_line(self, &guess, ample ? ample_reach_hz : weak_reach_hz, &line);
        if (power > best_power) {
            best_power = power;
            best_ratio = ratio;
            best_timing = self->timing;
            self->line = line;
        }
    }
    self->timing = best_timing;
    return best_ratio;
}

/* A shift by the chip rate turns Q, which is half a chip late, by half a cycle against I. So a
 * burst also shows that far away with its polarity inverted, and 6 dB weaker. */
static double resolve_alias(struct sgb_demodulator *self, double ratio, struct sgb_hit *hit)
{
    const struct sgb_hit seen = *hit;
    bool moved_on = false;
    for (int side = -1; side <= 1; side += 2) {
        struct sgb_hit other = seen;
        other.frequency_hz += side * SGB_CHIP_RATE_HZ;
        other.inverted = !seen.inverted;
        if (other.frequency_hz > self->band->low_hz && other.frequency_hz < self->band->high_hz) {
            const double other_ratio = acquire(self, &other);
            moved_on = other_ratio <= ratio;
            *hit = moved_on ? *hit : other;
            ratio = fmax(ratio, other_ratio);
        }
    }
    return moved_on ? acquire(self, hit) : ratio;
}

static bool load_band(struct sgb_demodulator *self, const struct sgb_hit *hit,
                      const struct mend *mend)
{
    return whitener_load(self->whitener, mend, self->band->residual,
                         hit->start + band_samples(subband_start_s), 2 * DESPREAD_SAMPLES);
}

const struct despread *sgb_demodulator_despread(struct sgb_demodulator *self,
                                                const struct sgb_hit *hit)
{
    if (!load_band(self, hit, &(struct mend){0})) {
        return NULL;
    }
    tune(self, hit);
    despread_execute(&self->despread, self->subband, self->codes, hit);
    return &self->despread;
}

bool sgb_demodulator_load(struct sgb_demodulator *self, const struct sgb_hit *hit,
                          const struct mend *mend, struct sgb_burst *burst)
{
    burst->hit = *hit;
    burst->mend = *mend;
    if (!load_band(self, hit, mend)) {
        return false;
    }
    const double ratio = acquire(self, hit);
    const double nominal_hz = sgb_nominal_hz(self->band);
    const double from_mirror_hz = fabs(2 * self->band->tuned_hz - nominal_hz - hit->frequency_hz);
    const bool as_expected = !hit->inverted && fabs(self->timing.slope) < telling_slope &&
                             fabs(hit->frequency_hz - nominal_hz) < SGB_CHIP_RATE_HZ / 4 &&
                             fabs(from_mirror_hz - SGB_CHIP_RATE_HZ) > SGB_CHIP_RATE_HZ / 4;
    return ratio > least_symbol_ratio &&
           (as_expected || resolve_alias(self, ratio, &burst->hit) > least_symbol_ratio);
}

bool sgb_demodulator_find_cuts(struct sgb_demodulator *self, const struct sgb_hit *hit,
                               struct mend *mend)
{
    tune(self, hit);
    return sgb_find_cuts(self->cut_search, self->subband, hit, mend);
}

static void test_fit(const struct sgb_demodulator *self, struct sgb_burst *burst)
{
    const struct chirp trend = channel_estimate_trend(&burst->estimate);
    residual_measure(&self->symbols, SGB_SYMBOLS, &trend, &self->detection.llr, &burst->residual);
    struct fit_test test;
    fit_test_execute(&burst->residual, &test);
    burst->opinions.fit.doubts = test.doubts;
}

static bool both_preambles_agree(const struct sgb_demodulator *self,
                                 const struct channel_estimate *estimate)
{
    float match[SGB_RAILS] = {0};
    for (size_t i = 0; i < PREAMBLE_PIECES; i++) {
        const long lag = lround(DESPREAD_FINENESS *
                                chip_timing_lag(&self->timing, 0, i / SGB_PIECES_PER_SYMBOL));
        const float complex gain =
            estimate->gains[0][i] * phasor_of(chirp_cycles(&estimate->chirp, piece_time_s(i)));
        for (size_t rail = 0; rail < SGB_RAILS; rail++) {
            match[rail] += projection(
                despread_interpolate(&self->despread, self->despread.lags[i][rail], lag), gain);
        }
    }
    return fminf(match[SGB_RAIL_I], match[SGB_RAIL_Q]) > 0;
}

bool sgb_demodulate(struct sgb_demodulator *self, struct sgb_burst *burst)
{
    const struct symbols *symbols = &self->symbols;
    burst->opinions = (struct opinions){.odds = {1}};
    fill_pieces(self);
    channel_fit(symbols, &self->line, &burst->fit);

    /* The symbols give a better carrier, and that gives better timing and symbols. */
    channel_smoother_detect(self->smoother, symbols, &burst->fit.best, &self->detection);
    const struct symbol_values bits = symbol_expectations(&self->detection.llr);
    channel_smoother_estimate(self->smoother, symbols, SGB_SYMBOLS, &bits, &burst->fit.best,
                              &burst->estimate);
    chip_timing_refine(&self->despread, &burst->estimate, &bits, &self->map, &self->timing);
    fill_pieces(self);
    channel_refit(symbols, &burst->fit);
    channel_smoother_detect(self->smoother, symbols, &burst->fit.best, &self->detection);
    sgb_soft_bits_of(&self->detection, &burst->opinions.soft[OPINION_BEST]);
    test_fit(self, burst);

    burst->paths = self->timing.paths;
    for (unsigned path = 0; path < burst->paths; path++) {
        burst->starts_s[path] = (self->timing.lags[path] - DESPREAD_MIDDLE) / SUBBAND_RATE_HZ;
    }
    burst->chip_rate_hz = SGB_CHIP_RATE_HZ / (1 + self->timing.slope / (2 * SGB_CHIPS));
    burst->chirp = (struct chirp){.frequency_hz = burst->hit.frequency_hz};
    return both_preambles_agree(self, &burst->estimate);
}

bool sgb_demodulate_loosely(struct sgb_demodulator *self, struct sgb_burst *burst)
{
    if (channel_is_steady(&burst->fit.best) || burst->hit.strength < drifting_strength) {
        return false;
    }
    channel_fit_loosen(&self->symbols, &burst->fit);
    channel_smoother_detect(self->smoother, &self->symbols, &burst->fit.best, &self->detection);
    sgb_soft_bits_of(&self->detection, &burst->opinions.soft[OPINION_BEST]);
    return true;
}

void sgb_demodulator_settle(struct sgb_demodulator *self, const uint8_t bits[BITS_SIZE],
                            struct sgb_burst *burst)
{
    struct symbol_values known = {0};
    for (unsigned bit = 0; bit < SGB_BITS; bit++) {
        known.of[SGB_PREAMBLE_SYMBOLS + bit / SGB_RAILS][bit % SGB_RAILS] =
            bits[bit + 1] != 0 ? -1 : 1;
    }
    channel_smoother_estimate(self->smoother, &self->symbols, SGB_SYMBOLS, &known, &burst->fit.best,
                              &burst->estimate);

    opinion_odds(&burst->fit, burst->opinions.odds);
    channel_smoother_detect(self->smoother, &self->symbols, &burst->fit.wary, &self->detection);
    sgb_soft_bits_of(&self->detection, &burst->opinions.soft[OPINION_WARY]);
    self->detection = (struct detection){0};
    const struct chirp trend = channel_estimate_trend(&burst->estimate);
    differential_detect(&self->symbols, &trend, &known, &self->detection.llr);
    sgb_soft_bits_of(&self->detection, &burst->opinions.soft[OPINION_DIFFERENTIAL]);
}
