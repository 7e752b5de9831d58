/* Where a station has been, in a fixed amount of memory. Start from zeros. */
#pragma once

#include "apps/tracker/fix.h"

#include <stdint.h>

enum {
    TRAIL_POINTS = 2000,
    TRAIL_RECENT = 256, /* fixes come about once a second, and a miss is known within 65 s */
};

struct visit {
    double clock_s;
    struct place place; /* NAN without a usable fix */
};

struct route_point {
    uint64_t number; /* counts from 1; thinning leaves gaps */
    struct visit visit;
    bool starts_segment; /* the way here from the point before is not known */
};

struct trail {
    struct route_point points[TRAIL_POINTS]; /* oldest first */
    size_t point_count;
    bool is_joined; /* the fix has been fresh since the last point */

    struct visit recent[TRAIL_RECENT]; /* a ring of every fix */
    uint64_t recent_count;
};

/* A fix from before the latest one is ignored. */
void trail_add(struct trail *trail, double clock_s, const struct fix *fix);

/* Adds a point to the route, and gives it the next number. */
void trail_extend(struct trail *trail, struct route_point point);

/* For a jump of the clock: what follows is not joined to what went before. */
void trail_break(struct trail *trail);

/* NAN unless there were usable fixes shortly before and after. */
struct place trail_place_at(const struct trail *trail, double clock_s);

/* The first point with a higher number, or NULL. */
const struct route_point *trail_point_after(const struct trail *trail, uint64_t number);
