/* What outlasts a crash or a power cut: the tracker's memory, the outbox and the SIT numbers
 * (docs/delivery.md).
 *
 * A failure is told once, shows in the status, and never stops the caller. Once samples flow, only
 * the jobs of its writer may call what reads or writes the disk. */
#pragma once

#include "apps/tracker/record.h"
#include "util/worker.h"

struct state;

/* `owner` tells this station from others that use the folder. NULL only when out of memory. */
struct state *state_create(const char *folder, const char *owner);

/* False as for worker_destroy. Accepts NULL. */
bool state_destroy(struct state *state, double deadline_s);

struct worker *state_writer(const struct state *state);

/* A file of the folder that no station is using, or NULL. It has no writer. Destroy it soon: its
 * station cannot start meanwhile. */
struct state *state_visit(const char *folder, unsigned index);

/* The same for another file of this one's folder, which a station has left since the last visit. */
struct state *state_visit_next(struct state *state);

/* Of the file, which no other running station has. NULL while there is none, or no state. */
const char *state_path(const struct state *state);

/* It never waits for the disk. */
struct destination_status state_status(struct state *state);

/* What is added between these two is kept whole or not at all. When `durable`, it is on the disk at
 * the commit; otherwise only a power cut within the next minute could lose it. */
void state_begin(struct state *state, bool durable);
bool state_commit(struct state *state);

/* `first` is the number that the user asked to begin with. */
void state_set_sit_number(struct state *state, const char *destination, unsigned first,
                          unsigned long next);

/* The next number; or `first`, if none was kept or the user has asked for another beginning. */
unsigned long state_sit_number(struct state *state, const char *destination, unsigned first);
