/* Listens to a radio for a moment, to tell whether it hears and whether its gain suits. */
#pragma once

#include "apps/sources/radio/radio.h"
#include "apps/tracker/radio_health.h"

struct radio_trial {
    enum deafness deafness;
    struct gain_status gain; /* unknown if no samples came */
};

/* Takes the radio over. */
struct radio_trial radio_trial_run(struct radio radio, const struct tuning *tuning);
