#include "apps/sinks/sink.h"

#include "apps/sinks/backlog.h"
#include "util/thread.h"
#include "util/utc.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SETTLE_S 0.05 /* a frame and its alerts come together, and share one sync */
#define RETRY_S 0.5
#define STUCK_S 15.0 /* in one delivery */
#define INTERRUPT_GRACE_S 0.3
#define STOP_POLL_S 0.1 /* a signal wakes no condition */

struct sink {
    struct sink_config config;
    struct destination destination;
    char name[256];

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    pthread_t threads[BACKLOG_MAX_LANES];
    size_t thread_count;
    size_t running_count;
    struct backlog backlog;
    uint64_t dropped;
    uint64_t excused;       /* those of them that were to be tried only once */
    double resume_s;        /* after a delivery that failed for now */
    double failing_since_s; /* NAN while it works */
    struct error error;
    bool failing;     /* the last delivery did */
    bool unreachable; /* as it found when idle */
    bool closed;
    bool overflowing;
    bool reopen_wanted;
    bool abandoned;
    bool finish_failed;
    bool given_up;
    double give_up_s; /* on a failing destination; INFINITY until the finish */
};

static void update_health(struct sink *sink)
{
    const bool down = sink->failing || sink->unreachable || sink->backlog.refused_count > 0;
    sink->failing_since_s = down ? fmin(sink->failing_since_s, monotonic_now()) : NAN;
}

/* Called with the mutex, which it lets go meanwhile. Each change of state is told once. */
static enum delivery attempt(struct sink *sink, const struct parcel *parcel, bool is_repeat)
{
    if (sink->closed) {
        return DELIVERY_CLOSED;
    }
    struct error error = {""};
    const struct error told = sink->error;
    const bool was_failing = sink->failing;
    const bool was_down = !isnan(sink->failing_since_s);
    const bool is_last_refused = sink->backlog.refused_count <= (size_t)is_repeat;
    pthread_mutex_unlock(&sink->mutex);
    const enum delivery delivery =
        sink->destination.deliver(sink->destination.context, parcel, &error);
    if (delivery == DELIVERY_DONE && was_failing && is_last_refused) {
        notice("%s: working again", sink->name);
    } else if (delivery == DELIVERY_REFUSED &&
               (strcmp(error.text, told.text) != 0 || !was_down || sink->config.retry_s == 0)) {
        notice("%s: %s%s", sink->name, error.text,
               parcel->urgent && sink->config.retry_s > 0 ? "; it will be tried again" : "");
    } else if (delivery == DELIVERY_CLOSED || (delivery == DELIVERY_LATER && !was_failing)) {
        notice("%s: %s", sink->name, error.text);
    }
    pthread_mutex_lock(&sink->mutex);
    sink->failing = delivery != DELIVERY_DONE;
    sink->unreachable &= sink->failing;
    sink->closed = delivery == DELIVERY_CLOSED;
    sink->error = sink->failing ? error : sink->error;
    return delivery;
}

static void check_while_idle(struct sink *sink)
{
    if (sink->destination.idle != NULL) {
        struct error error;
        pthread_mutex_unlock(&sink->mutex);
        const bool reachable = sink->destination.idle(sink->destination.context, &error);
        pthread_mutex_lock(&sink->mutex);
        sink->unreachable = !reachable;
        sink->error = reachable ? sink->error : error;
        update_health(sink);
    }
}

static void reopen_destination(struct sink *sink)
{
    sink->reopen_wanted = false;
    sink->resume_s = 0;
    if (sink->destination.reopen != NULL) {
        pthread_mutex_unlock(&sink->mutex);
        sink->destination.reopen(sink->destination.context);
        pthread_mutex_lock(&sink->mutex);
    }
}

static void finish_destination(struct sink *sink)
{
    if (sink->destination.finish == NULL || sink->closed) {
        return;
    }
    struct error error;
    const bool was_failing = sink->failing;
    pthread_mutex_unlock(&sink->mutex);
    const bool finished = sink->destination.finish(sink->destination.context, &error);
    if (!finished && !was_failing) {
        notice("%s: %s", sink->name, error.text);
    }
    pthread_mutex_lock(&sink->mutex);
    sink->finish_failed = !finished;
}

