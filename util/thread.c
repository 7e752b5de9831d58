#include "util/thread.h"

#include <math.h>
#include <sched.h>
#include <signal.h>
#include <time.h>

static struct timespec timespec_of(double seconds)
{
    const double whole = floor(seconds);
    return (struct timespec){.tv_sec = (time_t)whole, .tv_nsec = (long)((seconds - whole) * 1e9)};
}

bool thread_start(pthread_t *thread, void *(*run)(void *), void *context)
{
    sigset_t all;
    sigset_t previous;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &previous);
    const bool started = pthread_create(thread, NULL, run, context) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return started;
}

unsigned core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1;
}

void condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s)
{
    /* NOLINTBEGIN(bugprone-spuriously-wake-up-functions,cert-con*): the callers loop. */
    if (isinf(deadline_s)) {
        return pthread_cond_wait(condition, mutex) == 0;
    }
    const struct timespec deadline = timespec_of(deadline_s);
    return pthread_cond_timedwait(condition, mutex, &deadline) == 0;
    /* NOLINTEND(bugprone-spuriously-wake-up-functions,cert-con*) */
}

void sleep_for(double seconds)
{
    const struct timespec duration = timespec_of(fmax(seconds, 0));
    nanosleep(&duration, NULL);
}
