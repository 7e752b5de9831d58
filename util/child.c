#include "util/child.h"

#include "util/thread.h"

#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define TERMINATION_GRACE_S 0.1

enum { MAX_RUNNING = 1024 }; /* more than every lane of every route */

/* As POSIX has the shell say it. It adds the number of a signal to the last. */
enum { NOT_EXECUTABLE = 126, NOT_FOUND = 127, SIGNALLED = 128 };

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

void children_kill(void)
{
    for (size_t i = 0; i < MAX_RUNNING; i++) {
        const pid_t group = atomic_load(&running_groups[i]);
        if (group != 0) {
            kill(-group, SIGKILL);
        }
    }
}

int child_start(const char *command, const char *argument, const int *descriptors, int count,
                pid_t *child)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < count; i++) {
        posix_spawn_file_actions_adddup2(&actions, descriptors[i], i);
    }
#if __GLIBC_PREREQ(2, 34)
    posix_spawn_file_actions_addclosefrom_np(&actions, count);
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

    /* POSIX promises not to change them, though its prototype has no const. */
    const char *const arguments[] = {"/bin/sh", "-c", command, "/bin/sh", argument, NULL};
    const int result =
        posix_spawn(child, arguments[0], &actions, &attributes, (char *const *)arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (result == 0) {
        replace_running_group(0, *child);
    }
    return result;
}

bool child_has_ended(pid_t child, int *status)
{
    if (waitpid(child, status, WNOHANG) == 0) {
        return false;
    }
    replace_running_group(child, 0);
    return true;
}

void child_stop(pid_t child)
{
    kill(-child, SIGTERM);
    sleep_for(TERMINATION_GRACE_S);
    kill(-child, SIGKILL);
    waitpid(child, NULL, 0);
    replace_running_group(child, 0);
}

bool child_never_ran(int status)
{
    return WIFEXITED(status) &&
           (WEXITSTATUS(status) == NOT_FOUND || WEXITSTATUS(status) == NOT_EXECUTABLE);
}

int child_signal(int status)
{
    const int number = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status) - SIGNALLED;
    return number > 0 && number <= SIGSYS ? number : 0;
}

void child_explain(const char *subject, int status, struct error *error)
{
    const int code = WEXITSTATUS(status);
    if (child_signal(status) != 0) {
        fail(error, "%s was killed by signal %d (%s)", subject, child_signal(status),
             strsignal(child_signal(status)));
    } else if (code == NOT_FOUND) {
        fail(error, "%s was not found (status %d): check its name and path", subject, code);
    } else if (code == NOT_EXECUTABLE) {
        fail(error, "%s is not executable (status %d): see chmod +x", subject, code);
    } else {
        fail(error, "%s failed with status %d", subject, code);
    }
}
