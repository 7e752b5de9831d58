/* When a beacon sends its next burst: T.001 2.2.1, 4.5.10.3 and 4.5.11.3, and T.018 2.2.1. */
#pragma once

#include "decoder/message.h"

/* From the start of one burst to that of the next. Both are NAN when it is not known. */
struct repetition {
    double period_s;
    double tolerance_s; /* plus or minus */
};

/* Most schedules slow down with the time since activation, of which a message gives at most the
 * hours. So this also takes how long the beacon has been heard, and the time since the burst before
 * this one, which is NAN for the first. */
struct repetition schedule_next(const struct message *message, double heard_for_s, double gap_s);
