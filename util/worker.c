#include "util/worker.h"

#include "util/thread.h"
#include "util/utc.h"

#include <math.h>
#include <stdlib.h>

#define CHORE_INTERVAL_S 1.0
/* Of a few kilobytes each, behind a disk that has stopped. */
enum { MOST_JOBS = 10000 };

struct worker {
    void (*chore)(void *context);
    void *context;
    pthread_t thread;

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    struct job *first;
    struct job **end;
    size_t count; /* with the one that is running */
    double busy_since_s;
    enum { RUNNING, STOPPING, STOPPED } phase;
};

/* Does the chore if there is no job. */
static void work_unlocked(struct worker *worker, struct job *job)
{
    worker->busy_since_s = monotonic_now();
    pthread_mutex_unlock(&worker->mutex);
    if (job != NULL) {
        job->run(job);
    } else if (worker->chore != NULL) {
        worker->chore(worker->context);
    }
    pthread_mutex_lock(&worker->mutex);
    worker->busy_since_s = NAN;
}

static void *work(void *context)
{
    struct worker *worker = context;
    double chore_s = monotonic_now() + CHORE_INTERVAL_S;
    pthread_mutex_lock(&worker->mutex);
    while (worker->phase == RUNNING || worker->first != NULL) {
        struct job *job = worker->first;
        if (job != NULL) {
            worker->first = job->next;
            worker->end = job->next != NULL ? worker->end : &worker->first;
            work_unlocked(worker, job);
            worker->count--;
            pthread_cond_broadcast(&worker->changed);
        } else {
            condition_wait_until(&worker->changed, &worker->mutex, chore_s);
        }
        if (monotonic_now() >= chore_s) {
            work_unlocked(worker, NULL);
            chore_s = monotonic_now() + CHORE_INTERVAL_S;
        }
    }
    work_unlocked(worker, NULL);
    worker->phase = STOPPED;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->mutex);
    return NULL;
}

struct worker *worker_create(void (*chore)(void *context), void *context)
{
    struct worker *worker = malloc(sizeof *worker);
    if (worker == NULL) {
        return NULL;
    }
    *worker = (struct worker){
        .chore = chore, .context = context, .end = &worker->first, .busy_since_s = NAN};
    pthread_mutex_init(&worker->mutex, NULL);
    condition_init(&worker->changed);
    if (!thread_start(&worker->thread, work, worker)) {
        free(worker);
        return NULL;
    }
    return worker;
}

bool worker_submit(struct worker *worker, struct job *job)
{
    pthread_mutex_lock(&worker->mutex);
    const bool has_room = worker->count < MOST_JOBS;
    if (has_room) {
        job->next = NULL;
        *worker->end = job;
        worker->end = &job->next;
        worker->count++;
        pthread_cond_broadcast(&worker->changed);
    }
    pthread_mutex_unlock(&worker->mutex);
    return has_room;
}

bool worker_drain(struct worker *worker, double deadline_s)
{
    pthread_mutex_lock(&worker->mutex);
    while ((worker->count > 0 || worker->phase == STOPPING) &&
           condition_wait_until(&worker->changed, &worker->mutex, deadline_s)) {
    }
    const bool drained = worker->count == 0 && worker->phase != STOPPING;
    pthread_mutex_unlock(&worker->mutex);
    return drained;
}

double worker_busy_s(struct worker *worker)
{
    pthread_mutex_lock(&worker->mutex);
    const double busy_s = fmax(monotonic_now() - worker->busy_since_s, 0);
    pthread_mutex_unlock(&worker->mutex);
    return busy_s;
}

bool worker_destroy(struct worker *worker, double deadline_s)
{
    pthread_mutex_lock(&worker->mutex);
    worker->phase = STOPPING;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->mutex);
    if (!worker_drain(worker, deadline_s)) {
        pthread_detach(worker->thread);
        return false;
    }
    pthread_join(worker->thread, NULL);
    pthread_cond_destroy(&worker->changed);
    pthread_mutex_destroy(&worker->mutex);
    free(worker);
    return true;
}
