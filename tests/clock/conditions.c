/* The C library's timed waits between threads. One that waits on a condition polls an eventfd
 * in its place, and a signal to the condition writes to that. */
#include "tests/clock/clocks.h"

#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef int waking(pthread_cond_t *condition);

struct sleeper {
    const pthread_cond_t *condition;
    int descriptor;
    LIST_ENTRY(sleeper) link;
};

static LIST_HEAD(, sleeper) sleepers;

/* No mutex, which ThreadSanitizer would take for an order between the program's threads. */
static atomic_flag is_locked = ATOMIC_FLAG_INIT;

static void lock(void)
{
    while (atomic_flag_test_and_set(&is_locked)) {
        sched_yield();
    }
}

static void unlock(void)
{
    atomic_flag_clear(&is_locked);
}

static void forget_other_threads(void)
{
    LIST_INIT(&sleepers);
    unlock();
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, forget_other_threads);
}

/* On x86-64, dlsym alone can give the version for programs older than glibc 2.3.2. */
static waking *real_broadcast(void)
{
    static void *_Atomic found;
    if (found == NULL) {
        void *versioned = dlvsym(RTLD_NEXT, "pthread_cond_broadcast", "GLIBC_2.3.2");
        found = versioned != NULL ? versioned : dlsym(RTLD_NEXT, "pthread_cond_broadcast");
    }
    return __extension__(waking *) found;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved. */
REPLACEMENT int pthread_cond_broadcast(pthread_cond_t *condition)
{
    const struct sleeper *sleeper = NULL;
    lock();
    LIST_FOREACH(sleeper, &sleepers, link)
    {
        if (sleeper->condition == condition) {
            syscall(SYS_write, sleeper->descriptor, &(uint64_t){1}, sizeof(uint64_t));
        }
    }
    unlock();
    return real_broadcast()(condition);
}

/* POSIX lets it wake more than one. */
REPLACEMENT int pthread_cond_signal(pthread_cond_t *condition)
{
    return pthread_cond_broadcast(condition);
}

REPLACEMENT int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                       clockid_t clock, const struct timespec *deadline)
{
    const int64_t left_ns = ns_of(deadline) - simulated_ns(clock);
    if (left_ns <= 0) {
        pthread_mutex_unlock(mutex);
        pthread_mutex_lock(mutex);
        return ETIMEDOUT;
    }
    struct sleeper sleeper = {.condition = condition,
                              .descriptor = (int)syscall(SYS_eventfd2, 0, EFD_CLOEXEC)};
    lock();
    LIST_INSERT_HEAD(&sleepers, &sleeper, link);
    unlock();
    pthread_mutex_unlock(mutex);
    const struct timespec left = timespec_of(left_ns);
    ppoll(&(struct pollfd){sleeper.descriptor, POLLIN, 0}, 1, &left, NULL);
    lock();
    LIST_REMOVE(&sleeper, link);
    unlock();
    close_quietly(sleeper.descriptor);
    pthread_mutex_lock(mutex);
    return simulated_ns(clock) >= ns_of(deadline) ? ETIMEDOUT : 0;
}

/* A condition does not tell which clock it is on, but the deadline is nearest that clock's time. */
REPLACEMENT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                       const struct timespec *deadline)
{
    const int64_t from_utc_ns = llabs(ns_of(deadline) - simulated_ns(CLOCK_REALTIME));
    const int64_t from_monotonic_ns = llabs(ns_of(deadline) - simulated_ns(CLOCK_MONOTONIC));
    const clockid_t clock = from_utc_ns < from_monotonic_ns ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    return pthread_cond_clockwait(condition, mutex, clock, deadline);
}

/* It looks once a tick. Python's locks wait here. */
REPLACEMENT int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline)
{
    while (sem_trywait(semaphore) != 0) {
        if (simulated_ns(clock) >= ns_of(deadline)) {
            errno = ETIMEDOUT;
            return -1;
        }
        if (poll(NULL, 0, 1) != 0) {
            return -1;
        }
    }
    return 0;
}

REPLACEMENT int sem_timedwait(sem_t *semaphore, const struct timespec *deadline)
{
    return sem_clockwait(semaphore, CLOCK_REALTIME, deadline);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
