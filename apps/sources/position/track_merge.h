/* From the points of a logger's file, which may hold several tracks, to the one way that the
 * station went. */
#pragma once

#include "apps/sources/position/track.h"

/* Loggers that save space leave out points on a straight road, for about this long. */
#define LONGEST_TRACK_STEP_S 20.0

struct logged_point {
    struct track_point point;
    unsigned track; /* its number in the file, from 1 */

    /* For track_merge's own use. */
    unsigned run;  /* points that follow each other in the file and in time share it */
    double step_s; /* to the next point of the run; NAN for its last */
    double step_m;
};

/* Two places at one time. */
struct track_clash {
    unsigned tracks[2];
    double time_s;
    double distance_m;
};

/* Takes the points in the order of the file, and reorders them. Fills `merged`, which has room for
 * as many, in order of time, without wild points and second recordings of the same way. False if
 * the points cannot all be one station's. */
bool track_merge(struct logged_point *points, size_t count, struct track_point *merged,
                 size_t *merged_count, struct track_clash *clash);
