/* The clocks of a process under simulated_time. */
#pragma once

#include "tests/clock/protocol.h"

#include <time.h>

/* For a function that takes the place of the C library's. */
#define REPLACEMENT __attribute__((visibility("default")))

/* Takes any clock but those of CPU time. */
int64_t simulated_ns(clockid_t clock);

/* Some give the largest time there is for "never". This is the year 2106, and two can be added. */
static inline int64_t ns_of(const struct timespec *time)
{
    return (time->tv_sec < UINT32_MAX ? time->tv_sec : UINT32_MAX) * NS_PER_S + time->tv_nsec;
}

static inline struct timespec timespec_of(int64_t ns)
{
    return (struct timespec){.tv_sec = ns / NS_PER_S, .tv_nsec = ns % NS_PER_S};
}

/* Returns a descriptor that becomes readable at the deadline, or -1 if none is to be had. It is
 * safe in a signal handler, and hidden from the sanitizers, as withdraw() is. */
int submit(struct time_request request);
void withdraw(int descriptor);
