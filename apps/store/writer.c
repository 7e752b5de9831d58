#include "apps/store/writer.h"

#include "util/thread.h"
#include "util/utc.h"

#include <math.h>
#include <stdlib.h>

#define CHORE_INTERVAL_S 1.0
/* Of a few kilobytes each, behind a disk that has stopped. */
enum { MOST_JOBS = 10000 };

struct writer {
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
static void work_unlocked(struct writer *writer, struct job *job)
{
    writer->busy_since_s = monotonic_now();
    pthread_mutex_unlock(&writer->mutex);
    if (job != NULL) {
        job->run(job);
    } else {
        writer->chore(writer->context);
    }
    pthread_mutex_lock(&writer->mutex);
    writer->busy_since_s = NAN;
}

static void *work(void *context)
{
    struct writer *writer = context;
    double chore_s = monotonic_now() + CHORE_INTERVAL_S;
    pthread_mutex_lock(&writer->mutex);
    while (writer->phase == RUNNING || writer->first != NULL) {
        struct job *job = writer->first;
        if (job != NULL) {
            writer->first = job->next;
            writer->end = job->next != NULL ? writer->end : &writer->first;
            work_unlocked(writer, job);
            writer->count--;
            pthread_cond_broadcast(&writer->changed);
        } else {
            condition_wait_until(&writer->changed, &writer->mutex, chore_s);
        }
        if (monotonic_now() >= chore_s) {
            work_unlocked(writer, NULL);
            chore_s = monotonic_now() + CHORE_INTERVAL_S;
        }
    }
    work_unlocked(writer, NULL);
    writer->phase = STOPPED;
    pthread_cond_broadcast(&writer->changed);
    pthread_mutex_unlock(&writer->mutex);
    return NULL;
}

struct writer *writer_create(void (*chore)(void *context), void *context)
{
    struct writer *writer = malloc(sizeof *writer);
    if (writer == NULL) {
        return NULL;
    }
    *writer = (struct writer){
        .chore = chore, .context = context, .end = &writer->first, .busy_since_s = NAN};
    pthread_mutex_init(&writer->mutex, NULL);
    condition_init(&writer->changed);
    if (!thread_start(&writer->thread, work, writer)) {
        free(writer);
        return NULL;
    }
    return writer;
}

bool writer_submit(struct writer *writer, struct job *job)
{
    pthread_mutex_lock(&writer->mutex);
    const bool has_room = writer->count < MOST_JOBS;
    if (has_room) {
        job->next = NULL;
        *writer->end = job;
        writer->end = &job->next;
        writer->count++;
        pthread_cond_broadcast(&writer->changed);
    }
    pthread_mutex_unlock(&writer->mutex);
    return has_room;
}

bool writer_drain(struct writer *writer, double deadline_s)
{
    pthread_mutex_lock(&writer->mutex);
    while ((writer->count > 0 || writer->phase == STOPPING) &&
           condition_wait_until(&writer->changed, &writer->mutex, deadline_s)) {
    }
    const bool drained = writer->count == 0 && writer->phase != STOPPING;
    pthread_mutex_unlock(&writer->mutex);
    return drained;
}

double writer_busy_s(struct writer *writer)
{
    pthread_mutex_lock(&writer->mutex);
    const double busy_s = fmax(monotonic_now() - writer->busy_since_s, 0);
    pthread_mutex_unlock(&writer->mutex);
    return busy_s;
}

bool writer_destroy(struct writer *writer, double deadline_s)
{
    pthread_mutex_lock(&writer->mutex);
    writer->phase = STOPPING;
    pthread_cond_broadcast(&writer->changed);
    pthread_mutex_unlock(&writer->mutex);
    if (!writer_drain(writer, deadline_s)) {
        pthread_detach(writer->thread);
        return false;
    }
    pthread_join(writer->thread, NULL);
    pthread_cond_destroy(&writer->changed);
    pthread_mutex_destroy(&writer->mutex);
    free(writer);
    return true;
}
