/* The options of the outputs, which listen, replay and decode share. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/options/options.h"

/* Sets the defaults. */
void add_output_options(struct command_line *line, struct output_settings *settings);
