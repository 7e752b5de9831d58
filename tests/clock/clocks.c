/* The C library's ways to read the time. A program that has $RX406_MOCK finds two numbers in the
 * file `clock` there: the seconds to add to its UTC, and to its boot clock. */
#include "tests/clock/clocks.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

/* So that no two readings are equal, and a loop that only reads the clock comes to an end. */
enum { READING_NS = 1000 };

static struct shared_time *_Atomic shared;
/* Copied at the start, since getenv can crash while another thread changes the environment. */
static char keeper_folder[NAME_MAX];
static char shift_path[PATH_MAX]; /* "" for none */

static _Noreturn void give_up(void)
{
    static const char text[] = "the keeper of the simulated time is gone\n";
    syscall(SYS_write, STDERR_FILENO, text, sizeof text - 1);
    _exit(EXIT_FAILURE);
}

/* Another library's constructor may need the time before this has run as one. */
__attribute__((constructor)) static void attach(void)
{
    if (shared != NULL) {
        return;
    }
    const char *folder = getenv(TIME_VARIABLE);
    snprintf(keeper_folder, sizeof keeper_folder, "%s", folder != NULL ? folder : "");
    const char *mock_folder = getenv("RX406_MOCK");
    if (mock_folder != NULL) {
        snprintf(shift_path, sizeof shift_path, "%s/clock", mock_folder);
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, TIME_FILE_FORMAT, keeper_folder);
    const int file = open(path, O_RDWR | O_CLOEXEC);
    void *page = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (page == MAP_FAILED) {
        give_up();
    }
    close(file);
    shared = page;
}

static int64_t shift_ns(clockid_t clock)
{
    if (shift_path[0] == '\0') {
        return 0;
    }
    const int cause = errno;
    char text[PATH_MAX];
    FILE *file = fopen(shift_path, "re");
    double shift_s = 0;
    if (file != NULL) {
        char *rest = fgets(text, sizeof text, file);
        shift_s = rest != NULL ? strtod(rest, &rest) : 0;
        shift_s = rest != NULL && clock == CLOCK_BOOTTIME ? strtod(rest, NULL) : shift_s;
        fclose(file);
    }
    errno = cause;
    return (int64_t)(shift_s * (double)NS_PER_S);
}

int64_t simulated_ns(clockid_t clock)
{
    attach();
    const int64_t now_ns = atomic_fetch_add(&shared->monotonic_ns, READING_NS) + READING_NS;
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
        return now_ns + shared->utc_ahead_ns + shift_ns(CLOCK_REALTIME);
    case CLOCK_BOOTTIME:
        return now_ns + shared->boot_ahead_ns + shift_ns(CLOCK_BOOTTIME);
    default:
        return now_ns;
    }
}

int open_timer(int64_t deadline_ns)
{
    const int64_t ticks = shared->ticks;
    const int64_t left_ns = deadline_ns - shared->monotonic_ns;
    const int64_t due_tick = ticks + (left_ns > 0 ? (left_ns + TICK_NS - 1) / TICK_NS : 1);
    const int descriptor = open_bell(keeper_folder, due_tick, O_RDONLY);
    /* It may have rung already. */
    if (shared->ticks != ticks || shared->monotonic_ns >= deadline_ns) {
        ring_bell(keeper_folder, due_tick);
    }
    return descriptor;
}

REPLACEMENT void simulated_leap(int64_t ns)
{
    shared->monotonic_ns += ns;
    shared->ticks++;
    for (int tick = 0; tick < BELL_COUNT; tick++) {
        ring_bell(keeper_folder, tick);
    }
}

void close_quietly(int descriptor)
{
    const int cause = errno;
    syscall(SYS_close, descriptor);
    errno = cause;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved. */
REPLACEMENT int clock_gettime(clockid_t clock, struct timespec *now)
{
    if (clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID) {
        return (int)syscall(SYS_clock_gettime, clock, now);
    }
    *now = timespec_of(simulated_ns(clock));
    return 0;
}

REPLACEMENT int gettimeofday(struct timeval *now, void *zone)
{
    (void)zone;
    const struct timespec precise = timespec_of(simulated_ns(CLOCK_REALTIME));
    TIMESPEC_TO_TIMEVAL(now, &precise);
    return 0;
}

REPLACEMENT time_t time(time_t *copy)
{
    const time_t now_s = simulated_ns(CLOCK_REALTIME) / NS_PER_S;
    if (copy != NULL) {
        *copy = now_s;
    }
    return now_s;
}

REPLACEMENT unsigned alarm(unsigned seconds)
{
    const int64_t now_ns = simulated_ns(CLOCK_MONOTONIC);
    int64_t left_ns = 0;
    for (struct alarm *entry = shared->alarms; entry < shared->alarms + MAX_ALARMS; entry++) {
        if (entry->process == getpid()) {
            left_ns = atomic_exchange(&entry->deadline_ns, 0) - now_ns;
            entry->process = 0;
        }
    }
    for (size_t i = 0; i < MAX_ALARMS && seconds > 0; i++) {
        if (atomic_compare_exchange_strong(&shared->alarms[i].process, &(pid_t){0}, getpid())) {
            shared->alarms[i].deadline_ns = now_ns + seconds * NS_PER_S;
            break;
        }
    }
    return left_ns > 0 ? (unsigned)((left_ns + NS_PER_S / 2) / NS_PER_S) : 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
