#include "demod/fgb/demodulate.h"

#include "demod/fgb/cut_search.h"
#include "demod/fgb/pieces.h"
#include "dsp/channel_smoother.h"
#include "dsp/differential.h"

enum { BIT = CHANNEL_SAMPLES_PER_BIT, CHIRP_FFT_SIZE = 1024 };

_Static_assert((int)BIT == CUT_SEARCH_BIT, "the search for a cut takes the channel as it is");

/* The part of the channel that most likely holds the burst. */
static const double likely_start_s = -0.12;
static const double likely_end_s = 0.40;
/* An oscillator that is settling can be 100 Hz from where it was first seen. From a low orbit the
 * drift reaches 150 Hz/s. */
static const struct chirp_limits chirp_limits = {.frequency_hz = 100, .drift_hz_per_s = 200};
/* The carrier's coherent power over the noise: noise reaches 13, and 26.5 dB-Hz gives 80. */
static const double least_carrier_ratio = 20;
/* With less power near the carrier, over the noise in one bit's time, a burst that fades cannot be
 * decoded. It is that of about 30 dB-Hz. */
static const double least_fading_ratio = 0.7;
/* Of the carrier's power. It keeps the arithmetic finite on input that has no noise at all. */
static const double least_noise_share = 1e-6;
/* A measured deviation outside these is noise. */
static const double least_deviation_rad = 0.4;
static const double greatest_deviation_rad = 1.5;
/* How far real beacons are from the nominal deviation. */
static const double deviation_spread_rad = 0.08;
/* In standard deviations of noise. A copy at 26.5 dB-Hz matches another by 12. The best of all
 * delays in noise gives 4.5, and must not pass: it would echo the guide's own errors. */
static const double least_guide_sigmas = 7.5;
/* The timing takes the middle of a smaller jump, and loses under 0.5 dB. */
static const double least_cut_samples = 1.5;
/* With less of the power scattered, under one bit in 100 fades by the 5 dB that would hide it. */
static const double fading_share = 0.05;

struct fgb_demodulator {
    struct fgb_channel *channel;
    struct channel_smoother *smoother;
    struct fft *fft;

    struct mend mend;
    int64_t origin;
    struct chirp chirp; /* that the samples are rid of, on top of the candidate's frequency */
    double candidate_hz;
    float complex mean; /* of the samples */
    bool may_fade;
    float complex samples[CHANNEL_SAMPLES];
    float complex carrier[CHANNEL_SAMPLES];
    struct integral plain;   /* of the samples */
    struct integral aligned; /* with the carrier turned onto the real axis */
    struct fgb_timing tried[FGB_REFERENCE_COUNT];
    size_t tried_count;

    struct fgb_waveform waveform;
    double noise; /* in each sample */
    struct symbols symbols;
    struct detection detection;
};

