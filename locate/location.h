/* Where a beacon must be, by how it was received. It is never a position that the beacon sent. */
#pragma once

#include "util/geo.h"

enum location_method {
    LOCATION_NONE,
    LOCATION_BY_SATELLITE,
    LOCATION_BY_LEVELS,   /* alone, which give only an area */
    LOCATION_BY_BEARINGS, /* with any levels */
    LOCATION_COMBINED,    /* by satellite and on the ground */
    LOCATION_METHOD_COUNT,
};

/* As the JSON has them. The first is NULL. */
extern const char *const location_method_keys[LOCATION_METHOD_COUNT];

/* How often a radius or an area holds the beacon. */
#define LOCATION_CONFIDENCE 0.95

enum { LOCATION_MAX_CANDIDATES = 4, LOCATION_MAX_CORNERS = 24 };

struct location_candidate {
    struct place place;
    double uncertainty_m;
    double probability;
};

struct location_evidence {
    unsigned stations;
    unsigned bursts;
    unsigned copies; /* that were matched to a satellite */
    unsigned rejected_copies;
    unsigned satellites;
    unsigned levels;   /* places where the beacon was heard */
    unsigned silences; /* and where it was listened for in vain */
    unsigned bearings;
    double orbit_age_s; /* of the oldest that was used; NAN for none */
    bool has_stale_orbits;
};

/* A plain value that can be copied. All zeros is none. */
struct location {
    enum location_method method;
    struct place place;   /* at the latest burst; NAN while it has only candidates */
    double uncertainty_m; /* the radius */

    size_t candidate_count; /* the likeliest first */
    struct location_candidate candidates[LOCATION_MAX_CANDIDATES];

    size_t corner_count; /* of a convex area, anticlockwise; only from the ground */
    struct place corners[LOCATION_MAX_CORNERS];

    bool is_moving;       /* that has been shown; if not, it may still be */
    double speed_m_per_s; /* NAN unless it is moving, as is the next */
    double course_deg;

    struct location_evidence evidence;
};

/* With nothing known yet. */
struct location location_begin(enum location_method method);

/* `location` may be NULL. */
static inline bool location_has_place(const struct location *location)
{
    return location != NULL && location->method != LOCATION_NONE &&
           !isnan(location->place.latitude_deg);
}
