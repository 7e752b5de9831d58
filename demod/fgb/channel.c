#include "demod/fgb/channel.h"

#include "dsp/arithmetic.h"
#include "dsp/decimator.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    STEP = 16,
    TAPS = 160,
    INPUT_SAMPLES = STEP * CHANNEL_SAMPLES + TAPS,
    TONE_FFT_SIZE = 16384,
    MAX_TONES = 6,
    TONE_BLOCKS = 12,
    TONE_BLOCK = CHANNEL_SAMPLES / TONE_BLOCKS,
};

static const double cutoff_hz = 4400;
/* Over the mean of the spectrum. A weaker tone has under 1 % of the channel's power. */
static const float tone_ratio = 100;
/* What is this near zero is the beacon's own carrier. */
static const double own_carrier_hz = 25;
/* A steady tone keeps this share of its mean power in every block; a burst's lines do not. */
static const float steadiness = 0.25F;

struct fgb_channel {
    const struct band *band;
    struct decimator *decimator;
    struct fft *fft;
    float complex input[INPUT_SAMPLES];
    float complex shifted[CHANNEL_SAMPLES];
};

struct fgb_channel *fgb_channel_create(const struct band *band)
{
    struct fgb_channel *channel = calloc(1, sizeof *channel);
    if (channel == NULL) {
        return NULL;
    }
    channel->band = band;
    channel->decimator = decimator_create(STEP, TAPS, cutoff_hz / BAND_RATE_HZ);
    channel->fft = fft_create(TONE_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    if (channel->decimator == NULL || channel->fft == NULL) {
        fgb_channel_destroy(channel);
        return NULL;
    }
    return channel;
}

void fgb_channel_destroy(struct fgb_channel *channel)
{
    if (channel != NULL) {
        decimator_destroy(channel->decimator);
        fft_destroy(channel->fft);
        free(channel);
    }
}

/* The mean of each block, over the samples that the input has. False unless they are steady. */
static bool measure_tone(const float complex *shifted, float complex means[TONE_BLOCKS])
{
    float least = INFINITY;
    float total = 0;
    unsigned heard_blocks = 0;
    for (size_t block = 0; block < TONE_BLOCKS; block++) {
        float complex sum = 0;
        unsigned heard = 0;
        for (size_t i = block * TONE_BLOCK; i < (block + 1) * TONE_BLOCK; i++) {
            sum += shifted[i];
            heard += shifted[i] != 0;
        }
        means[block] = heard > 0 ? sum / (float)heard : 0;
        if (heard > TONE_BLOCK / 2) {
            least = fminf(least, power_of(means[block]));
            total += power_of(means[block]);
            heard_blocks++;
        }
    }
    return heard_blocks >= TONE_BLOCKS / 2 && least > steadiness * total / (float)heard_blocks;
}

static void remove_if_steady(struct fgb_channel *channel, double frequency_hz,
                             const struct series *series)
{
    float complex *shifted = channel->shifted;
    chirp_remove(&(struct chirp){.frequency_hz = frequency_hz}, series, shifted);
    float complex means[TONE_BLOCKS];
    if (!measure_tone(shifted, means)) {
        return;
    }
    for (size_t i = 0; i < CHANNEL_SAMPLES; i++) {
        const double position = clamp((double)i / TONE_BLOCK - 0.5, 0, TONE_BLOCKS - 1.001);
        const size_t block = (size_t)position;
        const float complex before = means[block] != 0 ? means[block] : means[block + 1];
        const float complex after = means[block + 1] != 0 ? means[block + 1] : before;
        if (shifted[i] != 0) {
            shifted[i] -= before + (after - before) * (float)(position - (double)block);
        }
    }
    const struct series cleaned = {shifted, series->count, series->start_s, series->rate_hz};
    chirp_remove(&(struct chirp){.frequency_hz = -frequency_hz}, &cleaned, series->samples);
}

static void remove_steady_tones(struct fgb_channel *channel, const struct series *series)
{
    const struct fft *fft = channel->fft;
    memcpy(fft->input, series->samples, CHANNEL_SAMPLES * sizeof *fft->input);
    fft_transform(fft);
    float power[TONE_FFT_SIZE];
    float mean = 0;
    for (long i = 0; i < TONE_FFT_SIZE; i++) {
        power[i] = power_of(fft_bin(fft, i - TONE_FFT_SIZE / 2));
        mean += power[i] / TONE_FFT_SIZE;
    }
    const double bin_hz = CHANNEL_RATE_HZ / TONE_FFT_SIZE;
    const size_t guard = (size_t)(own_carrier_hz / bin_hz);
    size_t peak = TONE_FFT_SIZE / 2;
    for (unsigned tone = 0; tone < MAX_TONES; tone++) {
        memset(power + peak - guard, 0, (2 * guard + 1) * sizeof power[0]);
        float highest = tone_ratio * mean;
        peak = 0;
        for (size_t i = guard; i < TONE_FFT_SIZE - guard; i++) {
            if (power[i] > highest) {
                highest = power[i];
                peak = i;
            }
        }
        if (peak == 0) {
            return;
        }
        const double offset = parabola_peak(power[peak - 1], power[peak], power[peak + 1]);
        remove_if_steady(channel, ((double)peak + offset - TONE_FFT_SIZE / 2.0) * bin_hz, series);
    }
}

void fgb_channel_execute(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                         float complex samples[CHANNEL_SAMPLES])
{
    const int64_t first = candidate->center + band_samples(CHANNEL_START_S) - TAPS / 2;
    ring_read(channel->band->residual, first, INPUT_SAMPLES, channel->input);
    decimator_tune(channel->decimator, candidate->frequency_hz / BAND_RATE_HZ);
    decimator_execute(channel->decimator, channel->input, samples, CHANNEL_SAMPLES);

    const struct series series = {samples, CHANNEL_SAMPLES, CHANNEL_START_S, CHANNEL_RATE_HZ};
    chirp_remove(&(struct chirp){.frequency_hz = candidate->frequency_hz}, &series, samples);
    remove_steady_tones(channel, &series);
}