struct fgb_demodulator *fgb_demodulator_create(struct arena *arena, const struct band *band)
{
    struct fgb_demodulator *demodulator = arena_calloc(arena, 1, sizeof *demodulator);
    demodulator->channel = fgb_channel_create(arena, band);
    demodulator->smoother = channel_smoother_create(arena);
    demodulator->fft = arena_fft(arena, CHIRP_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    return demodulator;
}

static void remove_chirp(struct fgb_demodulator *self, const struct chirp *chirp)
{
    chirp_remove(chirp, channel_series(self->samples), self->samples);
    integral_fill(&self->plain, self->samples);
    self->chirp = chirp_product(&self->chirp, chirp);
}

/* Turns each sample back by the phase of `carrier`, which is overwritten. */
static void align(struct fgb_demodulator *self)
{
    for (size_t i = 0; i < CHANNEL_SAMPLES; i++) {
        const float size = sqrtf(power_of(self->carrier[i]));
        self->carrier[i] = size > 0 ? self->samples[i] * (conjf(self->carrier[i]) / size) : 0;
    }
    integral_fill(&self->aligned, self->carrier);
}

static void align_to(struct fgb_demodulator *self, enum fgb_reference reference)
{
    fgb_reference_fill(&self->plain, reference, self->mean, self->carrier);
    align(self);
    self->noise = fmax(integral_noise(&self->aligned, channel_position(likely_start_s),
                                      channel_position(likely_end_s)),
                       least_noise_share * power_of(self->mean));
}

/* A fifth of the power stays in the carrier during the bits, so the whole burst counts. */
const struct integral *fgb_demodulator_load(struct fgb_demodulator *self,
                                            const struct fgb_candidate *candidate,
                                            const struct mend *mend)
{
    self->mend = *mend;
    fgb_channel_execute(self->channel, candidate, mend, self->samples);
    integral_fill(&self->plain, self->samples);
    self->origin = candidate->center;
    self->candidate_hz = candidate->frequency_hz;
    self->chirp = (struct chirp){0};
    self->tried_count = 0;

    float complex slots[CHANNEL_SAMPLES / BIT];
    const double first = floor(channel_position(likely_start_s));
    const size_t count = (size_t)((channel_position(likely_end_s) - first) / BIT);
    for (size_t i = 0; i < count; i++) {
        slots[i] = integral_sum(&self->plain, first + (double)(i * BIT), BIT);
    }
    const struct series likely = {.samples = slots,
                                  .count = count,
                                  .start_s = channel_time_s(first + BIT / 2.0),
                                  .rate_hz = CHANNEL_RATE_HZ / BIT};
    float complex sum = 0;
    const struct chirp line = chirp_search(&likely, &chirp_limits, self->fft, &sum);
    remove_chirp(self, &line);
    self->mean = sum / (float)(count * BIT);
    align_to(self, FGB_REFERENCE_LONG);

    const struct fgb_timing nominal = {.start = first, .bit_length = BIT};
    const double slot_noise = BIT * fmin(self->noise, fgb_pieces_noise(&self->plain, &nominal));
    self->may_fade = mean_power(slots, count) > (1 + least_fading_ratio) * slot_noise;
    return power_of(sum) > least_carrier_ratio * (double)count * slot_noise ? &self->plain : NULL;
}

/* Undoes the drift too, which fading only seems to have. */
static void center_spectrum(struct fgb_demodulator *self)
{
    const double middle_s = (likely_start_s + likely_end_s) / 2;
    remove_chirp(self, &(struct chirp){.epoch_s = middle_s,
                                       .frequency_hz = 0,
                                       .drift_hz_per_s = -self->chirp.drift_hz_per_s});
    fgb_reference_fill(&self->plain, FGB_REFERENCE_SHORT, 0, self->carrier);
    remove_chirp(self, &(struct chirp){.frequency_hz = fgb_reference_centroid_hz(self->carrier)});
}

static bool find_new_timing(struct fgb_demodulator *self, enum fgb_reference reference)
{
    if (reference != FGB_REFERENCE_LONG && !self->may_fade) {
        return false;
    }
    if (reference == FGB_REFERENCE_SHORT) {
        center_spectrum(self);
    }
    if (reference != FGB_REFERENCE_LONG) {
        align_to(self, reference);
    }
    struct fgb_timing *timing = &self->waveform.timing;
    if (!fgb_timing_search(&self->aligned, self->noise, reference == FGB_REFERENCE_LONG, timing)) {
        return false;
    }
    for (size_t i = 0; i < self->tried_count; i++) {
        if (fgb_timings_agree(&self->tried[i], timing)) {
            return false;
        }
    }
    self->tried[self->tried_count++] = *timing;
    return true;
}

static bool follow_guides(struct fgb_demodulator *self, const struct fgb_guides *guides)
{
    double best = 0;
    for (const struct fgb_guide *guide = guides->list; guide < guides->list + guides->count;
         guide++) {
        struct fgb_timing timing = guide->timing;
        const double sigmas = fgb_timing_follow(&self->aligned, self->noise, guide, &timing);
        if (sigmas > best) {
            best = sigmas;
            self->waveform.timing = timing;
        }
    }
    return best >= least_guide_sigmas;
}

/* With the bits in place, their sums are free of data. */
static struct chirp find_line(const struct fgb_demodulator *self)
{
    const struct symbols *symbols = &self->symbols;
    float complex pilots[MAX_SYMBOLS] = {0};
    for (size_t i = 0; i < symbols_piece_count(symbols); i++) {
        pilots[i / symbols->pieces_per_symbol] += symbols->pieces[0][i].pilot;
    }
    const double bit_s = symbols->pieces_per_symbol * symbols->piece_s;
    const struct series series = {.samples = pilots,
                                  .count = symbols->count,
                                  .start_s = symbols->start_s + (bit_s - symbols->piece_s) / 2,
                                  .rate_hz = 1 / bit_s};
    struct chirp_limits limits = chirp_limits;
    limits.epoch_s = series.start_s + bit_s * (double)symbols->count / 2;
    float complex sum = 0;
    return chirp_search(&series, &limits, self->fft, &sum);
}

static void estimate_deviation(struct fgb_demodulator *self, const struct symbol_values *bits,
                               double power)
{
    struct fgb_waveform *waveform = &self->waveform;
    const struct fgb_timing *timing = &waveform->timing;
    double pilot = 0;
    double data = 0;
    for (int bit = 1; bit <= FGB_SHORT_BITS; bit++) {
        const double start = bit_position(timing, bit);
        pilot += crealf(integral_sum(&self->aligned, start, timing->bit_length));
        data += cimagf(integral_biphase(&self->aligned, start, timing->bit_length)) *
                bits->of[waveform->carrier_bits + bit - 1][0];
    }
    /* The measurement's precision, weighed against that of the nominal value. */
    const double precision = 2 * FGB_SHORT_BITS * BIT * power / self->noise;
    const double trust = 1 / (1 + 1 / (precision * pow(deviation_spread_rad, 2)));
    const double measured_rad = clamp(atan2(timing->inverted ? -data : data, pilot),
                                      least_deviation_rad, greatest_deviation_rad);
    waveform->deviation_rad += trust * (measured_rad - waveform->deviation_rad);
}

/* The bits give a better carrier, and that gives better timing and deviation. */
static void refine_waveform(struct fgb_demodulator *self, const struct channel_model *model,
                            struct channel_estimate *estimate)
{
    const struct symbols *symbols = &self->symbols;
    const struct symbol_values bits = symbol_expectations(&self->detection.llr);
    const size_t sent = self->detection.tail_llr > 0 ? symbols->count : symbols->required;
    channel_smoother_estimate(self->smoother, symbols, sent, &bits, model, estimate);
    channel_estimate_render(estimate, 0, &(struct chirp){0}, channel_series(self->carrier));
    align(self);
    estimate_deviation(self, &bits, model->power[0]);

