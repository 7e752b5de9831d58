#include "apps/station/advice/survey.h"

#include "apps/sources/capture/encoding.h"
#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/quantile.h"

#include <stdlib.h>
#include <string.h>

/* Eight looks, 20 ms apart, span the carrier of an FGB. */
enum { BINS = 1024, LOOKS_AVERAGED = 8 };
static const double look_interval_s = 0.02;
/* The peak of such averages of noise stays well under this many times the median bin's. */
static const float signal_ratio = 5;
/* Most receivers have a spike at their centre. */
enum { CENTER_BINS = 2 };

struct survey {
    struct fft *fft; /* NULL for audio */
    struct encoding encoding;
    size_t sample_bytes;
    double rate_hz;
    bool begun;
    bool varies;
    uint8_t first[2 * sizeof(float)];
    size_t to_skip;
    size_t filled;
    unsigned looks;
    float window[BINS];
    float sum[BINS];
    float peak[BINS];
};

struct survey *survey_create(const struct stream *stream)
{
    struct survey *survey = calloc(1, sizeof *survey);
    if (survey == NULL) {
        return NULL;
    }
    survey->rate_hz = stream->rate_hz;
    survey->sample_bytes = stream_sample_bytes(stream);
    if (stream->audio_channels == 0) {
        survey->encoding = encoding_of_format(stream->format);
        survey->fft = fft_create(BINS, FFT_FORWARD, FFT_ESTIMATE);
        fft_fill_window(survey->window, BINS, 2);
    }
    return survey;
}

void survey_destroy(struct survey *survey)
{
    if (survey != NULL) {
        fft_destroy(survey->fft);
        free(survey);
    }
}

static void look(struct survey *survey)
{
    fft_transform_windowed(survey->fft, survey->window);
    const bool is_last = ++survey->looks % LOOKS_AVERAGED == 0;
    for (size_t i = 0; i < BINS; i++) {
        survey->sum[i] += power_of(survey->fft->output[i]);
        if (is_last) {
            survey->peak[i] = fmaxf(survey->peak[i], survey->sum[i]);
            survey->sum[i] = 0;
        }
    }
}

static void take(void *context, const struct intake *intake, const void *samples, size_t count)
{
    (void)intake;
    struct survey *survey = context;
    const uint8_t *bytes = samples;
    const size_t size = survey->sample_bytes;
    if (!survey->begun) {
        memcpy(survey->first, bytes, size);
        survey->begun = true;
    }
    survey->varies = survey->varies || memcmp(bytes, survey->first, size) != 0 ||
                     memcmp(bytes, bytes + size, (count - 1) * size) != 0;
    while (survey->fft != NULL && count > survey->to_skip) {
        bytes += survey->to_skip * size;
        count -= survey->to_skip;
        survey->to_skip = 0;
        const size_t part = count < BINS - survey->filled ? count : BINS - survey->filled;
        encoding_to_floats(survey->encoding, bytes, 2 * part,
                           (float *)(survey->fft->input + survey->filled));
        bytes += part * size;
        count -= part;
        survey->filled += part;
        if (survey->filled == BINS) {
            look(survey);
            survey->filled = 0;
            survey->to_skip = (size_t)fmax(look_interval_s * survey->rate_hz - BINS, 0);
        }
    }
    survey->to_skip -= survey->fft != NULL ? count : 0;
}

struct tap survey_tap(struct survey *survey)
{
    return (struct tap){survey, .samples = take};
}

bool survey_is_silent(const struct survey *survey)
{
    return !survey->varies;
}

double survey_strongest_hz(const struct survey *survey)
{
    float sorted[BINS];
    memcpy(sorted, survey->peak, sizeof sorted);
    float strongest = signal_ratio * quantile(sorted, BINS, 0.5);
    double strongest_hz = NAN;
    for (int bin = -BINS / 2; bin < BINS / 2; bin++) {
        const float power = survey->peak[bin + BINS / 2];
        if (abs(bin) > CENTER_BINS && power > strongest) {
            strongest = power;
            strongest_hz = bin * survey->rate_hz / BINS;
        }
    }
    return strongest_hz;
}
