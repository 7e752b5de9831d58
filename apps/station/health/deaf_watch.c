#include "apps/station/health/deaf_watch.h"

#include "apps/sources/capture/encoding.h"
#include "dsp/arithmetic.h"

#include <stdlib.h>
#include <string.h>

/* It shows a pattern half as long, which is four of a dongle's USB transfers. */
#define WINDOW_S 0.25
enum { MOST_WINDOW_SAMPLES = 1 << 20 };

/* A dead dongle can stir as it is reopened, for a moment that spans two windows. */
#define REVIVAL_S 0.7

/* Gaussian noise clips so much only when it is 8 dB over full scale, and a carrier at 2.4 dB. */
#define CLIPPED_SHARE 0.9
/* Clipping is judged by the samples' own extremes, since a 12-bit converter's are 1/16 of a 16-bit
 * scale. Extremes closer than this are the few codes of a quiet band. */
#define LEAST_CLIPPED_SPAN 0.1F
enum { CLIPPING_LOOKS = 512 };

/* Noise of even one bit a value does not repeat so many bytes by chance. */
enum { TELLING_BYTES = 256 };

static bool is_audio(const struct deaf_watch *watch)
{
    return watch->stream.audio_channels > 0;
}

static size_t sample_bytes(const struct deaf_watch *watch)
{
    return stream_sample_bytes(&watch->stream);
}

bool deaf_watch_begin(struct deaf_watch *watch, const struct stream *stream, double patience_s)
{
    const double count =
        fmin(fmax(ceil(WINDOW_S * stream->rate_hz), CLIPPING_LOOKS), MOST_WINDOW_SAMPLES);
    deaf_watch_free(watch);
    watch->stream = *stream;
    watch->patience_s = patience_s;
    watch->window_bytes = (size_t)count * sample_bytes(watch);
    watch->filled = 0;
    watch->window = malloc(watch->window_bytes);
    return watch->window != NULL;
}

void deaf_watch_free(struct deaf_watch *watch)
{
    free(watch->window);
    watch->window = NULL;
}

static bool has_period(const struct deaf_watch *watch, size_t period_bytes)
{
    return memcmp(watch->window, watch->window + period_bytes,
                  watch->window_bytes - period_bytes) == 0;
}

static bool is_stuck(const struct deaf_watch *watch, size_t rail)
{
    const size_t size = sample_bytes(watch) / 2;
    const uint8_t *first = watch->window + rail * size;
    size_t place = 0;
    while (place < watch->window_bytes && memcmp(first, first + place, size) == 0) {
        place += 2 * size;
    }
    return place == watch->window_bytes;
}

/* If the window has a period of up to half its length, its first half comes again after just that.
 */
static bool repeats(const struct deaf_watch *watch)
{
    const uint8_t *const window = watch->window;
    const size_t size = watch->window_bytes;
    /* The short search is quick, and settles it for a radio that works. */
    if (memmem(window + 1, size / 2 + TELLING_BYTES, window, TELLING_BYTES) == NULL) {
        return false;
    }
    const uint8_t *again = memmem(window + 1, size - 1, window, size / 2);
    return again != NULL && has_period(watch, (size_t)(again - window));
}

static bool is_clipped(const struct deaf_watch *watch)
{
    const size_t stride =
        watch->window_bytes / sample_bytes(watch) / CLIPPING_LOOKS * sample_bytes(watch);
    const struct encoding encoding = encoding_of_format(watch->stream.format);
    float pairs[CLIPPING_LOOKS][2];
    float low = INFINITY;
    float high = -INFINITY;
    for (size_t i = 0; i < CLIPPING_LOOKS; i++) {
        encoding_to_floats(encoding, watch->window + i * stride, 2, pairs[i]);
        low = fminf(low, fminf(pairs[i][0], pairs[i][1]));
        high = fmaxf(high, fmaxf(pairs[i][0], pairs[i][1]));
    }
    unsigned count = 0;
    for (size_t i = 0; i < CLIPPING_LOOKS; i++) {
        count +=
            pairs[i][0] == low || pairs[i][0] == high || pairs[i][1] == low || pairs[i][1] == high;
    }
    return high - low > LEAST_CLIPPED_SPAN && count >= CLIPPED_SHARE * CLIPPING_LOOKS;
}

/* A mute that multiplies leaves zeros of both signs, and the receiver takes NaN for silence. */
static void settle_zeros(const struct deaf_watch *watch)
{
    float *values = (float *)(void *)watch->window;
    for (size_t i = 0; i < watch->window_bytes / sizeof *values; i++) {
        values[i] = isfinite(values[i]) && values[i] != 0 ? values[i] : 0;
    }
}

/* Audio is read from either channel, and however hard it is clipped. */
static enum deafness judge(const struct deaf_watch *watch)
{
    if (is_audio(watch) || watch->stream.format == SAMPLE_CF32) {
        settle_zeros(watch);
    }
    if (has_period(watch, sample_bytes(watch))) {
        return is_audio(watch) ? DEAFNESS_SILENT : DEAFNESS_CONSTANT;
    }
    if (!is_audio(watch) && (is_stuck(watch, 0) || is_stuck(watch, 1))) {
        return DEAFNESS_STUCK_RAIL;
    }
    if (!is_audio(watch) && is_clipped(watch)) {
        return DEAFNESS_CLIPPED;
    }
    return repeats(watch) ? DEAFNESS_REPEATING : DEAFNESS_NONE;
}

/* A squelch opens for as little as one burst, so any sound shows that audio is alive. */
static void follow(struct deaf_watch *watch, enum deafness found)
{
    const double window_s =
        (double)watch->window_bytes / (double)sample_bytes(watch) / watch->stream.rate_hz;
    watch->alive_s += window_s;
    if (found != DEAFNESS_NONE) {
        watch->dead_s += watch->dead_s > 0 ? watch->alive_s : window_s;
        watch->alive_s = 0;
        if (watch->deafness != DEAFNESS_NONE || watch->dead_s >= watch->patience_s) {
            watch->deafness = found;
        }
    } else if (is_audio(watch) || watch->alive_s >= REVIVAL_S) {
        watch->deafness = DEAFNESS_NONE;
        watch->dead_s = 0;
    }
}

void deaf_watch_take(struct deaf_watch *watch, const void *samples, size_t count)
{
    const uint8_t *bytes = samples;
    for (size_t left = count * sample_bytes(watch); left > 0;) {
        const size_t part = smaller_size(left, watch->window_bytes - watch->filled);
        memcpy(watch->window + watch->filled, bytes, part);
        watch->filled += part;
        bytes += part;
        left -= part;
        if (watch->filled == watch->window_bytes) {
            follow(watch, judge(watch));
            watch->filled = 0;
        }
    }
}
