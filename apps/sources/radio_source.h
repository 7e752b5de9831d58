/* A radio as a source. It keeps the time, accounts for what is lost, looks after the gain, and
 * reopens a deaf radio. */
#pragma once

#include "apps/sources/radio/tuning.h"
#include "apps/sources/source.h"

/* A station that exits cannot tell its keeper that the radio is down, so one with a keeper
 * `waits_for_radio`. The radio is opened by the first read. NULL on failure. */
struct source *radio_source_create(const struct tuning *tuning, double fault_after_s,
                                   bool waits_for_radio, struct error *error);

/* False if the radio's driver is stuck, and the process should end; it has said so. Accepts NULL.
 */
bool radio_source_destroy(struct source *source);