    struct fgb_waveform *waveform = &self->waveform;
    waveform->timing.amplitude = (float)sqrt(model->power[0]);
    fgb_timing_refine(&self->aligned, self->noise, &waveform->timing);
    /* A carrier that has faded is still there to be followed, and cancelled. */
    if (channel_is_steady(model)) {
        waveform->carrier_bits = fgb_carrier_bits(&self->aligned, &waveform->timing);
    } else if (waveform->carrier_bits < FGB_NOMINAL_CARRIER_BITS) {
        waveform->carrier_bits = FGB_NOMINAL_CARRIER_BITS;
    }
}

static void write_soft_bits(const struct fgb_demodulator *self, const struct symbol_values *llr,
                            struct soft_bits *soft)
{
    soft->llr[0] = 0;
    for (size_t bit = 1; bit <= FGB_LONG_BITS; bit++) {
        soft->llr[bit] = llr->of[self->symbols.known + bit - 1][0];
    }
    soft->long_llr = (float)self->detection.tail_llr;
}

static void detect(struct fgb_demodulator *self, const struct channel_model *model,
                   struct soft_bits *soft)
{
    channel_smoother_detect(self->smoother, &self->symbols, model, &self->detection);
    write_soft_bits(self, &self->detection.llr, soft);
}

static void gather_opinions(struct fgb_demodulator *self, const struct channel_fit *fit,
                            struct fgb_burst *burst)
{
    struct opinions *opinions = &burst->opinions;
    opinion_odds(fit, opinions->odds);
    detect(self, &fit->wary, &opinions->soft[OPINION_WARY]);
    detect(self, &fit->best, &opinions->soft[OPINION_BEST]);
    struct chirp middle = fit->best.chirp;
    middle.frequency_hz += fit->best.scattered_share * fit->best.offset_hz;
    struct symbol_values llr;
    differential_detect(&self->symbols, &middle, &(struct symbol_values){0}, &llr);
    write_soft_bits(self, &llr, &opinions->soft[OPINION_DIFFERENTIAL]);

