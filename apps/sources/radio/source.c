#include "apps/sources/radio/source.h"

#include "util/thread.h"
#include "util/utc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const struct source_limits source_default_limits = {
    .ring_s = 6,
    .silence_s = 3,
    .cancel_s = 4,
    .open_s = 20,
    .first_back_off_s = 0.5,
    .last_back_off_s = 15,
};

#define SLICE_S 0.1

/* A stream that ends sooner has not mended the fault, and the back-off goes on growing. */
#define STEADY_S 10.0

/* No crystal is this fast: such a source is a recording, and can wait. */
#define AHEAD_OF_TIME 1.001

enum phase { PHASE_OPENING, PHASE_STREAMING, PHASE_CLOSING, PHASE_RESTING, PHASE_ENDED };

struct source {
    struct radio radio;
    struct source_limits limits;
    pthread_t thread;
    struct gain_setter gain_setter;

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    struct block_ring *ring; /* NULL until the radio has said what it gives */
    struct radio_info info;
    enum phase phase;
    double phase_began_s;
    double last_heard_s;
    uint64_t stream_bytes;
    double cancelled_s; /* NAN unless this stream is being cancelled */
    bool is_being_read; /* the caller has come to this stream's samples */
    bool lost;
    bool stopping;
    struct error failure; /* of the first opening */
};

static void enter(struct source *source, enum phase phase)
{
    pthread_mutex_lock(&source->mutex);
    source->phase = phase;
    source->phase_began_s = monotonic_now();
    pthread_cond_broadcast(&source->changed);
    pthread_mutex_unlock(&source->mutex);
}

static bool is_stopping(struct source *source)
{
    pthread_mutex_lock(&source->mutex);
    const bool stopping = source->stopping;
    pthread_mutex_unlock(&source->mutex);
    return stopping;
}

static double seconds_of_bytes(const struct source *source, uint64_t count)
{
    const struct sampling *sampling = &source->info.sampling;
    return (double)count / (double)sample_format_bytes(sampling->format) / sampling->rate_hz;
}

static bool may_hold_back(const struct source *source)
{
    const double sent_s = seconds_of_bytes(source, source->stream_bytes);
    return source->radio.remote && !source->stopping &&
           sent_s > AHEAD_OF_TIME * (monotonic_now() - source->phase_began_s);
}

static void on_bytes(void *context, struct radio_gap gap, const uint8_t *bytes, size_t count)
{
    struct source *source = context;
    if (count == 0) {
        return;
    }
    pthread_mutex_lock(&source->mutex);
    while (!block_ring_has_room(source->ring, count) && may_hold_back(source)) {
        source->last_heard_s = monotonic_now();
        condition_wait_until(&source->changed, &source->mutex, monotonic_now() + SLICE_S);
    }
    source->last_heard_s = monotonic_now();
    source->stream_bytes += count;
    source->lost = source->lost && !isnan(source->cancelled_s);
    block_ring_skip(source->ring, gap.count);
    if (gap.is_unmeasured) {
        block_ring_break(source->ring, source->last_heard_s - seconds_of_bytes(source, count));
    }
    block_ring_write(source->ring, bytes, count, source->last_heard_s);
    pthread_cond_broadcast(&source->changed);
    pthread_mutex_unlock(&source->mutex);
}

/* Called with the mutex. */
static void declare_lost(struct source *source, const char *why)
{
    if (!source->lost && !source->stopping) {
        notice("%s: %s; reopening it", source->info.name, why);
    }
    source->lost = true;
}

static size_t waiting_samples(const struct source *source)
{
    return source->ring != NULL ? block_ring_samples(source->ring) : 0;
}

