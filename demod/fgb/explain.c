#include "demod/fgb/explain.h"

/* Without bits, the carrier is followed by its mean over 20 ms. */
enum { FFT_SIZE = 512, BIT = CHANNEL_SAMPLES_PER_BIT, SMOOTHED_BITS = 8 };

struct fgb_explainer {
    const struct band *band;
    struct fgb_channel *channel;
    struct fft *fft;
    float complex samples[CHANNEL_SAMPLES];
    struct integral integral;
    struct stages stages;
};

struct fgb_explainer *fgb_explainer_create(struct arena *arena, const struct band *band)
{
    struct fgb_explainer *explainer = arena_calloc(arena, 1, sizeof *explainer);
    explainer->band = band;
    explainer->channel = fgb_channel_create(arena, band);
    explainer->fft = arena_fft(arena, FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    return explainer;
}

static void follow_bare_carrier(struct fgb_explainer *self)
{
    float complex gains[CHANNEL_SAMPLES / BIT - SMOOTHED_BITS];
    const struct series series = {gains, sizeof gains / sizeof *gains,
                                  channel_time_s(SMOOTHED_BITS * BIT / 2.0), FGB_BIT_RATE_HZ};
    integral_fill(&self->integral, self->samples);
    for (size_t i = 0; i < series.count; i++) {
        gains[i] = integral_sum(&self->integral, (double)(i * BIT), SMOOTHED_BITS * BIT);
    }
    stages_take_track(&self->stages, series, 0);
}

struct stages *fgb_explain(struct fgb_explainer *self, const struct fgb_candidate *candidate,
                           const struct fgb_attempt *attempt)
{
    struct stages *stages = &self->stages;
    stages_begin(stages, self->band, candidate->frequency_hz,
                 candidate->center + band_samples(CHANNEL_START_S),
                 (size_t)band_samples(CHANNEL_END_S - CHANNEL_START_S));
    fgb_channel_execute(self->channel, candidate, &(struct mend){0}, self->samples);
    stages_take_spectrum(&stages->narrow_spectrum, channel_series(self->samples), self->fft,
                         -INFINITY);
    if (attempt == NULL) {
        follow_bare_carrier(self);
        return stages;
    }
    const struct fgb_burst *burst = &attempt->burst;
    stages_take_estimate(stages, &burst->estimate, burst->bit1_s - FGB_CARRIER_S);
    stages_take_bits(stages, &burst->opinions.soft[OPINION_BEST], &burst->residual, 1,
                     attempt->error_limit);
    return stages;
}
