#include "apps/locator/solver.h"

#include "util/utc.h"
#include "util/worker.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A part of the time that a signal to stop allows. */
#define FINISH_S 1.0

enum { MOST_WAITING = 64, MOST_WAITING_WITHOUT_DISTRESS = 16 };

struct task {
    struct job job;
    struct solver *solver;
    struct inquiry inquiry;
    atomic_bool is_done;
    struct task *next;
};

struct solver {
    struct orbit_watch orbits; /* the worker's, if there is one */
    struct worker *worker;
    _Atomic enum satellite expected;
    struct task *first;
    struct task *last;
    size_t count;
};

static void watch_orbits(void *context)
{
    struct solver *solver = context;
    const enum satellite expected = solver->expected;
    orbit_watch_refresh(&solver->orbits);
    if (satellite_constellation(expected) != CONSTELLATION_OTHER) {
        orbit_watch_review(&solver->orbits, expected, utc_now());
    }
}

struct solver *solver_create(const struct text_list *orbit_paths, bool has_thread)
{
    struct solver *solver = calloc(1, sizeof *solver);
    if (solver == NULL) {
        return NULL;
    }
    solver->orbits.paths = orbit_paths;
    orbit_watch_refresh(&solver->orbits);
    if (has_thread && (solver->worker = worker_create(watch_orbits, solver)) == NULL) {
        solver_destroy(solver);
        return NULL;
    }
    return solver;
}

static struct task *take_first(struct solver *solver)
{
    struct task *task = solver->first;
    solver->first = task->next;
    solver->count--;
    return task;
}

/* A worker that is held up by a file is left behind, with all that it uses. */
void solver_destroy(struct solver *solver)
{
    if (solver == NULL ||
        (solver->worker != NULL && !worker_destroy(solver->worker, monotonic_now() + FINISH_S))) {
        return;
    }
    while (solver->first != NULL) {
        struct task *task = take_first(solver);
        evidence_free(&task->inquiry.evidence);
        free(task);
    }
    orbit_watch_free(&solver->orbits);
    free(solver);
}

bool solver_has_room(const struct solver *solver, bool is_distress)
{
    return solver->worker == NULL ||
           solver->count < (is_distress ? MOST_WAITING : MOST_WAITING_WITHOUT_DISTRESS);
}

static void run(struct job *job)
{
    struct task *task = (struct task *)job;
    inquiry_run(&task->inquiry, &task->solver->orbits);
    task->is_done = true;
}

void solver_submit(struct solver *solver, struct inquiry *inquiry)
{
    struct task *task = malloc(sizeof *task);
    if (task == NULL) {
        evidence_free(&inquiry->evidence);
        return;
    }
    *task = (struct task){.job.run = run, .solver = solver, .inquiry = *inquiry};
    *(solver->first != NULL ? &solver->last->next : &solver->first) = task;
    solver->last = task;
    solver->count++;
    if (solver->worker == NULL) {
        run(&task->job);
    } else if (!worker_submit(solver->worker, &task->job)) {
        task->is_done = true;
    }
}

bool solver_next(struct solver *solver, struct inquiry *inquiry)
{
    if (solver->first == NULL || !solver->first->is_done) {
        return false;
    }
    struct task *task = take_first(solver);
    *inquiry = task->inquiry;
    free(task);
    return true;
}

void solver_expect(struct solver *solver, enum satellite satellite)
{
    solver->expected = satellite;
}

bool solver_finish(struct solver *solver)
{
    return solver->worker != NULL ? worker_drain(solver->worker, monotonic_now() + FINISH_S)
                                  : !solver->orbits.has_failed;
}
