/* Holds a station's clock against the hub's, by when its records arrive (docs/hub.md, "Clocks").
 * A record cannot arrive before it is made, so one that is early shows a clock that is ahead. One
 * that is late may have waited in a queue; but a queue empties, and a slow clock stays behind. */
#pragma once

#include "apps/tracker/moment.h"

/* A status is sent at its time, and a frame only when the burst has been decoded. */
enum stamp { STAMP_OF_STATUS, STAMP_OF_FRAME, STAMP_COUNT };

/* Starts as all zeros. */
struct clock_check {
    enum { CLOCK_UNCHECKED, CLOCK_GOOD, CLOCK_OFF, CLOCK_UNSET } verdict;
    double ahead_s; /* 0 unless it is off */
    enum stamp basis;

    /* What the latest records would show, if they were not late. */
    struct suspicion {
        bool is_held;
        double ahead_s;
        double since_s;
    } suspicions[STAMP_COUNT];
};

/* For a record that is sent as it is made. `utc_s` is NAN if it has no time. */
void clock_check_observe(struct clock_check *check, enum stamp stamp, double utc_s,
                         double arrival_s);

/* Puts a record's time on the hub's clock, as far as the check knows how, and says how late it is.
 */
void clock_check_correct(const struct clock_check *check, enum stamp stamp, double arrival_s,
                         struct moment *time);
