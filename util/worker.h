/* A thread for slow work, so that no other waits for it. It does jobs in the order of their coming,
 * and a chore once a second. */
#pragma once

#include <stdbool.h>

/* The first member of a larger struct, which `run` may free. */
struct job {
    void (*run)(struct job *job);
    struct job *next;
};

struct worker;

/* `chore` may be NULL. Returns NULL when out of memory or threads. */
struct worker *worker_create(void (*chore)(void *context), void *context);

/* Any thread may call it. False if thousands are waiting, and the job is then still the caller's.
 */
bool worker_submit(struct worker *worker, struct job *job);

/* Waits until no job is left. `deadline_s` is a time of monotonic_now, or INFINITY. */
bool worker_drain(struct worker *worker, double deadline_s);

/* How long the present job or chore has taken; 0 between them. */
double worker_busy_s(struct worker *worker);

/* Does the jobs, and the chore once more. False if that is not done in time: the thread is then
 * left behind, and all that it uses must be. */
bool worker_destroy(struct worker *worker, double deadline_s);
