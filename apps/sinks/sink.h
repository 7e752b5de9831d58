/* A bounded queue, and threads that empty it into a destination that may be slow or failing. */
#pragma once

#include "apps/tracker/parcel.h"
#include "apps/tracker/record.h"
#include "util/error.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

/* Alerts of about 3 kB. They wait even in a queue that is full. */
enum { SINK_MAX_URGENT_PARCELS = 10000 };

enum delivery {
    DELIVERY_DONE,
    DELIVERY_LATER,   /* failed for now: the parcel stays queued */
    DELIVERY_REFUSED, /* this parcel failed, and another may not: an urgent one is tried again */
    DELIVERY_CLOSED,  /* failed for good, like all that will follow */
};

/* All but `destroy` run on the sink's thread. Only `deliver` and `destroy` are
 * required. */
struct destination {
    void *context;
    enum delivery (*deliver)(void *context, const struct parcel *parcel, struct error *error);
    /* Soon after the queue empties, then twice a second. False if the destination is down. */
    bool (*idle)(void *context, struct error *error);
    void (*reopen)(void *context); /* between two parcels */
    bool (*finish)(void *context, struct error *error);
    void (*destroy)(void *context);
    atomic_bool *interrupted; /* another thread sets it, for a delivery to give up now */
    /* A time of monotonic_now before which the destination has asked to be sent nothing. May be
     * NULL. */
    const _Atomic double *busy_until_s;

    /* Several threads may deliver at once, so that one slow parcel holds up no other beacon's. It
     * then has no `idle` or `reopen`. */
    bool is_concurrent;
};

enum outcome {
    OUTCOME_DELIVERED,
    OUTCOME_EXCUSED, /* it failed, and was to be tried only once */
    OUTCOME_LOST,
};

struct sink_config {
    const char *name; /* for notices */
    size_t capacity;  /* in parcels; 0 for no queue and no thread, so that the caller delivers */
    bool live; /* a full queue drops a parcel; otherwise the caller waits unless delivery fails */
    double patience_s; /* how long a failing destination is tried at the finish */
    double retry_s;    /* how long a refused parcel is tried; with 0, one try is all it is owed */
    double longest_delivery_s; /* beyond the usual few seconds, before it counts as stuck */

    bool (*is_stopping)(void); /* ends any wait of the caller's; may be NULL */

    /* Is told of each urgent parcel once it is delivered or lost, on any thread. May be NULL. */
    void (*on_settled)(void *context, const struct parcel *parcel, enum outcome outcome);
    void *context;
};

struct sink;

/* Takes the destination over, even on failure, when it returns NULL. */
struct sink *sink_create(const struct sink_config *config, struct destination destination,
                         struct error *error);

/* Copies the parcel. */
void sink_send(struct sink *sink, const struct parcel *parcel);

/* Takes effect before the next delivery. */
void sink_reopen(struct sink *sink);

struct destination_status sink_status(struct sink *sink);

/* Tells that nothing more will be sent, so that several sinks can finish side by side. */
void sink_end(struct sink *sink);

/* After sink_end: waits until it has done all that it will, or `is_stopping`. */
void sink_await(struct sink *sink);

/* Delivers what is queued until `deadline_s`, a time of monotonic_now or INFINITY. False if a
 * parcel was ever lost; it has said why. */
bool sink_finish(struct sink *sink, double deadline_s);

/* A thread that is stuck in its destination is left behind, with its memory. Accepts NULL. */
void sink_destroy(struct sink *sink);
