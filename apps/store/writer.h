/* The store's thread, so that no other waits for the disk. It does jobs in the order of their
 * coming, and a chore once a second. */
#pragma once

#include <stdbool.h>

/* The first member of a larger struct, which `run` may free. */
struct job {
    void (*run)(struct job *job);
    struct job *next;
};

struct writer;

/* NULL when out of memory or threads. */
struct writer *writer_create(void (*chore)(void *context), void *context);

/* Any thread may call it. False if thousands are waiting, and the job is then still the caller's.
 */
bool writer_submit(struct writer *writer, struct job *job);

/* Waits until no job is left. `deadline_s` is a time of monotonic_now, or INFINITY. */
bool writer_drain(struct writer *writer, double deadline_s);

/* How long the present job or chore has taken; 0 between them. */
double writer_busy_s(struct writer *writer);

/* Does the jobs, and the chore once more. False if that is not done in time: the thread is then
 * left behind, and all that it uses must be. */
bool writer_destroy(struct writer *writer, double deadline_s);