static void settle(struct sink *sink, struct entry *entry, enum outcome outcome)
{
    if (entry->parcel.urgent && sink->config.on_settled != NULL) {
        sink->config.on_settled(sink->config.context, &entry->parcel, outcome);
    }
    backlog_remove(&sink->backlog, entry);
}

static void back_off(struct sink *sink, struct entry *entry)
{
    const double now_s = monotonic_now();
    const double expiry_s = entry->queued_s + sink->config.retry_s;
    if (entry->parcel.urgent && now_s < expiry_s) {
        backlog_refuse(&sink->backlog, entry, now_s, expiry_s);
        return;
    }
    const bool is_excused = sink->config.retry_s == 0;
    if (entry->parcel.urgent && !is_excused) {
        notice("%s: giving up on an alert after %.0f s", sink->name, now_s - entry->queued_s);
    }
    sink->dropped++;
    sink->excused += is_excused;
    settle(sink, entry, is_excused ? OUTCOME_EXCUSED : OUTCOME_LOST);
}

static void *run(void *context);

static bool add_thread(struct sink *sink)
{
    const bool started = thread_start(&sink->threads[sink->thread_count], run, sink);
    sink->thread_count += started;
    sink->running_count += started;
    return started;
}

static void deliver(struct sink *sink, struct entry *entry)
{
    struct backlog *backlog = &sink->backlog;
    const bool is_last_chance = monotonic_now() >= sink->give_up_s;
    backlog_begin(backlog, entry, monotonic_now());
    if (backlog->busy_count == sink->thread_count && sink->thread_count < backlog->lanes) {
        add_thread(sink); /* to be ready, should this one hang */
    }
    const enum delivery delivery = attempt(sink, &entry->parcel, entry->back_off_s > 0);
    backlog_end(backlog, entry);
    if (delivery == DELIVERY_LATER) {
        sink->resume_s = monotonic_now() + RETRY_S;
        sink->given_up |= is_last_chance;
    } else if (delivery == DELIVERY_REFUSED) {
        back_off(sink, entry);
    } else {
        if (delivery == DELIVERY_DONE && entry->parcel.urgent) {
            backlog_hasten(backlog);
        }
        sink->dropped += delivery != DELIVERY_DONE;
        settle(sink, entry, delivery == DELIVERY_DONE ? OUTCOME_DELIVERED : OUTCOME_LOST);
    }
    update_health(sink);
    pthread_cond_broadcast(&sink->changed);
}

/* At the finish, a parcel that was refused gets no more turns than the patience allows. */
static bool has_no_more_to_try(const struct sink *sink, double due_s)
{
    const struct backlog *backlog = &sink->backlog;
    return isfinite(sink->give_up_s) &&
           (backlog->count == 0 || (backlog->count == backlog->refused_count && sink->failing &&
                                    fmax(due_s, monotonic_now()) > sink->give_up_s));
}

static void *run(void *context)
{
    struct sink *sink = context;
    double idle_s = monotonic_now();
    pthread_mutex_lock(&sink->mutex);
    while (!sink->abandoned && !sink->given_up) {
        double due_s = 0;
        struct entry *entry = backlog_next(&sink->backlog, &due_s);
        const double busy_until_s = sink->destination.busy_until_s != NULL
                                        ? atomic_load(sink->destination.busy_until_s)
                                        : 0;
        const double resume_s = fmax(fmin(sink->resume_s, sink->give_up_s), busy_until_s);
        if (sink->reopen_wanted) {
            reopen_destination(sink);
        } else if (has_no_more_to_try(sink, due_s) || busy_until_s > sink->give_up_s) {
            if (sink->backlog.busy_count == 0) {
                break;
            }
            condition_wait_until(&sink->changed, &sink->mutex, INFINITY);
        } else if (resume_s > monotonic_now()) {
            condition_wait_until(&sink->changed, &sink->mutex, resume_s);
        } else if (due_s <= monotonic_now()) {
            deliver(sink, entry);
            idle_s = monotonic_now() + SETTLE_S;
        } else if (!condition_wait_until(&sink->changed, &sink->mutex, fmin(idle_s, due_s))) {
            sink->overflowing &= sink->backlog.count > 0;
            check_while_idle(sink);
            idle_s = monotonic_now() + RETRY_S;
        }
    }
    if (sink->running_count == 1) {
        finish_destination(sink);
    }
    sink->running_count--;
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->mutex);
    return NULL;
}

