#include "apps/sources/radio/streamer.h"

#include "util/thread.h"
#include "util/utc.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

const struct streamer_limits streamer_default_limits = {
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

/* A sample's time is known only to within the delay of a driver's buffer, 64 ms on an SDRplay. */
#define LOCAL_SETTLING_S 0.15
/* rtl_tcp acknowledges nothing, so this allows for the way there and back. */
#define REMOTE_SETTLING_S 1.0

/* A tuner's I2C bus fails now and then while the dongle streams. */
enum { GAIN_TRIES = 3 };
#define GAIN_RETRY_S 0.05

static const struct gain_change gain_pending = {.gain_db = NAN, .holds_from_s = INFINITY};
static const struct gain_change gain_refused = {NAN, INFINITY, .is_refused = true};

enum phase { PHASE_OPENING, PHASE_STREAMING, PHASE_CLOSING, PHASE_RESTING, PHASE_ENDED };

struct streamer {
    struct radio radio;
    struct streamer_limits limits;
    pthread_t thread;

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
    atomic_bool stopping;
    struct error failure; /* of the first opening */

    pthread_cond_t gain_asked;
    double asked_db; /* NAN when there is nothing to do */
    struct gain_change gain_change;
};

static void enter(struct streamer *streamer, enum phase phase)
{
    pthread_mutex_lock(&streamer->mutex);
    streamer->phase = phase;
    streamer->phase_began_s = monotonic_now();
    pthread_cond_broadcast(&streamer->changed);
    pthread_cond_signal(&streamer->gain_asked);
    pthread_mutex_unlock(&streamer->mutex);
}

static double seconds_of_bytes(const struct streamer *streamer, uint64_t count)
{
    const struct stream *sampling = &streamer->info.sampling;
    return (double)count / (double)stream_sample_bytes(sampling) / sampling->rate_hz;
}

static bool may_hold_back(const struct streamer *streamer)
{
    const double sent_s = seconds_of_bytes(streamer, streamer->stream_bytes);
    return streamer->radio.remote && !streamer->stopping &&
           sent_s > AHEAD_OF_TIME * (monotonic_now() - streamer->phase_began_s);
}

static void on_bytes(void *context, struct radio_gap gap, const uint8_t *bytes, size_t count)
{
    struct streamer *streamer = context;
    if (count == 0) {
        return;
    }
    pthread_mutex_lock(&streamer->mutex);
    while (!block_ring_has_room(streamer->ring, count) && may_hold_back(streamer)) {
        streamer->last_heard_s = monotonic_now();
        condition_wait_until(&streamer->changed, &streamer->mutex, monotonic_now() + SLICE_S);
    }
    streamer->last_heard_s = monotonic_now();
    streamer->stream_bytes += count;
    streamer->lost = streamer->lost && !isnan(streamer->cancelled_s);
    struct seam *seam = block_ring_seam(streamer->ring);
    seam->missed += gap.count;
    if (gap.is_unmeasured) {
        seam->is_broken = true;
        seam->resumed_s = streamer->last_heard_s - seconds_of_bytes(streamer, count);
    }
    block_ring_write(streamer->ring, bytes, count, streamer->last_heard_s);
    pthread_cond_broadcast(&streamer->changed);
    pthread_mutex_unlock(&streamer->mutex);
}

/* Called with the mutex. */
static void declare_lost(struct streamer *streamer, const char *why)
{
    if (!streamer->lost && !streamer->stopping) {
        notice("%s: %s; reopening it", streamer->info.name, why);
    }
    streamer->lost = true;
}

static size_t waiting_samples(const struct streamer *streamer)
{
    return streamer->ring != NULL ? block_ring_samples(streamer->ring) : 0;
}

/* On success the ring suits the radio's samples. */
static bool open_radio(struct streamer *streamer, struct radio_info *info, struct error *error)
{
    if (!streamer->radio.open(streamer->radio.context, info, error)) {
        return false;
    }
    if (!sampling_equal(&info->sampling, &streamer->info.sampling)) {
        struct block_ring *ring =
            block_ring_create((size_t)(streamer->limits.ring_s * info->sampling.rate_hz),
                              stream_sample_bytes(&info->sampling));
        if (ring == NULL) {
            streamer->radio.close(streamer->radio.context);
            return fail(error, "out of memory");
        }
        pthread_mutex_lock(&streamer->mutex);
        free(streamer->ring);
        streamer->ring = ring;
        pthread_mutex_unlock(&streamer->mutex);
    }
    return true;
}

static struct gain_change set_gain(const struct radio *radio, double step_db)
{
    for (int attempt = 0; attempt < GAIN_TRIES; attempt++) {
        const double gain_db = radio->set_gain(radio->context, step_db);
        if (!isnan(gain_db)) {
            const double settling_s = radio->remote ? REMOTE_SETTLING_S : LOCAL_SETTLING_S;
            return (struct gain_change){.gain_db = gain_db,
                                        .holds_from_s = monotonic_now() + settling_s};
        }
        sleep_for(GAIN_RETRY_S);
    }
    return gain_refused;
}

/* On a thread of its own: the stream's is inside the driver, and the receiver's must never wait for
 * USB. */
static void *serve_gain(void *context)
{
    struct streamer *streamer = context;
    pthread_mutex_lock(&streamer->mutex);
    while (streamer->phase == PHASE_STREAMING) {
        const double step_db = streamer->asked_db;
        if (isnan(step_db)) {
            condition_wait_until(&streamer->gain_asked, &streamer->mutex, INFINITY);
            continue;
        }
        streamer->asked_db = NAN;
        pthread_mutex_unlock(&streamer->mutex);
        const struct gain_change change = set_gain(&streamer->radio, step_db);
        pthread_mutex_lock(&streamer->mutex);
        const bool stands = isnan(streamer->asked_db) && streamer->phase == PHASE_STREAMING;
        streamer->gain_change = stands ? change : gain_pending;
    }
    pthread_mutex_unlock(&streamer->mutex);
    return NULL;
}

/* Returns for how long samples came. */
static double stream(struct streamer *streamer, const struct radio_info *info)
{
    pthread_mutex_lock(&streamer->mutex);
    streamer->info = *info;
    streamer->stream_bytes = 0;
    streamer->cancelled_s = NAN;
    streamer->last_heard_s = monotonic_now();
    streamer->is_being_read = false;
    block_ring_restart(streamer->ring);
    streamer->asked_db = NAN;
    streamer->phase = PHASE_STREAMING;
    streamer->phase_began_s = monotonic_now();
    pthread_t gain_thread;
    const bool serves_gain = thread_start(&gain_thread, serve_gain, streamer);
    streamer->gain_change = serves_gain ? gain_pending : gain_refused;
    pthread_mutex_unlock(&streamer->mutex);

    struct error why;
    streamer->radio.stream(streamer->radio.context, on_bytes, streamer, &why);

    pthread_mutex_lock(&streamer->mutex);
    declare_lost(streamer, why.text);
    const double streamed_s = streamer->last_heard_s - streamer->phase_began_s;
    pthread_mutex_unlock(&streamer->mutex);
    enter(streamer, PHASE_CLOSING);
    if (serves_gain) {
        pthread_join(gain_thread, NULL);
    }
    streamer->radio.close(streamer->radio.context);
    return streamed_s;
}

/* Returns the next back-off. */
static double rest(struct streamer *streamer, double back_off_s)
{
    enter(streamer, PHASE_RESTING);
    const double until_s = monotonic_now() + back_off_s;
    while (!streamer->stopping && monotonic_now() < until_s) {
        if (streamer->radio.wait == NULL) {
            sleep_for(fmin(SLICE_S, back_off_s));
        } else if (streamer->radio.wait(streamer->radio.context, fmin(SLICE_S, back_off_s))) {
            return streamer->limits.first_back_off_s;
        }
    }
    return fmin(2 * back_off_s, streamer->limits.last_back_off_s);
}

static void *run(void *context)
{
    struct streamer *streamer = context;
    double back_off_s = streamer->limits.first_back_off_s;
    struct error told = {""};
    for (bool first = true; !streamer->stopping; first = false) {
        struct radio_info info;
        struct error error;
        enter(streamer, PHASE_OPENING);
        if (open_radio(streamer, &info, &error)) {
            told.text[0] = '\0';
            if (stream(streamer, &info) >= STEADY_S) {
                back_off_s = streamer->limits.first_back_off_s;
            }
        } else if (first && !streamer->limits.waits_for_radio) {
            streamer->failure = error;
            break;
        } else if (strcmp(error.text, told.text) != 0) {
            notice("%s (still trying)", error.text);
            told = error;
            pthread_mutex_lock(&streamer->mutex);
            streamer->lost = true;
            pthread_mutex_unlock(&streamer->mutex);
        }
        back_off_s = rest(streamer, back_off_s);
    }
    enter(streamer, PHASE_ENDED);
    return NULL;
}

static void release(struct streamer *streamer)
{
    streamer->radio.destroy(streamer->radio.context);
    free(streamer->ring);
    pthread_cond_destroy(&streamer->gain_asked);
    pthread_cond_destroy(&streamer->changed);
    pthread_mutex_destroy(&streamer->mutex);
    free(streamer);
}

struct streamer *streamer_create(struct radio radio, const struct streamer_limits *limits,
                                 struct error *error)
{
    struct streamer *streamer = malloc(sizeof *streamer);
    if (streamer == NULL) {
        radio.destroy(radio.context);
        fail(error, "out of memory");
        return NULL;
    }
    *streamer = (struct streamer){
        .radio = radio,
        .limits = *limits,
        .phase_began_s = monotonic_now(),
        .cancelled_s = NAN,
        .gain_change = gain_pending,
    };
    pthread_mutex_init(&streamer->mutex, NULL);
    condition_init(&streamer->changed);
    condition_init(&streamer->gain_asked);
    if (!thread_start(&streamer->thread, run, streamer)) {
        release(streamer);
        fail(error, "out of memory");
        return NULL;
    }
    return streamer;
}

/* Called with the mutex, which keeps the radio open meanwhile. */
static void cancel(struct streamer *streamer)
{
    if (streamer->phase == PHASE_STREAMING) {
        streamer->cancelled_s = fmin(streamer->cancelled_s, monotonic_now());
        streamer->radio.cancel(streamer->radio.context);
    }
}

/* A server's calls have time limits of their own, and a slow name server is no cause to exit. */
static bool is_stuck(const struct streamer *streamer)
{
    const double now_s = monotonic_now();
    switch (streamer->phase) {
    case PHASE_STREAMING:
        return now_s - streamer->cancelled_s > streamer->limits.cancel_s;
    case PHASE_CLOSING:
    case PHASE_OPENING:
        return !streamer->radio.remote && now_s - streamer->phase_began_s > streamer->limits.open_s;
    default:
        return false;
    }
}

static void watch(struct streamer *streamer)
{
    const bool silent = monotonic_now() - streamer->last_heard_s > streamer->limits.silence_s;
    if (streamer->phase == PHASE_STREAMING && (silent || !isnan(streamer->cancelled_s))) {
        struct error why;
        fail(&why, "no samples for %g s", streamer->limits.silence_s);
        declare_lost(streamer, why.text);
        cancel(streamer);
    }
}

enum streamer_event streamer_read(struct streamer *streamer, struct block *block,
                                  struct error *error)
{
    const double deadline_s = monotonic_now() + SLICE_S;
    pthread_mutex_lock(&streamer->mutex);
    while (waiting_samples(streamer) == 0 && streamer->phase != PHASE_ENDED &&
           condition_wait_until(&streamer->changed, &streamer->mutex, deadline_s)) {
    }
    watch(streamer);
    enum streamer_event event = streamer->lost ? STREAMER_LOST : STREAMER_WAITING;
    if (is_stuck(streamer)) {
        event = STREAMER_FAILED;
        fail(error, "the radio's driver is stuck; exiting, so that a supervisor can restart rx406");
    } else if (streamer->ring != NULL && block_ring_read(streamer->ring, block)) {
        event = STREAMER_SAMPLES;
        streamer->is_being_read |= block->seam.starts_stream;
        pthread_cond_broadcast(&streamer->changed);
    } else if (streamer->phase == PHASE_ENDED) {
        event = STREAMER_FAILED;
        *error = streamer->failure;
    }
    pthread_mutex_unlock(&streamer->mutex);
    return event;
}

void streamer_reopen(struct streamer *streamer, const char *why)
{
    pthread_mutex_lock(&streamer->mutex);
    if (streamer->is_being_read && streamer->phase == PHASE_STREAMING) {
        declare_lost(streamer, why);
        cancel(streamer);
    }
    pthread_mutex_unlock(&streamer->mutex);
}

void streamer_change_gain(struct streamer *streamer, double step_db)
{
    pthread_mutex_lock(&streamer->mutex);
    streamer->asked_db = streamer->is_being_read ? step_db : NAN;
    streamer->gain_change.holds_from_s = INFINITY;
    pthread_cond_signal(&streamer->gain_asked);
    pthread_mutex_unlock(&streamer->mutex);
}

struct streamer_status streamer_status(struct streamer *streamer)
{
    pthread_mutex_lock(&streamer->mutex);
    const size_t count = waiting_samples(streamer);
    const struct streamer_status status = {
        .info = streamer->info,
        .gain_change = streamer->gain_change,
        .backlog_s = count > 0 ? (double)count / streamer->info.sampling.rate_hz : 0,
    };
    pthread_mutex_unlock(&streamer->mutex);
    return status;
}

bool streamer_destroy(struct streamer *streamer)
{
    const double deadline_s = monotonic_now() + streamer->limits.cancel_s;
    pthread_mutex_lock(&streamer->mutex);
    streamer->stopping = true;
    pthread_cond_broadcast(&streamer->changed);
    while (streamer->phase != PHASE_ENDED && !is_stuck(streamer) && monotonic_now() < deadline_s) {
        cancel(streamer);
        condition_wait_until(&streamer->changed, &streamer->mutex, monotonic_now() + SLICE_S);
    }
    const bool ended = streamer->phase == PHASE_ENDED;
    const bool remote = streamer->radio.remote;
    pthread_mutex_unlock(&streamer->mutex);
    if (!ended) {
        pthread_detach(streamer->thread);
        return remote; /* a connection that is still being made needs no closing */
    }
    pthread_join(streamer->thread, NULL);
    release(streamer);
    return true;
}
