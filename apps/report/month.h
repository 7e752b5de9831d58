/* A month of each station, day by day: its uptime, its noise floor, and the bursts that it heard.
 */
#pragma once

#include "apps/report/document.h"
#include "apps/tracker/record.h"

/* Start from `{.from_s = ..., .until_s = ..., .station_name = ...}`. */
struct month {
    double from_s;
    double until_s;
    const char *station_name; /* NULL for every station */
    struct buffer stations;
};

/* Takes records of that month that have their station's name, in the order of their times. The
 * context is the month. */
record_callback month_take;

void month_free(struct month *month);

/* False if it has taken nothing. */
bool month_report(const struct month *month, struct document *document);
