/* What outlasts a crash or a power cut: the frames from which the tracker is rebuilt, the SIT
 * numbers, and the outbox (docs/delivery.md).
 *
 * A failure is told once, shows in the status, and never stops the caller. Every function accepts a
 * NULL state, and then keeps nothing. It is for one thread, but for outbox_settle. */
#pragma once

#include "apps/tracker/tracker.h"

struct state;

/* `owner` tells this station from others that use the folder. NULL only when out of memory. */
struct state *state_create(const char *folder, const char *owner);
void state_destroy(struct state *state);

/* Another file of the folder, which a station has left since the last visit to it, or NULL. Destroy
 * it soon: that station cannot start meanwhile. */
struct state *state_visit_next(struct state *state);

/* Of the file, which no other running station has. NULL while there is none. */
const char *state_path(const struct state *state);

void state_status(struct state *state, struct destination_status *status);

struct saved_frame {
    const char *record;  /* as a line of the JSON log */
    bool is_distress;    /* or its cancellation: it is kept longest */
    double boot_clock_s; /* NAN unless it is of this boot */
    struct beacon_summary beacon;
};

/* What is added between these two is kept whole or not at all. When `durable`, it is on the disk at
 * the commit; otherwise only a power cut within the next minute could lose it. */
void state_begin(struct state *state, bool durable);
bool state_commit(struct state *state);

void state_add_frame(struct state *state, const struct saved_frame *frame);

/* `first` is the number that the user asked to begin with. */
void state_set_sit_number(struct state *state, const char *destination, unsigned first,
                          unsigned long next);

/* Reads what earlier runs kept, oldest first. */
void state_read_frames(struct state *state,
                       void (*callback)(void *context, const struct saved_frame *frame),
                       void *context);

/* The next number; or `first`, if none was kept or the user has asked for another beginning. */
unsigned long state_sit_number(struct state *state, const char *destination, unsigned first);
