/* The text of --help. */
#pragma once

#include "apps/options/options.h"

void option_help_print(const struct command_line *line);
