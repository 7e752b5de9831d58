#include "apps/station/pipe_watch.h"

#include "util/signals.h"
#include "util/utc.h"

#include <stdlib.h>
#include <string.h>

/* Longer than the 0.52 s between rtl_sdr's blocks at 250 kS/s. */
static const double silence_s = 0.6;
/* By now the rest of a burst is not coming. */
static const double long_silence_s = 5;
static const double poll_s = 0.1;
/* The longest burst, the longest that a receiver holds one back, and a margin. */
static const double tail_s = 3;
static const double most_tail_bytes = 128 << 20;

struct pipe_watch {
    struct pipeline *pipeline;
    double rate_hz;
    double start_utc_s; /* NAN unless it follows the clock */
    uint64_t position;
    double resumed_s; /* the offset at which the last silence ended */
    double lag_s;     /* of the clock behind the samples since then */

    size_t sample_bytes;
    size_t tail_bytes;
    size_t filled;
    uint8_t history[]; /* room for two tails, so that it is seldom moved */
};

struct pipe_watch *pipe_watch_create(struct pipeline *pipeline, const struct stream *stream,
                                     bool follows_clock)
{
    const size_t sample_bytes = stream_sample_bytes(stream);
    const size_t tail_bytes = sample_bytes * (size_t)fmin(tail_s * stream->rate_hz,
                                                          most_tail_bytes / (double)sample_bytes);
    struct pipe_watch *watch = malloc(sizeof *watch + 2 * tail_bytes);
    if (watch != NULL) {
        *watch = (struct pipe_watch){.pipeline = pipeline,
                                     .rate_hz = stream->rate_hz,
                                     .start_utc_s = follows_clock ? stream->start_utc_s : NAN,
                                     .lag_s = INFINITY,
                                     .sample_bytes = sample_bytes,
                                     .tail_bytes = tail_bytes};
    }
    return watch;
}

void pipe_watch_destroy(struct pipe_watch *watch)
{
    free(watch);
}

static void hasten(const struct pipe_watch *watch, bool even_parts)
{
    const size_t size = watch->filled < watch->tail_bytes ? watch->filled : watch->tail_bytes;
    if (size > 0) {
        pipeline_hasten(watch->pipeline, watch->history + watch->filled - size,
                        size / watch->sample_bytes, even_parts);
    }
}

void pipe_watch_wait(struct pipe_watch *watch, const struct capture_reader *reader)
{
    const double began_s = monotonic_now();
    double before_s = 0;
    while (!capture_reader_wait(reader, poll_s) && !signals_stop_requested() &&
           pipeline_wanted(watch->pipeline)) {
        watch->resumed_s = (double)watch->position / watch->rate_hz;
        watch->lag_s = INFINITY;
        /* Only now is the pipe known to be empty: hastening can take seconds on a slow machine. */
        pipeline_tick(watch->pipeline);
        const double waited_s = monotonic_now() - began_s;
        if (before_s < long_silence_s && waited_s >= long_silence_s) {
            hasten(watch, true);
        } else if (before_s < silence_s && waited_s >= silence_s) {
            hasten(watch, false);
        }
        before_s = waited_s;
    }
}

/* No sample arrives before it was taken, so the promptest one tells the time. A pipe that had only
 * stalled catches up, and its lag falls back to what it was. */
static void follow_clock(struct pipe_watch *watch)
{
    const double lag_s = utc_now() - watch->start_utc_s - (double)watch->position / watch->rate_hz;
    if (lag_s < watch->lag_s) {
        watch->lag_s = lag_s;
        pipeline_set_monotonic_time(watch->pipeline, watch->resumed_s,
                                    watch->start_utc_s + watch->resumed_s + fmax(lag_s, 0));
    }
}

void pipe_watch_take(struct pipe_watch *watch, const struct capture_block *block)
{
    watch->position += block->count;
    follow_clock(watch);

    const size_t whole = block->count * watch->sample_bytes;
    const size_t size = whole < watch->tail_bytes ? whole : watch->tail_bytes;
    if (watch->filled + size > 2 * watch->tail_bytes) {
        memmove(watch->history, watch->history + watch->filled - watch->tail_bytes,
                watch->tail_bytes);
        watch->filled = watch->tail_bytes;
    }
    memcpy(watch->history + watch->filled, (const uint8_t *)block->samples + whole - size, size);
    watch->filled += size;
}
