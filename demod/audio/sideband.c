#include "demod/audio/sideband.h"

#include "dsp/arithmetic.h"
#include "dsp/fft.h"
#include "dsp/no_input.h"
#include "dsp/quantile.h"

#include <string.h>

enum {
    SIZE = 8192,
    LINE_BINS = 4, /* 4.7 Hz, which allows for a little drift */
    LINES = SIZE / 2 / LINE_BINS,
    FLOOR_LINES = 40,   /* each way */
    CARRIER_LINES = 20, /* each way: where a carrier that settles or fades has its power */
    SCANS_KEPT = 6,     /* enough that one of them lies between two bursts */

    /* The sync search gives a candidate this long after its start, and needs this much before. */
    SEARCH_DELAY = 44 * AUDIO_BIT_SAMPLES,
    SEARCH_LEAD = 14 * AUDIO_BIT_SAMPLES,
    SEARCHED = SEARCH_LEAD + AUDIO_SCAN_SAMPLES + SEARCH_DELAY,
};

_Static_assert((int)SIZE >= AUDIO_WINDOW_SAMPLES, "a window fits");
_Static_assert(SCANS_KEPT *AUDIO_SCAN_SAMPLES >= AUDIO_WINDOW_SAMPLES, "the oldest scan is apart");
_Static_assert(SEARCHED < AUDIO_WINDOW_SAMPLES - AUDIO_WINDOW_LEAD,
               "a candidate is known before its window is full");

#define LINE_HZ ((double)LINE_BINS * AUDIO_STREAM_RATE_HZ / SIZE)

/* What the front end lets through. */
static const double lowest_hz = 150;
static const double highest_hz = 3300;
/* Over the floor: noise passes this every half hour, and a burst at 31 dB-Hz gives about 30. */
static const float tone_ratio = 8;
/* Over the least that the line has held lately. It keeps hum and whistles out. */
static const float onset_ratio = 3;
/* Lower than for FM: the tone is evidence too, and a narrow filter leaves only one harmonic. */
static const double sync_threshold = 12;
/* The carrier is followed as widely as keeps its phase to about 0.15 rad, within these limits. The
 * bits' own spectrum begins at the wider one. */
static const double hz_for_each_ratio = 0.25;
static const double narrowest_hz = 12;
static const double widest_hz = 90;

struct audio_sideband {
    struct fft *forward;
    struct fft *inverse;
    struct audio_sync_search *search;
    unsigned scans;
    float earlier[SCANS_KEPT][LINES]; /* amplitudes: the audio's powers may overflow */
    float lines[LINES];
    float complex carrier[AUDIO_WINDOW_SAMPLES];
};

struct audio_sideband *audio_sideband_create(struct arena *arena)
{
    struct audio_sideband *self = arena_calloc(arena, 1, sizeof *self);
    self->forward = arena_fft(arena, SIZE, FFT_FORWARD, FFT_ESTIMATE);
    self->inverse = arena_fft(arena, SIZE, FFT_INVERSE, FFT_ESTIMATE);
    self->search = audio_sync_search_create(arena, sync_threshold);
    return self;
}

void audio_sideband_reset(struct audio_sideband *self)
{
    memset(self->earlier, 0, sizeof self->earlier);
}

/* Audio may have any scale, so the powers are those of a window whose peak is 1. Returns that. */
static float analyse(struct audio_sideband *self, const float window[AUDIO_WINDOW_SAMPLES])
{
    float peak = 0;
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        peak = fmaxf(peak, fabsf(window[n]));
    }
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        self->forward->input[n] = peak > 0 ? window[n] / peak : 0;
    }
    fft_transform(self->forward);
    for (size_t line = 0; line < LINES; line++) {
        self->lines[line] = (float)mean_power(self->forward->output + line * LINE_BINS, LINE_BINS);
    }
    return peak;
}

/* The higher of the two sides, for one may lie beyond the edge of the receiver's filter. */
static float floor_at(const struct audio_sideband *self, size_t line)
{
    float floor = 0;
    for (size_t side = 0; side < 2; side++) {
        float near[FLOOR_LINES];
        const size_t first = side == 0 ? line - smaller_size(line, FLOOR_LINES) : line;
        memcpy(near, self->lines + first, sizeof near);
        floor = fmaxf(floor, quantile(near, FLOOR_LINES, 0.5));
    }
    return floor;
}

