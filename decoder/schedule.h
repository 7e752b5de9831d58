/* When a beacon sends its next burst: T.001 2.2.1, 4.5.10.3 and 4.5.11.3, and T.018 2.2.1. */
#pragma once

#include "decoder/message.h"

/* What the standard allows from the start of one burst to that of the next. */
struct period {
    double min_s;
    double max_s;
    const char *clause;
};

/* That of every FGB but an ELT(DT), and of one that has gone over to work as an automatic ELT. */
#define FGB_LEAST_PERIOD_S 47.5
#define FGB_MOST_PERIOD_S 52.5

struct schedule_stage {
    struct period period;
    double nominal_s; /* NAN for a stage that is allowed, but is never forecast */
    double until_s;   /* a burst this long after the first is followed by a later stage */
};

/* The last stage of each lasts for ever. */
struct schedule {
    size_t count;
    struct schedule_stage stages[5];
};

/* That of such a beacon in a distress. */
const struct schedule *schedule_of(const struct message *message);

/* The period to expect. Both are NAN when it is not known. */
struct repetition {
    double period_s;
    double tolerance_s; /* plus or minus */
};

/* Most schedules slow down with the time since activation, of which a message gives at most the
 * hours. So this also takes how long the beacon has been heard, and the time since the burst before
 * this one, which is NAN for the first. */
struct repetition schedule_next(const struct message *message, double heard_for_s, double gap_s);
