/* The options that choose a radio and set it. */
#pragma once

#include "apps/options/options.h"
#include "apps/sources/radio/tuning.h"

/* Sets the defaults, except for the centre. */
struct option_group radio_option_group(struct tuning *tuning);

/* The few that the check of a beacon close by needs. */
struct option_group close_range_option_group(struct tuning *tuning);

/* For a short trial of each dongle. */
struct option_group trial_option_group(struct tuning *tuning);
