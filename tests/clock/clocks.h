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

/* Returns a descriptor that hangs up at the deadline or before, or -1 if none is to be had. */
int open_timer(int64_t deadline_ns);

/* Leaves errno alone, and is hidden from the sanitizers. */
void close_quietly(int descriptor);

/* Moves every clock on at once. tests/running.py calls it. */
void simulated_leap(int64_t ns);
