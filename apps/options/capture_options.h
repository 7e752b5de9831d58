/* The options that describe a capture. */
#pragma once

#include "apps/options/options.h"
#include "apps/sources/capture/capture_reader.h"

option_parser option_format; /* struct capture_facts */

/* Sets the defaults. */
void add_capture_options(struct command_line *line, struct capture_options *options);
