/* A shell command as a destination: it runs once for each record, which is its standard input. */
#pragma once

#include "apps/sinks/sink.h"

/* Any ending but a status of 0 refuses the parcel. */
bool command_destination(struct destination *destination, const char *command, double timeout_s,
                         struct error *error);

/* Kills every command that is running, for an exit that cannot wait. Safe in a signal handler. */
void commands_kill(void);
