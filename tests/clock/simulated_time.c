/* simulated_time COMMAND...
 *
 * Runs a command, and all that it starts, on clocks that move only while every one of their threads
 * is waiting. Work then takes no time, however slow or busy the machine is, and a wait takes little
 * real time. */
#include "tests/clock/family.h"
#include "tests/clock/protocol.h"

#include <err.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Shorter than a dongle's transfer, so that its samples come evenly. */
#define TICK_NS (NS_PER_S / 40)

/* The real time between ticks. The kernel's own delays go unseen, and this keeps the usual one,
 * TCP's 40 ms before an acknowledgement, to 0.5 s: well short of any time-out. */
#define PAUSE_NS (NS_PER_S / 500)

/* So much CPU time also makes a tick, or a thread that spins until another wakes would hang both.
 */
#define LONGEST_WORK_NS (NS_PER_S / 2)

enum { MAX_WAITERS = 1000, EXIT_SIGNALLED = 128, EXIT_NOT_RUN = 127 };

struct waiter {
    int socket;
    struct time_request request; /* its deadline is 0 until it has come */
};

struct keeper {
    char name[PATH_MAX];
    struct shared_time *time;
    int listener;
    struct waiter waiters[MAX_WAITERS];
    size_t waiter_count;
    int64_t cpu_ns; /* the family's, at the last tick */
};

static int64_t real_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static void open_keeper(struct keeper *keeper)
{
    const char *folder = getenv("TMPDIR");
    snprintf(keeper->name, sizeof keeper->name, "%s/time-XXXXXX", folder != NULL ? folder : "/tmp");
    const int file = mkstemp(keeper->name);
    if (file < 0 || ftruncate(file, sizeof *keeper->time) != 0 ||
        (keeper->time = mmap(NULL, sizeof *keeper->time, PROT_READ | PROT_WRITE, MAP_SHARED, file,
                             0)) == MAP_FAILED) {
        err(EXIT_FAILURE, "%s", keeper->name);
    }
    close(file);
    const int64_t now_ns = real_ns(CLOCK_MONOTONIC);
    keeper->time->monotonic_ns = now_ns;
    keeper->time->utc_ahead_ns = real_ns(CLOCK_REALTIME) - now_ns;
    keeper->time->boot_ahead_ns = real_ns(CLOCK_BOOTTIME) - now_ns;

    const struct sockaddr_un address = keeper_address(keeper->name);
    keeper->listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (bind(keeper->listener, (const struct sockaddr *)&address, sizeof address) != 0 ||
        listen(keeper->listener, SOMAXCONN) != 0) {
        err(EXIT_FAILURE, "cannot listen as %s", keeper->name);
    }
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
        setenv(TIME_VARIABLE, keeper->name, 1);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execvp(command[0], command);
        err(EXIT_NOT_RUN, "%s", command[0]);
    }
    return child;
}

/* Returns whether its wait is over, or withdrawn. */
static bool attend(struct keeper *keeper, struct waiter *waiter)
{
    const struct time_request *request = &waiter->request;
    const ssize_t count = recv(waiter->socket, &waiter->request, sizeof *request, MSG_DONTWAIT);
    if (count == 0 || (count < 0 && errno != EAGAIN)) {
        return true;
    }
    if (request->leaps && request->deadline_ns > keeper->time->monotonic_ns) {
        keeper->time->monotonic_ns = request->deadline_ns;
    }
    const bool is_due =
        request->deadline_ns != 0 && request->deadline_ns <= keeper->time->monotonic_ns;
    if (is_due && request->signalled_pid != 0) {
        kill(request->signalled_pid, SIGALRM);
    }
    if (is_due) {
        shutdown(waiter->socket, SHUT_RDWR);
    }
    return is_due;
}

static void attend_all(struct keeper *keeper)
{
    for (int socket = 0; keeper->waiter_count < MAX_WAITERS &&
                         (socket = accept4(keeper->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0;) {
        keeper->waiters[keeper->waiter_count++] = (struct waiter){.socket = socket};
    }
    for (size_t i = keeper->waiter_count; i-- > 0;) {
        if (attend(keeper, &keeper->waiters[i])) {
            close(keeper->waiters[i].socket);
            keeper->waiters[i] = keeper->waiters[--keeper->waiter_count];
        }
    }
}

static void tick_if_due(struct keeper *keeper)
{
    const struct activity activity = family_activity();
    const bool is_due = activity.is_idle || activity.cpu_ns - keeper->cpu_ns > LONGEST_WORK_NS;
    if (is_due) {
        keeper->time->monotonic_ns += TICK_NS;
    }
    if (is_due || activity.cpu_ns < keeper->cpu_ns) {
        keeper->cpu_ns = activity.cpu_ns;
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
    if (access("/proc/thread-self/children", R_OK) != 0) {
        errx(EXIT_FAILURE, "this needs a kernel with CONFIG_PROC_CHILDREN");
    }
    open_keeper(&keeper);
    const pid_t child = launch(&keeper, argv + 1);
    int status = 0;
    while (!has_ended(child, &status)) {
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
        tick_if_due(&keeper);
        attend_all(&keeper);
    }
    family_kill();
    unlink(keeper.name);
    return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_SIGNALLED + WTERMSIG(status);
}
