/* A shell command as a destination. */
#include "apps/sinks/destinations.h"

#include "apps/sinks/ledger.h"
#include "util/child.h"
#include "util/file.h"
#include "util/thread.h"
#include "util/utc.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define POLL_S 0.005

enum { PIPE_BYTES = 65536 }; /* what one holds on Linux */

struct command {
    double timeout_s;
    atomic_bool interrupted;
    struct path ledger; /* "" for none */
    char text[];
};

/* One run of a command. */
struct child {
    pid_t group;
    int printed; /* the pipe of what it prints */
};

/* The pipe is made to hold the record, so a command that never reads blocks nothing. Returns -1 on
 * failure. */
static int fill_pipe(const struct parcel *parcel)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0) {
        return -1;
    }
    if (parcel->length > PIPE_BYTES) {
        fcntl(ends[1], F_SETPIPE_SZ, (int)parcel->length);
    }
    const bool filled = write(ends[1], parcel->data, parcel->length) == (ssize_t)parcel->length;
    close(ends[1]);
    if (!filled) {
        close(ends[0]);
    }
    return filled ? ends[0] : -1;
}

static int start_shell(const struct command *command, const struct parcel *parcel, int input,
                       const int printed[2], pid_t *group)
{
    const int ledger = parcel->ticket != 0 && command->ledger.text[0] != '\0'
                           ? ledger_hold(command->ledger.text)
                           : -1;
    const int descriptors[] = {input, printed[1], printed[1], printed[0], ledger};
    const int count = (int)(sizeof descriptors / sizeof *descriptors) - (ledger < 0);
    struct buffer script = {0};
    if (ledger >= 0) {
        ledger_write_prelude(&script, count - 1, parcel);
    }
    buffer_puts(&script, command->text);
    const int cause = script.failed
                          ? ENOMEM
                          : child_start(script.data, ledger >= 0 ? command->ledger.text : NULL,
                                        descriptors, count, group);
    buffer_free(&script);
    if (ledger >= 0) {
        close(ledger);
    }
    return cause;
}

/* It prints into a pipe whose other end it holds too, so that no SIGPIPE can kill it, even once
 * rx406 is gone. Returns an errno value. */
static int start(struct command *command, const struct parcel *parcel, struct child *child)
{
    const int input = fill_pipe(parcel);
    if (input < 0) {
        return errno;
    }
    int printed[2];
    int cause = pipe2(printed, O_CLOEXEC) == 0 ? 0 : errno;
    if (cause == 0) {
        cause = start_shell(command, parcel, input, printed, &child->group);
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

static enum delivery await(struct command *command, const struct child *child, struct error *error)
{
    const double deadline_s = monotonic_now() + command->timeout_s;
    int status = 0;
    while (!child_has_ended(child->group, &status)) {
        if (atomic_load(&command->interrupted)) {
            child_stop(child->group);
            fail(error, "stopped the command, because rx406 is ending");
            return DELIVERY_LATER;
        }
        if (monotonic_now() >= deadline_s) {
            child_stop(child->group);
            fail(error,
                 "stopped the command at its time limit of %g s, which --on-alert-timeout sets",
                 command->timeout_s);
            return DELIVERY_REFUSED;
        }
        pass_on_printed(child);
        sleep_for(POLL_S);
    }
    child_explain("the command", status, error);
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
    const enum delivery delivery = await(command, &child, error);
    pass_on_printed(&child);
    close(child.printed);
    return delivery;
}

bool command_destination(struct destination *destination, const char *command,
                         const char *state_path, double timeout_s, struct error *error)
{
    const size_t size = strlen(command) + 1;
    struct command *state = malloc(sizeof *state + size);
    if (state == NULL) {
        return fail(error, "out of memory");
    }
    state->timeout_s = timeout_s;
    state->ledger = state_path != NULL ? ledger_path(state_path) : (struct path){""};
    atomic_init(&state->interrupted, false);
    memcpy(state->text, command, size);
    *destination = (struct destination){state, deliver, .interrupted = &state->interrupted,
                                        .destroy = free, .is_concurrent = true};
    return true;
}
