/* A shell command as a destination. */
#include "apps/sinks/destinations.h"

#include "util/file.h"
#include "util/thread.h"
#include "util/utc.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define POLL_S 0.005
#define TERMINATION_GRACE_S 0.1

enum {
    PIPE_BYTES = 65536,   /* what one holds on Linux */
    SPARE_DESCRIPTOR = 3, /* in the command */
    MAX_RUNNING = 1024,   /* more than every lane of every route */
};

struct command {
    double timeout_s;
    atomic_bool interrupted;
    char text[];
};

/* One run of a command. */
struct child {
    pid_t group;
    int printed; /* the pipe of what it prints */
};

/* A signal handler can reach nothing but a global. 0 is a free place. */
static _Atomic pid_t running_groups[MAX_RUNNING];

static void replace_running_group(pid_t old, pid_t new)
{
    for (size_t i = 0; i < MAX_RUNNING; i++) {
        pid_t expected = old;
        if (atomic_compare_exchange_strong(&running_groups[i], &expected, new)) {
            return;
        }
    }
}

void commands_kill(void)
{
    for (size_t i = 0; i < MAX_RUNNING; i++) {
        const pid_t group = atomic_load(&running_groups[i]);
        if (group != 0) {
            kill(-group, SIGKILL);
        }
    }
}

/* A record fits in a pipe, so a command that never reads blocks nothing. Returns -1 on failure. */
static int fill_pipe(const struct parcel *parcel)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0) {
        return -1;
    }
    const bool filled = write(ends[1], parcel->data, parcel->length) == (ssize_t)parcel->length;
    close(ends[1]);
    if (!filled) {
        close(ends[0]);
    }
    return filled ? ends[0] : -1;
}

/* In a process group of its own, so that the time limit reaches its children. It prints into a pipe
 * whose other end it holds too, so that no SIGPIPE can kill it, even once rx406 is gone. Returns an
 * errno value. */
static int spawn(struct command *command, int input, const int printed[2], pid_t *child)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, printed[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, printed[1], STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, printed[0], SPARE_DESCRIPTOR);
#if __GLIBC_PREREQ(2, 34)
    posix_spawn_file_actions_addclosefrom_np(&actions, SPARE_DESCRIPTOR + 1);
#endif

    sigset_t none;
    sigset_t all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETSIGDEF);

    char shell[] = "/bin/sh";
    char flag[] = "-c";
    char *const arguments[] = {shell, flag, command->text, NULL};
    const int result = posix_spawn(child, shell, &actions, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return result;
}

/* Returns an errno value. */
static int start(struct command *command, const struct parcel *parcel, struct child *child)
{
    const int input = fill_pipe(parcel);
    if (input < 0) {
        return errno;
    }
    int printed[2];
    int cause = pipe2(printed, O_CLOEXEC) == 0 ? 0 : errno;
    if (cause == 0) {
        cause = spawn(command, input, printed, &child->group);
        close(printed[1]);
        child->printed = printed[0];
        if (cause != 0) {
            close(printed[0]);
        }
    }
    close(input);
    return cause;
}

static bool is_ready(int descriptor, short event)
{
    struct pollfd state = {.fd = descriptor, .events = event};
    return poll(&state, 1, 0) > 0 && (state.revents & event) != 0;
}

/* What standard error will not take at once is dropped, so that it never holds the command up. */
static void pass_on_printed(const struct child *child)
{
    char text[PIPE_BUF];
    for (size_t i = 0; i < PIPE_BYTES / sizeof text && is_ready(child->printed, POLLIN); i++) {
        const ssize_t length = read(child->printed, text, sizeof text);
        if (length > 0 && is_ready(STDERR_FILENO, POLLOUT)) {
            write_fully(STDERR_FILENO, text, (size_t)length);
        }
    }
}

static void stop(const struct child *child)
{
    kill(-child->group, SIGTERM);
    sleep_for(TERMINATION_GRACE_S);
    kill(-child->group, SIGKILL);
    waitpid(child->group, NULL, 0);
}

static void explain(int status, struct error *error)
{
    enum { NOT_EXECUTABLE = 126, NOT_FOUND = 127 }; /* as POSIX has the shell say it */
    const int code = WEXITSTATUS(status);
    if (WIFSIGNALED(status)) {
        fail(error, "the command was killed by signal %d", WTERMSIG(status));
    } else if (code == NOT_FOUND) {
        fail(error, "the command was not found (status %d): check its name and path", code);
    } else if (code == NOT_EXECUTABLE) {
        fail(error, "the command is not executable (status %d): see chmod +x", code);
    } else {
        fail(error, "the command failed with status %d", code);
    }
}

static enum delivery await(struct command *command, const struct child *child, struct error *error)
{
    const double deadline_s = monotonic_now() + command->timeout_s;
    int status = 0;
    while (waitpid(child->group, &status, WNOHANG) == 0) {
        if (atomic_load(&command->interrupted)) {
            stop(child);
            fail(error, "stopped the command, because rx406 is ending");
            return DELIVERY_LATER;
        }
        if (monotonic_now() >= deadline_s) {
            stop(child);
            fail(error,
                 "stopped the command at its time limit of %g s, which --on-alert-timeout sets",
                 command->timeout_s);
            return DELIVERY_REFUSED;
        }
        pass_on_printed(child);
        sleep_for(POLL_S);
    }
    explain(status, error);
    return status == 0 ? DELIVERY_DONE : DELIVERY_REFUSED;
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct command *command = context;
    struct child child = {.printed = -1};
    const int cause = start(command, parcel, &child);
    if (cause != 0) {
        fail(error, "cannot start the command: %s", strerror(cause));
        return DELIVERY_LATER;
    }
    replace_running_group(0, child.group);
    const enum delivery delivery = await(command, &child, error);
    replace_running_group(child.group, 0);
    pass_on_printed(&child);
    close(child.printed);
    return delivery;
}

bool command_destination(struct destination *destination, const char *command, double timeout_s,
                         struct error *error)
{
    const size_t size = strlen(command) + 1;
    struct command *state = malloc(sizeof *state + size);
    if (state == NULL) {
        return fail(error, "out of memory");
    }
    state->timeout_s = timeout_s;
    atomic_init(&state->interrupted, false);
    memcpy(state->text, command, size);
    *destination = (struct destination){state, deliver, .interrupted = &state->interrupted,
                                        .destroy = free, .is_concurrent = true};
    return true;
}