/* On success the ring suits the radio's samples. */
static bool open_radio(struct source *source, struct radio_info *info, struct error *error)
{
    if (!source->radio.open(source->radio.context, info, error)) {
        return false;
    }
    if (!sampling_equal(&info->sampling, &source->info.sampling)) {
        struct block_ring *ring = block_ring_create(
            (size_t)(source->limits.ring_s * info->sampling.rate_hz), info->sampling.format);
        if (ring == NULL) {
            source->radio.close(source->radio.context);
            return fail(error, "out of memory");
        }
        pthread_mutex_lock(&source->mutex);
        block_ring_destroy(source->ring);
        source->ring = ring;
        pthread_mutex_unlock(&source->mutex);
    }
    return true;
}

/* Returns for how long samples came. */
static double stream(struct source *source, const struct radio_info *info)
{
    pthread_mutex_lock(&source->mutex);
    source->info = *info;
    source->stream_bytes = 0;
    source->cancelled_s = NAN;
    source->last_heard_s = monotonic_now();
    source->is_being_read = false;
    block_ring_restart(source->ring);
    pthread_mutex_unlock(&source->mutex);

    struct error why;
    gain_setter_start(&source->gain_setter);
    enter(source, PHASE_STREAMING);
    source->radio.stream(source->radio.context, on_bytes, source, &why);

    pthread_mutex_lock(&source->mutex);
    declare_lost(source, why.text);
    const double streamed_s = source->last_heard_s - source->phase_began_s;
    pthread_mutex_unlock(&source->mutex);
    enter(source, PHASE_CLOSING);
    gain_setter_stop(&source->gain_setter);
    source->radio.close(source->radio.context);
    return streamed_s;
}

/* Returns the next back-off. */
static double rest(struct source *source, double back_off_s)
{
    enter(source, PHASE_RESTING);
    const double until_s = monotonic_now() + back_off_s;
    while (!is_stopping(source) && monotonic_now() < until_s) {
        if (source->radio.wait(source->radio.context, fmin(SLICE_S, back_off_s))) {
            return source->limits.first_back_off_s;
        }
    }
    return fmin(2 * back_off_s, source->limits.last_back_off_s);
}

static void *run(void *context)
{
    struct source *source = context;
    double back_off_s = source->limits.first_back_off_s;
    struct error told = {""};
    for (bool first = true; !is_stopping(source); first = false) {
        struct radio_info info;
        struct error error;
        enter(source, PHASE_OPENING);
        if (open_radio(source, &info, &error)) {
            told.text[0] = '\0';
            if (stream(source, &info) >= STEADY_S) {
                back_off_s = source->limits.first_back_off_s;
            }
        } else if (first && !source->limits.waits_for_radio) {
            source->failure = error;
            break;
        } else if (strcmp(error.text, told.text) != 0) {
            notice("%s (still trying)", error.text);
            told = error;
            pthread_mutex_lock(&source->mutex);
            source->lost = true;
            pthread_mutex_unlock(&source->mutex);
        }
        back_off_s = rest(source, back_off_s);
    }
    enter(source, PHASE_ENDED);
    return NULL;
}

static void release(struct source *source)
{
    source->radio.destroy(source->radio.context);
    block_ring_destroy(source->ring);
    gain_setter_free(&source->gain_setter);
    pthread_cond_destroy(&source->changed);
    pthread_mutex_destroy(&source->mutex);
    free(source);
}

struct source *source_create(struct radio radio, const struct source_limits *limits,
                             struct error *error)
{
    struct source *source = malloc(sizeof *source);
    if (source == NULL) {
        radio.destroy(radio.context);
        fail(error, "out of memory");
        return NULL;
    }
    *source = (struct source){
        .radio = radio,
        .limits = *limits,
        .phase_began_s = monotonic_now(),
        .cancelled_s = NAN,
    };
    pthread_mutex_init(&source->mutex, NULL);
    condition_init(&source->changed);
    gain_setter_init(&source->gain_setter, &source->radio);
    if (!thread_start(&source->thread, run, source)) {
        release(source);
        fail(error, "out of memory");
        return NULL;
    }
    return source;
}

/* Called with the mutex, which keeps the radio open meanwhile. */
static void cancel(struct source *source)
{
    if (source->phase == PHASE_STREAMING) {
        source->cancelled_s = fmin(source->cancelled_s, monotonic_now());
        source->radio.cancel(source->radio.context);
    }
}

