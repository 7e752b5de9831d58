/* The options of the outputs, which listen, replay and decode share. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/options/options.h"

enum { OUTPUT_MAX_GROUPS = 4 };

/* Sets the defaults, and returns the number of groups. */
size_t output_option_groups(struct output_settings *settings,
                            struct option_group groups[OUTPUT_MAX_GROUPS]);
