/* Shell commands. Each runs in a process group of its own, so that a stop reaches its children. */
#pragma once

#include "util/error.h"

#include <sys/types.h>

/* It gets `descriptors` as its 0, 1 and so on, and no others. `argument` is its $1, and may be
 * NULL. Returns an errno value. */
int child_start(const char *command, const char *argument, const int *descriptors, int count,
                pid_t *child);

/* Does not wait. Once it returns true, the child is forgotten. */
bool child_has_ended(pid_t child, int *status);

/* Asks its whole group to end, then makes it, and forgets it. */
void child_stop(pid_t child);

/* Kills every child that is running, for an exit that cannot wait. Safe in a signal handler. */
void children_kill(void);

/* Whether the shell could not run the command at all. */
bool child_never_ran(int status);

/* The signal that killed it, or the command that the shell waited for. 0 if none did. */
int child_signal(int status);

/* Such as "the command failed with status 2". */
void child_explain(const char *subject, int status, struct error *error);