/* A server's calls have time limits of their own, and a slow name server is no cause to exit. */
static bool is_stuck(const struct source *source)
{
    const double now_s = monotonic_now();
    switch (source->phase) {
    case PHASE_STREAMING:
        return now_s - source->cancelled_s > source->limits.cancel_s;
    case PHASE_CLOSING:
    case PHASE_OPENING:
        return !source->radio.remote && now_s - source->phase_began_s > source->limits.open_s;
    default:
        return false;
    }
}

static void watch(struct source *source)
{
    const bool silent = monotonic_now() - source->last_heard_s > source->limits.silence_s;
    if (source->phase == PHASE_STREAMING && (silent || !isnan(source->cancelled_s))) {
        struct error why;
        fail(&why, "no samples for %g s", source->limits.silence_s);
        declare_lost(source, why.text);
        cancel(source);
    }
}

enum source_event source_read(struct source *source, struct block *block, struct error *error)
{
    const double deadline_s = monotonic_now() + SLICE_S;
    pthread_mutex_lock(&source->mutex);
    while (waiting_samples(source) == 0 && source->phase != PHASE_ENDED &&
           condition_wait_until(&source->changed, &source->mutex, deadline_s)) {
    }
    watch(source);
    enum source_event event = source->lost ? SOURCE_LOST : SOURCE_WAITING;
    if (is_stuck(source)) {
        event = SOURCE_FAILED;
        fail(error, "the radio's driver is stuck; exiting, so that a supervisor can restart rx406");
    } else if (source->ring != NULL && block_ring_read(source->ring, block)) {
        event = SOURCE_SAMPLES;
        source->is_being_read |= block->seam.starts_stream;
        pthread_cond_broadcast(&source->changed);
    } else if (source->phase == PHASE_ENDED) {
        event = SOURCE_FAILED;
        *error = source->failure;
    }
    pthread_mutex_unlock(&source->mutex);
    return event;
}

struct radio_info source_info(struct source *source)
{
    pthread_mutex_lock(&source->mutex);
    const struct radio_info info = source->info;
    pthread_mutex_unlock(&source->mutex);
    return info;
}

void source_reopen(struct source *source, const char *why)
{
    pthread_mutex_lock(&source->mutex);
    if (source->is_being_read && source->phase == PHASE_STREAMING) {
        declare_lost(source, why);
        cancel(source);
    }
    pthread_mutex_unlock(&source->mutex);
}

void source_change_gain(struct source *source, double step_db)
{
    pthread_mutex_lock(&source->mutex);
    gain_setter_ask(&source->gain_setter, source->is_being_read ? step_db : NAN);
    pthread_mutex_unlock(&source->mutex);
}

struct gain_change source_gain_change(struct source *source)
{
    return gain_setter_change(&source->gain_setter);
}

double source_backlog_s(struct source *source)
{
    pthread_mutex_lock(&source->mutex);
    const size_t count = waiting_samples(source);
    const double rate_hz = source->info.sampling.rate_hz;
    pthread_mutex_unlock(&source->mutex);
    return count > 0 ? (double)count / rate_hz : 0;
}

bool source_destroy(struct source *source)
{
    const double deadline_s = monotonic_now() + source->limits.cancel_s;
    pthread_mutex_lock(&source->mutex);
    source->stopping = true;
    pthread_cond_broadcast(&source->changed);
    while (source->phase != PHASE_ENDED && !is_stuck(source) && monotonic_now() < deadline_s) {
        cancel(source);
        condition_wait_until(&source->changed, &source->mutex, monotonic_now() + SLICE_S);
    }
    const bool ended = source->phase == PHASE_ENDED;
    const bool remote = source->radio.remote;
    pthread_mutex_unlock(&source->mutex);
    if (!ended) {
        pthread_detach(source->thread);
        return remote; /* a connection that is still being made needs no closing */
    }
    pthread_join(source->thread, NULL);
    release(source);
    return true;
}
