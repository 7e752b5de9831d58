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
