/* The options that choose a radio and set it. */
#pragma once

#include "apps/options/options.h"
#include "apps/sources/radio/tuning.h"

/* Sets the defaults, except for the centre. */
void add_radio_options(struct command_line *line, struct tuning *tuning);

/* The few that the check of a beacon close by needs. */
void add_close_range_options(struct command_line *line, struct tuning *tuning);

/* For a short trial of each dongle. */
void add_trial_options(struct command_line *line, struct tuning *tuning);
