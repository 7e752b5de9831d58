#include "demod/fgb/channel.h"

#include "demod/fgb/neighbours.h"
#include "demod/fgb/tones.h"
#include "dsp/decimator.h"

#include <stdlib.h>

enum { STEP = 16, TAPS = 160, INPUT_SAMPLES = STEP * CHANNEL_SAMPLES + TAPS };

static const double cutoff_hz = 4400;
/* The past that a tone is learned from ends before a burst that has only just been seen. */
static const double past_start_s = -0.2 - (CHANNEL_END_S - CHANNEL_START_S);

struct fgb_channel {
    const struct band *band;
    struct decimator *decimator;
    struct fgb_tones *tones;
    struct fgb_neighbours *neighbours;
    float complex input[INPUT_SAMPLES];
    float complex past[CHANNEL_SAMPLES];
};

struct fgb_channel *fgb_channel_create(const struct band *band)
{
    struct fgb_channel *channel = calloc(1, sizeof *channel);
    if (channel == NULL) {
        return NULL;
    }
    channel->band = band;
    channel->decimator = decimator_create(STEP, TAPS, cutoff_hz / BAND_RATE_HZ);
    channel->tones = fgb_tones_create();
    channel->neighbours = fgb_neighbours_create();
    if (channel->decimator == NULL || channel->tones == NULL || channel->neighbours == NULL) {
        fgb_channel_destroy(channel);
        return NULL;
    }
    return channel;
}

void fgb_channel_destroy(struct fgb_channel *channel)
{
    if (channel != NULL) {
        decimator_destroy(channel->decimator);
        fgb_tones_destroy(channel->tones);
        fgb_neighbours_destroy(channel->neighbours);
        free(channel);
    }
}

static void cut_out(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                    const struct mend *mend, const struct series *series)
{
    const int64_t first = candidate->center + band_samples(series->start_s) - TAPS / 2;
    mend_read(mend, channel->band->residual, first, INPUT_SAMPLES, channel->input);
    decimator_execute(channel->decimator, channel->input, series->samples, CHANNEL_SAMPLES);
    chirp_remove(&(struct chirp){.frequency_hz = candidate->frequency_hz}, series, series->samples);
}

void fgb_channel_execute(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                         const struct mend *mend, float complex samples[CHANNEL_SAMPLES])
{
    struct series series = {
        .count = CHANNEL_SAMPLES, .start_s = CHANNEL_START_S, .rate_hz = CHANNEL_RATE_HZ};
    series.samples = samples;
    decimator_tune(channel->decimator, candidate->frequency_hz / BAND_RATE_HZ);
    cut_out(channel, candidate, mend, &series);
    if (candidate->near_tone) {
        const struct series past = {.samples = channel->past,
                                    .count = CHANNEL_SAMPLES,
                                    .start_s = past_start_s,
                                    .rate_hz = CHANNEL_RATE_HZ};
        cut_out(channel, candidate, mend, &past);
        fgb_tones_remove_near(channel->tones, &past, &series);
    }
    fgb_tones_remove_distant(channel->tones, &series);
    fgb_neighbours_remove(channel->neighbours, samples);
}