static void release(struct sink *sink)
{
    backlog_free(&sink->backlog);
    sink->destination.destroy(sink->destination.context);
    pthread_cond_destroy(&sink->changed);
    pthread_mutex_destroy(&sink->mutex);
    free(sink);
}

struct sink *sink_create(const struct sink_config *config, struct destination destination,
                         struct error *error)
{
    struct sink *sink = calloc(1, sizeof *sink);
    if (sink == NULL) {
        destination.destroy(destination.context);
        fail(error, "out of memory");
        return NULL;
    }
    sink->config = *config;
    sink->destination = destination;
    sink->give_up_s = INFINITY;
    sink->failing_since_s = NAN;
    snprintf(sink->name, sizeof sink->name, "%s", config->name);
    pthread_mutex_init(&sink->mutex, NULL);
    condition_init(&sink->changed);
    backlog_init(&sink->backlog, destination.is_concurrent ? BACKLOG_MAX_LANES : 1);
    pthread_mutex_lock(&sink->mutex);
    const bool started = config->capacity == 0 || add_thread(sink);
    pthread_mutex_unlock(&sink->mutex);
    if (!started) {
        release(sink);
        fail(error, "cannot start a thread for %s", config->name);
        return NULL;
    }
    return sink;
}

/* Waits for a change. False if the caller is to wait no more. */
static bool await_change(struct sink *sink)
{
    if (sink->config.is_stopping != NULL && sink->config.is_stopping()) {
        return false;
    }
    condition_wait_until(&sink->changed, &sink->mutex, monotonic_now() + STOP_POLL_S);
    return true;
}

/* The parcel that must go for the queue to keep its bounds. May be NULL. */
static struct entry *find_excess(const struct sink *sink)
{
    const struct backlog *backlog = &sink->backlog;
    if (backlog->urgent_count > SINK_MAX_URGENT_PARCELS) {
        return backlog_oldest(backlog, true);
    }
    const bool has_others = backlog->count > backlog->urgent_count;
    return backlog->count > sink->config.capacity && has_others ? backlog_oldest(backlog, false)
                                                                : NULL;
}

static bool has_room(const struct sink *sink, const struct parcel *parcel)
{
    const struct backlog *backlog = &sink->backlog;
    const bool holds_only_alerts = parcel->urgent && backlog->count == backlog->urgent_count;
    return backlog->count < (holds_only_alerts ? SINK_MAX_URGENT_PARCELS : sink->config.capacity);
}

static void enqueue(struct sink *sink, const struct parcel *parcel)
{
    struct entry *outdated = backlog_find_outdated(&sink->backlog, parcel);
    if (outdated != NULL) {
        backlog_remove(&sink->backlog, outdated);
    }
    while (!sink->config.live && !sink->failing && !has_room(sink, parcel) && await_change(sink)) {
    }
    sink->dropped += !backlog_add(&sink->backlog, parcel, monotonic_now());
    struct entry *excess = find_excess(sink);
    if (excess != NULL) {
        settle(sink, excess, OUTCOME_LOST);
        sink->dropped++;
        if (!sink->overflowing) {
            notice("%s: %zu records are waiting, so the oldest are being dropped", sink->name,
                   sink->backlog.count);
        }
        sink->overflowing = true;
    }
    pthread_cond_broadcast(&sink->changed);
}

void sink_send(struct sink *sink, const struct parcel *parcel)
{
    pthread_mutex_lock(&sink->mutex);
    if (sink->config.capacity > 0) {
        enqueue(sink, parcel);
    } else {
        sink->dropped += attempt(sink, parcel, false) != DELIVERY_DONE;
        update_health(sink);
    }
    pthread_mutex_unlock(&sink->mutex);
}

void sink_reopen(struct sink *sink)
{
    pthread_mutex_lock(&sink->mutex);
    sink->reopen_wanted = true;
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->mutex);
}