    const struct symbols *symbols = &self->symbols;
    residual_measure(symbols, self->detection.tail_llr > 0 ? symbols->count : symbols->required,
                     &middle, &self->detection.llr, &burst->residual);
    fgb_test_fit(&burst->residual, &opinions->fit);
    fgb_pieces_modulation(&self->plain, &self->waveform.timing, self->noise,
                          opinions->fit.modulation_llr);
    /* An abrupt end can itself draw a model with some scatter, but it shows as a break. */
    opinions->fit.fades =
        fit->best.scattered_share > fading_share && opinions->fit.doubts.suspect_count == 0;
}

static void measure_power(const struct fgb_demodulator *self, struct fgb_burst *burst)
{
    const struct channel_estimate *estimate = &burst->estimate;
    const double power = mean_power(estimate->gains[0], estimate->count);
    burst->cn0_dbhz = decibels(power * CHANNEL_RATE_HZ / self->noise);
    burst->power = power * mend_source_power(
                               &self->mend, self->origin + band_samples(estimate->start_s),
                               (size_t)band_samples((double)estimate->count * estimate->piece_s));
}

bool fgb_demodulate(struct fgb_demodulator *self, enum fgb_reference reference,
                    const struct fgb_guides *guides, struct fgb_burst *burst)
{
    if (guides->count > 0 ? reference != FGB_REFERENCE_LONG || !follow_guides(self, guides)
                          : !find_new_timing(self, reference)) {
        return false;
    }
    struct fgb_waveform *waveform = &self->waveform;
    waveform->carrier_bits = fgb_carrier_bits(&self->aligned, &waveform->timing);
    waveform->deviation_rad = FGB_DEVIATION_RAD;
    self->noise = fgb_pieces_fill(&self->plain, waveform, &self->symbols);

    const struct chirp line = find_line(self);
    struct channel_fit fit;
    channel_fit(&self->symbols, &line, &fit);
    struct soft_bits *soft = &burst->opinions.soft[OPINION_BEST];
    detect(self, &fit.best, soft);
    if (!fgb_may_have_sync(soft)) {
        return false;
    }
    refine_waveform(self, &fit.best, &burst->estimate);
    self->noise = fgb_pieces_fill(&self->plain, waveform, &self->symbols);
    channel_refit(&self->symbols, &fit);
    gather_opinions(self, &fit, burst);

    burst->mend = self->mend;
    burst->origin = self->origin;
    burst->carrier_start_s =
        channel_time_s(bit_position(&waveform->timing, 1 - waveform->carrier_bits));
    burst->bit1_s = channel_time_s(waveform->timing.start);
    burst->bit_s = waveform->timing.bit_length / CHANNEL_RATE_HZ;
    burst->inverted = waveform->timing.inverted;
    burst->chirp = self->chirp;
    burst->chirp.frequency_hz += self->candidate_hz;
    burst->model = fit.best;
    measure_power(self, burst);
    return true;
}

/* The medium reference needs no timing, and is soon over the step in phase that a cut makes. */
bool fgb_demodulator_find_cut(struct fgb_demodulator *self, struct cut *cut)
{
    if (self->tried_count == 0) {
        return false;
    }
    align_to(self, FGB_REFERENCE_MEDIUM);
    const struct fgb_timing *timing = &self->tried[0];
    float scores[FGB_TIMING_POSITIONS];
    fgb_timing_scores(&self->aligned, self->noise, timing->amplitude, scores);
    struct fgb_cut found;
    if (!fgb_find_cut(&(struct fgb_cut_search){.scores = scores,
                                               .count = FGB_TIMING_POSITIONS,
                                               .start = timing->start,
                                               .bit_length = timing->bit_length,
                                               .least_lost = least_cut_samples},
                      &found)) {
        return false;
    }
    *cut = (struct cut){.first = self->origin + band_samples(channel_time_s(found.first)),
                        .end = self->origin + band_samples(channel_time_s(found.end)),
                        .lost = band_samples(found.lost / CHANNEL_RATE_HZ)};
    return true;
}

void fgb_demodulator_settle(struct fgb_demodulator *self, const uint8_t bits[BITS_SIZE],
                            unsigned last_bit, struct fgb_burst *burst)
{
    struct symbol_values known = {0};
    for (unsigned bit = 1; bit <= last_bit; bit++) {
        known.of[self->symbols.known + bit - 1][0] = bits[bit] != 0 ? 1 : -1;
    }
    channel_smoother_estimate(self->smoother, &self->symbols, self->symbols.known + last_bit,
                              &known, &burst->model, &burst->estimate);
    measure_power(self, burst);
}
