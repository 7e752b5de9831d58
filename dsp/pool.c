#include "dsp/pool.h"

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

enum { MAX_WORKERS = 7, WORKER_STACK_BYTES = 1 << 20 };

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t posted;
    pthread_cond_t finished;
    pthread_t workers[MAX_WORKERS];
    unsigned worker_count;
    bool closing;

    void (*job)(void *context, size_t index);
    void *context;
    size_t count;
    size_t started;
    size_t done;
};

/* Called with the lock held. */
static void take_jobs(struct pool *pool)
{
    while (pool->started < pool->count) {
        const size_t index = pool->started++;
        pthread_mutex_unlock(&pool->lock);
        pool->job(pool->context, index);
        pthread_mutex_lock(&pool->lock);
        if (++pool->done == pool->count) {
            pthread_cond_signal(&pool->finished);
        }
    }
}

static void *work(void *argument)
{
    struct pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    for (take_jobs(pool); !pool->closing; take_jobs(pool)) {
        pthread_cond_wait(&pool->posted, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void close_pool(void *object)
{
    struct pool *pool = object;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->worker_count; i++) {
        pthread_join(pool->workers[i], NULL);
    }
    pthread_cond_destroy(&pool->finished);
    pthread_cond_destroy(&pool->posted);
    pthread_mutex_destroy(&pool->lock);
}

struct pool *pool_create(struct arena *arena, unsigned threads)
{
    struct pool *pool = arena_calloc(arena, 1, sizeof *pool);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->posted, NULL);
    pthread_cond_init(&pool->finished, NULL);

    /* Signals belong to the application's threads. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    while (pool->worker_count + 1 < threads && pool->worker_count < MAX_WORKERS &&
           pthread_create(&pool->workers[pool->worker_count], &attributes, work, pool) == 0) {
        pool->worker_count++;
    }
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return arena_adopt(arena, pool, close_pool);
}

void pool_start(struct pool *pool, size_t count, void (*job)(void *context, size_t index),
                void *context)
{
    pthread_mutex_lock(&pool->lock);
    pool->job = job;
    pool->context = context;
    pool->count = count;
    pool->started = 0;
    pool->done = 0;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);
}

void pool_finish(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    take_jobs(pool);
    while (pool->done < pool->count) {
        pthread_cond_wait(&pool->finished, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
}
