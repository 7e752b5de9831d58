/* simulated_time COMMAND...
 *
 * Runs a command, and all that it starts, on clocks that move only while every one of their threads
 * is waiting. Work then takes no time, however slow or busy the machine is, and a wait takes little
 * real time. */
#include "tests/clock/family.h"
#include "tests/clock/protocol.h"

#include <err.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* The real time between ticks. The kernel's own delays go unseen, and this keeps the usual one,
 * TCP's 40 ms before an acknowledgement, to 0.5 s: well short of any time-out. */
#define PAUSE_NS (NS_PER_S / 500)

/* So much CPU time also makes a tick, or a thread that spins for another would hang both. */
#define LONGEST_WORK_S 0.5

enum { EXIT_SIGNALLED = 128, EXIT_NOT_RUN = 127 };

struct keeper {
    char folder[NAME_MAX];
    struct shared_time *time;
    double cpu_s; /* the family's, at the last tick */
};

static int64_t real_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

/* Anyone may use the bells, since a server started as root goes on as another user. */
static void make_bells(const char *folder)
{
    for (int number = 0; number < BELL_COUNT; number++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, BELL_FORMAT, folder, number);
        if (mkfifo(path, 0) != 0 || chmod(path, DEFFILEMODE) != 0) {
            err(EXIT_FAILURE, "%s", path);
        }
    }
}

static void open_keeper(struct keeper *keeper)
{
    const char *parent = getenv("TMPDIR");
    snprintf(keeper->folder, sizeof keeper->folder, "%s/time-XXXXXX", parent ? parent : "/tmp");
    if (mkdtemp(keeper->folder) == NULL ||
        chmod(keeper->folder, S_IRWXU | S_IXGRP | S_IXOTH) != 0) {
        err(EXIT_FAILURE, "%s", keeper->folder);
    }
    make_bells(keeper->folder);
    char path[PATH_MAX];
    snprintf(path, sizeof path, TIME_FILE_FORMAT, keeper->folder);
    const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0 || ftruncate(file, sizeof *keeper->time) != 0 ||
        (keeper->time = mmap(NULL, sizeof *keeper->time, PROT_READ | PROT_WRITE, MAP_SHARED, file,
                             0)) == MAP_FAILED) {
        err(EXIT_FAILURE, "%s", path);
    }
    close(file);
    const int64_t now_ns = real_ns(CLOCK_MONOTONIC);
    keeper->time->monotonic_ns = now_ns;
    keeper->time->utc_ahead_ns = real_ns(CLOCK_REALTIME) - now_ns;
    keeper->time->boot_ahead_ns = real_ns(CLOCK_BOOTTIME) - now_ns;
}

static void close_keeper(const struct keeper *keeper)
{
    char path[PATH_MAX];
    for (int number = 0; number < BELL_COUNT; number++) {
        snprintf(path, sizeof path, BELL_FORMAT, keeper->folder, number);
        unlink(path);
    }
    snprintf(path, sizeof path, TIME_FILE_FORMAT, keeper->folder);
    unlink(path);
    rmdir(keeper->folder);
}

static pid_t launch(const struct keeper *keeper, char *const *command)
{
    /* So that what a killed process leaves running stays in the family. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    const pid_t child = fork();
    if (child < 0) {
        err(EXIT_FAILURE, "fork");
    }
    if (child == 0) {
        /* AddressSanitizer wants to be the first library unless it is told otherwise. */
        char options[PATH_MAX];
        const char *given = getenv("ASAN_OPTIONS");
        snprintf(options, sizeof options, "verify_asan_link_order=0:%s", given ? given : "");
        setenv("ASAN_OPTIONS", options, 1);
        setenv("LD_PRELOAD", PRELOADED_LIBRARY, 1);
        setenv(TIME_VARIABLE, keeper->folder, 1);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execvp(command[0], command);
        err(EXIT_NOT_RUN, "%s", command[0]);
    }
    return child;
}

static void raise_alarms(struct shared_time *time)
{
    for (struct alarm *entry = time->alarms; entry < time->alarms + MAX_ALARMS; entry++) {
        int64_t deadline_ns = entry->deadline_ns;
        if (deadline_ns != 0 && deadline_ns <= time->monotonic_ns &&
            atomic_compare_exchange_strong(&entry->deadline_ns, &deadline_ns, 0)) {
            family_signal(atomic_exchange(&entry->process, 0), SIGALRM);
        }
    }
}

static void tick_if_due(struct keeper *keeper)
{
    const struct activity activity = family_activity();
    const bool is_due = activity.is_idle || activity.cpu_s - keeper->cpu_s > LONGEST_WORK_S;
    if (is_due) {
        keeper->time->monotonic_ns += TICK_NS;
        ring_bell(keeper->folder, ++keeper->time->ticks);
        raise_alarms(keeper->time);
    }
    if (is_due || activity.cpu_s < keeper->cpu_s) {
        keeper->cpu_s = activity.cpu_s;
    }
}

static bool has_ended(pid_t child, int *status)
{
    pid_t ended = 0;
    do {
        ended = waitpid(-1, status, WNOHANG);
    } while (ended > 0 && ended != child);
    return ended == child;
}

int main(int argc, char **argv)
{
    static struct keeper keeper;
    if (argc < 2) {
        errx(EXIT_FAILURE, "usage: simulated_time COMMAND...");
    }
    open_keeper(&keeper);
    const pid_t child = launch(&keeper, argv + 1);
    int status = 0;
    while (!has_ended(child, &status)) {
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
        tick_if_due(&keeper);
    }
    family_kill();
    close_keeper(&keeper);
    if (WIFSIGNALED(status)) {
        warnx("%s was ended by signal %d", argv[1], WTERMSIG(status));
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_SIGNALLED + WTERMSIG(status);
}
