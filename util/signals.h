/* The signals that steer a run. */
#pragma once

#include <stdbool.h>

/* SIGINT and SIGTERM ask for a stop, and interrupt a blocked read in the main thread. SIGHUP asks
 * for files to be reopened. If the process is still there some seconds after a request to stop, or
 * gets a second one, it ends with EXIT_FAILED, after a call of `before_exit` from the handler. */
void signals_install(void (*before_exit)(void));

bool signals_stop_requested(void);

/* True once for each SIGHUP. */
bool signals_take_hangup(void);