/* The amplitude that a line, or one beside it, has had in every scan that is kept. */
static float steady_amplitude(const struct audio_sideband *self, size_t line)
{
    float least = INFINITY;
    for (size_t scan = 0; scan < SCANS_KEPT; scan++) {
        const float *earlier = self->earlier[scan];
        least = fminf(least, fmaxf(earlier[line], fmaxf(earlier[line - 1], earlier[line + 1])));
    }
    return least;
}

/* Returns 0 if no tone has come on. */
static size_t find_tone(const struct audio_sideband *self, float peak)
{
    size_t best = 0;
    float highest = 0;
    for (size_t line = (size_t)(lowest_hz / LINE_HZ); line < (size_t)(highest_hz / LINE_HZ);
         line++) {
        const float power = self->lines[line];
        const float before = steady_amplitude(self, line) / peak;
        if (power > highest && power > onset_ratio * before * before &&
            power >= fmaxf(self->lines[line - 1], self->lines[line + 1]) &&
            power > tone_ratio * floor_at(self, line)) {
            highest = power;
            best = line;
        }
    }
    return best;
}

static double tracking_hz(const struct audio_sideband *self, size_t line)
{
    const float floor = floor_at(self, line);
    double excess = 0;
    for (size_t i = line - CARRIER_LINES; i <= line + CARRIER_LINES; i++) {
        excess += self->lines[i] - floor;
    }
    return floor > 0 ? clamp(hz_for_each_ratio * excess / floor, narrowest_hz, widest_hz)
                     : widest_hz;
}

/* The positive frequencies alone make the analytic signal, whose phase is the beacon's. */
static void detect_as_analysed(struct audio_sideband *self, const float *window, double tone_hz,
                               float detected[AUDIO_WINDOW_SAMPLES])
{
    const struct fft *inverse = self->inverse;
    const double reach_hz = 2 * tracking_hz(self, (size_t)(tone_hz / LINE_HZ));
    for (size_t bin = 0; bin < SIZE / 2; bin++) {
        const double away = fabs((double)bin * AUDIO_STREAM_RATE_HZ / SIZE - tone_hz) / reach_hz;
        inverse->input[bin] =
            away < 1 ? self->forward->output[bin] * (float)(1 + cos(M_PI * away)) : 0;
    }
    fft_transform(inverse);
    memcpy(self->carrier, inverse->output, sizeof self->carrier);
    memcpy(inverse->input, self->forward->output, SIZE / 2 * sizeof *inverse->input);
    fft_transform(inverse);
    for (size_t n = 0; n < AUDIO_WINDOW_SAMPLES; n++) {
        const float size = sqrtf(power_of(self->carrier[n]));
        detected[n] = size > 0 && holds_input(window[n])
                          ? cimagf(inverse->output[n] * conjf(self->carrier[n])) / size
                          : 0;
    }
}

void audio_sideband_detect(struct audio_sideband *self, const float window[AUDIO_WINDOW_SAMPLES],
                           double tone_hz, float detected[AUDIO_WINDOW_SAMPLES])
{
    analyse(self, window);
    detect_as_analysed(self, window, tone_hz, detected);
}

size_t audio_sideband_scan(struct audio_sideband *self, const float window[AUDIO_WINDOW_SAMPLES],
                           struct audio_candidate found[AUDIO_SCAN_CANDIDATES])
{
    const float peak = analyse(self, window);
    const size_t tone = peak > 0 ? find_tone(self, peak) : 0;
    float *earlier = self->earlier[self->scans++ % SCANS_KEPT];
    for (size_t line = 0; line < LINES; line++) {
        earlier[line] = peak * sqrtf(self->lines[line]);
    }
    if (tone == 0) {
        return 0;
    }
    const double tone_hz = ((double)tone + 0.5) * LINE_HZ;
    float detected[AUDIO_WINDOW_SAMPLES];
    detect_as_analysed(self, window, tone_hz, detected);

    const int64_t first = AUDIO_WINDOW_SAMPLES - SEARCHED;
    size_t count = 0;
    audio_sync_search_reset(self->search);
    for (int64_t n = first; n < AUDIO_WINDOW_SAMPLES && count < AUDIO_SCAN_CANDIDATES; n++) {
        if (audio_sync_search_execute(self->search, detected[n], &found[count]) &&
            found[count].start >= SEARCH_LEAD - AUDIO_BIT_SAMPLES) {
            found[count].start += first;
            found[count++].tone_hz = tone_hz;
        }
    }
    return count;
}
