/* Keeps a run from writing into a file that it reads. Ask before any output is opened. */
#pragma once

#include "apps/delivery/output_settings.h"

/* Fails if an output, or standard output, is this file under any name. `path` may be "-" for
 * standard input, or NULL, and need not exist. */
bool guard_input(const struct output_settings *settings, const char *path, struct error *error);

/* The same for every file of a capture, or of a folder of them. */
bool guard_capture(const struct output_settings *settings, const char *path, struct error *error);

/* The same for the files of orbits and of bearings. */
bool guard_locator_inputs(const struct output_settings *settings, struct error *error);
