/* What simulated_time.c, which keeps the time, shares with the processes under it, into which it
 * preloads clocks.c, conditions.c and waits.c. */
#pragma once

#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Names a folder, with the bells and the file that holds `struct shared_time`. */
#define TIME_VARIABLE "SIMULATED_TIME"
#define TIME_FILE_FORMAT "%s/time"
#define BELL_FORMAT "%s/%d"

#define NS_PER_S INT64_C(1000000000)

/* Shorter than a dongle's transfer, so that its samples come evenly. */
#define TICK_NS (NS_PER_S / 40)

enum { BELL_COUNT = 128, MAX_ALARMS = 256 };

struct alarm {
    _Atomic pid_t process; /* 0 if the entry is free */
    _Atomic int64_t deadline_ns;
};

struct shared_time {
    _Atomic int64_t monotonic_ns;
    _Atomic int64_t ticks;
    int64_t utc_ahead_ns;
    int64_t boot_ahead_ns;
    struct alarm alarms[MAX_ALARMS];
};

/* A bell is a named pipe, and the ticks take turns at them. A thread waits for a tick by polling
 * its bell as a reader. The system calls are made directly, to hide them from the sanitizers. */
static inline int open_bell(const char *folder, int64_t tick, int mode)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, BELL_FORMAT, folder, (int)(tick % BELL_COUNT));
    return (int)syscall(SYS_openat, AT_FDCWD, path, mode | O_NONBLOCK | O_CLOEXEC);
}

/* The readers of a pipe get POLLHUP when a writer has come and gone. */
static inline void ring_bell(const char *folder, int64_t tick)
{
    syscall(SYS_close, open_bell(folder, tick, O_WRONLY));
}
