/* Decides which beacon a bearing is of, when it names none. Times are on the tracker's clock. */
#pragma once

#include "apps/locator/bearing_text.h"

enum { DESK_READINGS = 128, DESK_BURSTS = 16 };

/* Starts as all zeros. */
struct bearing_desk {
    struct desk_reading {
        struct taken_bearing taken;
        double clock_s;
    } readings[DESK_READINGS]; /* a ring of the continuous ones */
    size_t reading_count;      /* ever */

    struct desk_burst {
        char hex_id[MESSAGE_ID_SIZE];
        double from_s;
        double until_s;
        bool is_wanted;
    } bursts[DESK_BURSTS]; /* a ring of those that were heard on the ground */
    size_t burst_count;    /* ever */
    size_t settled_count;
};

void bearing_desk_add_reading(struct bearing_desk *desk, const struct taken_bearing *taken,
                              double clock_s);

/* Takes a frame record. */
void bearing_desk_add_burst(struct bearing_desk *desk, const struct record *record);

/* The bearing of the next burst whose readings are all in. A burst has none if no reading came
 * during it, or if another beacon sent then too. */
bool bearing_desk_next(struct bearing_desk *desk, double clock_s, struct bearing *bearing);
