#include "dsp/whitener.h"

#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/no_input.h"
#include "dsp/quantile.h"

#include <string.h>

enum { BINS = WHITENER_BINS, HOP = BINS / 2, KEPT = BINS / 2 };

/* Up to this much above the median is the scatter of plain noise, which is best left alone. */
static const float scatter = 1.3F;
/* Moments are levelled down to the quietest of this share: a gain may be low for less than half of
 * the time. */
static const double quiet_share = 0.2;

struct whitener {
    struct whitener_config config;
    struct fft *forward;
    struct fft *inverse;
    float window[BINS];
    float output_window[KEPT];
    float response[KEPT];

    size_t count;
    size_t frame_count;
    float complex (*frames)[BINS];
    float *frame_weights;
    float *scratch;
    float bin_weights[BINS];
};

static size_t frames_for(size_t count)
{
    return (count + HOP - 1) / HOP + 1;
}

struct whitener *whitener_create(struct arena *arena, const struct whitener_config *config)
{
    struct whitener *whitener = arena_calloc(arena, 1, sizeof *whitener);
    const size_t frames = frames_for(config->max_count);
    whitener->config = *config;
    whitener->forward = arena_fft(arena, BINS, FFT_FORWARD, FFT_MEASURE);
    whitener->inverse = arena_fft(arena, KEPT, FFT_INVERSE, FFT_MEASURE);
    whitener->frames = arena_calloc(arena, frames, sizeof *whitener->frames);
    whitener->frame_weights = arena_calloc(arena, frames, sizeof *whitener->frame_weights);
    whitener->scratch = arena_calloc(arena, frames + BINS, sizeof *whitener->scratch);
    fft_fill_window(whitener->window, BINS, 1);
    fft_fill_window(whitener->output_window, KEPT, 1);
    for (size_t i = 0; i < KEPT; i++) {
        whitener->response[i] =
            (float)config->response(((double)i - KEPT / 2.0) * config->rate_hz / BINS);
    }
    return whitener;
}

static size_t bin_at(const struct whitener *whitener, double frequency_hz)
{
    return (size_t)clamp(BINS * (0.5 + frequency_hz / whitener->config.rate_hz), 0, BINS - 1);
}

/* Leaves weights of 1 on ordinary bins. Returns their power, summed over the frames. */
static float weigh_bins(struct whitener *whitener, size_t low, size_t high)
{
    float power[BINS] = {0};
    for (size_t frame = 0; frame < whitener->frame_count; frame++) {
        for (size_t i = 0; i < BINS; i++) {
            power[i] += power_of(whitener->frames[frame][i]);
        }
    }
    memcpy(whitener->scratch, power + low, (high - low) * sizeof power[0]);
    const float level = quantile(whitener->scratch, high - low, 0.5);
    for (size_t i = 0; i < BINS; i++) {
        whitener->bin_weights[i] = power[i] > scatter * level ? scatter * level / power[i] : 1;
    }
    return level;
}

static void weigh_frames(struct whitener *whitener, size_t low, size_t high)
{
    float *power = whitener->frame_weights;
    size_t present = 0;
    for (size_t frame = 0; frame < whitener->frame_count; frame++) {
        power[frame] = 0;
        for (size_t i = low; i < high; i++) {
            power[frame] += power_of(whitener->frames[frame][i] * whitener->bin_weights[i]);
        }
        if (holds_input(power[frame])) {
            whitener->scratch[present++] = power[frame];
        }
    }
    /* By amplitude, not power: a strong signal that is itself the loud part must survive. */
    const float limit = scatter * quantile(whitener->scratch, present, quiet_share);
    for (size_t frame = 0; frame < whitener->frame_count; frame++) {
        whitener->frame_weights[frame] =
            holds_input(power[frame]) ? 1 / sqrtf(fmaxf(power[frame], limit)) : 0;
    }
}

bool whitener_load(struct whitener *whitener, const struct mend *mend, const struct ring *ring,
                   int64_t first, size_t count)
{
    const struct fft *fft = whitener->forward;
    whitener->count = count;
    whitener->frame_count = frames_for(count);
    for (size_t frame = 0; frame < whitener->frame_count; frame++) {
        mend_read(mend, ring, first + ((int64_t)frame - 1) * HOP, BINS, fft->input);
        fft_transform_windowed(fft, whitener->window);
        memcpy(whitener->frames[frame], fft->output, sizeof whitener->frames[frame]);
    }
    const size_t low = bin_at(whitener, whitener->config.low_hz);
    const size_t high = bin_at(whitener, whitener->config.high_hz);
    const float level = weigh_bins(whitener, low, high);
    if (!(level > 0)) {
        return false;
    }
    if (whitener->config.weighs_moments) {
        weigh_frames(whitener, low, high);
        return true;
    }
    for (size_t frame = 0; frame < whitener->frame_count; frame++) {
        whitener->frame_weights[frame] = 1 / sqrtf(level);
    }
    return true;
}

double whitener_extract(const struct whitener *whitener, double frequency_hz, float complex *output)
{
    /* A shift by an even number of bins keeps the phase from one frame to the next. */
    const double bin_hz = whitener->config.rate_hz / BINS;
    const long shift = 2 * lround(frequency_hz / (2 * bin_hz));
    const long origin = shift + (BINS - KEPT) / 2;
    const long low = lround(clamp((double)-origin, 0, KEPT));
    const long high = lround(clamp((double)(BINS - origin), 0, KEPT));
    float weights[KEPT];
    for (long i = low; i < high; i++) {
        weights[i] = whitener->response[i] * whitener->bin_weights[origin + i];
    }

    _Alignas(FFT_ALIGNMENT) float complex spectrum[KEPT] = {0};
    _Alignas(FFT_ALIGNMENT) float complex samples[KEPT];
    const long count = (long)whitener->count / 2;
    memset(output, 0, (size_t)count * sizeof *output);
    for (size_t frame = 0; frame < whitener->frame_count; frame++) {
        for (long i = low; i < high; i++) {
            spectrum[i] =
                whitener->frames[frame][origin + i] * (weights[i] * whitener->frame_weights[frame]);
        }
        fft_transform_buffers(whitener->inverse, spectrum, samples);
        const long start = ((long)frame - 1) * (KEPT / 2);
        const long end = count - start < KEPT ? count - start : KEPT;
        for (long i = start < 0 ? -start : 0; i < end; i++) {
            output[start + i] += samples[i] * whitener->output_window[i];
        }
    }
    return (double)shift * bin_hz;
}