struct destination_status sink_status(struct sink *sink)
{
    pthread_mutex_lock(&sink->mutex);
    const double now_s = monotonic_now();
    const struct backlog *backlog = &sink->backlog;
    const double busy_since_s = backlog->busy_count > 0 ? backlog->busy[0]->started_s : NAN;
    const bool stuck = now_s - busy_since_s > STUCK_S + sink->config.longest_delivery_s;
    const double since_s = fmin(sink->failing_since_s, stuck ? busy_since_s : NAN);
    struct destination_status status = {
        .state = sink->closed     ? DESTINATION_CLOSED
                 : isnan(since_s) ? DESTINATION_OK
                                  : DESTINATION_FAILING,
        .waiting = backlog->count,
        .dropped = sink->dropped,
        .failing_for_s = now_s - since_s,
    };
    snprintf(status.name, sizeof status.name, "%.*s", (int)sizeof status.name - 1, sink->name);
    snprintf(status.error, sizeof status.error, "%.*s", (int)sizeof status.error - 1,
             stuck            ? "it has stopped taking records"
             : isnan(since_s) ? ""
                              : sink->error.text);
    pthread_mutex_unlock(&sink->mutex);
    return status;
}

static void await_thread(struct sink *sink, double deadline_s)
{
    pthread_cond_broadcast(&sink->changed);
    while (sink->running_count > 0 &&
           condition_wait_until(&sink->changed, &sink->mutex, deadline_s)) {
    }
}

static void abandon(struct sink *sink)
{
    if (sink->running_count > 0 && !sink->abandoned) {
        sink->abandoned = true;
        if (sink->destination.interrupted != NULL) {
            atomic_store(sink->destination.interrupted, true);
        }
        await_thread(sink, monotonic_now() + INTERRUPT_GRACE_S);
    }
}

void sink_end(struct sink *sink)
{
    pthread_mutex_lock(&sink->mutex);
    sink->give_up_s = fmin(sink->give_up_s, monotonic_now() + sink->config.patience_s);
    pthread_cond_broadcast(&sink->changed);
    pthread_mutex_unlock(&sink->mutex);
}

void sink_await(struct sink *sink)
{
    pthread_mutex_lock(&sink->mutex);
    while (sink->running_count > 0 && await_change(sink)) {
    }
    pthread_mutex_unlock(&sink->mutex);
}

bool sink_finish(struct sink *sink, double deadline_s)
{
    sink_end(sink);
    pthread_mutex_lock(&sink->mutex);
    if (sink->config.capacity == 0) {
        finish_destination(sink);
    }
    await_thread(sink, deadline_s);
    abandon(sink);
    size_t kept = 0;
    size_t owed = 0;
    for (struct entry *entry = TAILQ_FIRST(&sink->backlog.entries); entry != NULL;
         entry = TAILQ_NEXT(entry, link)) {
        kept += entry->parcel.ticket != 0;
        owed += !entry->parcel.is_fleeting;
    }
    if (kept > 0) {
        notice("%s: %zu alert%s kept for the next start", sink->name, kept,
               kept == 1 ? " is" : "s are");
    }
    const uint64_t lost = sink->dropped - sink->excused + owed;
    if (lost > 0 && !sink->closed) {
        notice("%s: %" PRIu64 " record%s not delivered", sink->name, lost,
               lost == 1 ? " was" : "s were");
    }
    const bool whole = lost == 0 && !sink->finish_failed;
    pthread_mutex_unlock(&sink->mutex);
    return whole;
}

void sink_destroy(struct sink *sink)
{
    if (sink == NULL) {
        return;
    }
    pthread_mutex_lock(&sink->mutex);
    abandon(sink);
    const bool stuck = sink->running_count > 0;
    sink->config.on_settled = NULL;
    pthread_mutex_unlock(&sink->mutex);
    for (size_t i = 0; i < sink->thread_count; i++) {
        if (stuck) {
            pthread_detach(sink->threads[i]);
        } else {
            pthread_join(sink->threads[i], NULL);
        }
    }
    if (!stuck) {
        release(sink);
    }
}
