/* Runs a radio into the pipeline: keeps the time, accounts for what is lost, looks after the gain
 * and the CPU's load, and reopens a deaf radio. */
#pragma once

#include "apps/sources/radio/radio.h"
#include "apps/sources/radio/tuning.h"
#include "apps/station/pipeline.h"

/* What ends a run besides a signal. It is asked many times a second. */
struct live_end {
    bool (*has_come)(void *context, const struct radio_info *radio);
    void *context;
};

/* Takes the radio over. Returns true when a signal has asked for a stop or the end has come, and
 * false on a failure. `end` may be NULL. */
bool live_run(struct radio radio, const struct tuning *tuning,
              const struct station_settings *settings, struct pipeline *pipeline,
              const struct live_end *end, struct error *error);
