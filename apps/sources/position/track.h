/* The places that the station has been at, in order of time. */
#pragma once

#include "util/geo.h"

/* What is not known is NAN. */
struct track_point {
    double time_s;
    struct place place;
    double accuracy_m;
    double course_deg;
    double speed_m_per_s;
    bool ends_segment; /* the fix was lost after it */
};

/* The points at or before a time, and after it. One that does not exist has a time of NAN. */
struct neighbours {
    struct track_point before;
    struct track_point after;
};

struct track_point track_point_unknown(void);

/* Receivers and loggers give exactly 0,0 while they have no fix. */
static inline bool place_is_placeholder(struct place place)
{
    return place.latitude_deg == 0 && place.longitude_deg == 0;
}

struct neighbours track_neighbours(const struct track_point *points, size_t count, double time_s);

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
