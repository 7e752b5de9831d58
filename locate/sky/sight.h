/* A reception, with the satellites that its station could see. */
#pragma once

#include "locate/orbit/orbits.h"
#include "locate/path.h"
#include "locate/sky/reception.h"

enum { SIGHT_MAX_SATELLITES = 64, UNMATCHED = -1 };

/* An error of an orbit: a lead along it, and the two phases of a swing in its plane and across. */
enum { ORBIT_ERRORS = 5 };

struct seen_satellite {
    const struct orbit *orbit;
    struct motion motion; /* when the burst passed it */
    struct leg down;
    struct motion rate;                 /* of that motion, for an error of the station's clock */
    struct motion errors[ORBIT_ERRORS]; /* what one standard deviation of each adds to it */
};

struct sight {
    const struct sky_reception *reception;
    struct horizon station;
    size_t count;
    struct seen_satellite satellites[SIGHT_MAX_SATELLITES];
};

/* Which of a sight's satellites each copy came through. */
struct matching {
    short satellites[SKY_MAX_COPIES];
};

struct matching matching_none(void);
bool matching_has_any(const struct matching *matching);

/* The errors of all the sights of one beacon count their phase from one `epoch_utc_s`. Returns
 * false if there is no usable orbit. */
bool sight_fill(struct sight *sight, const struct orbits *orbits,
                const struct sky_reception *reception, double epoch_utc_s);

/* The sine of the lowest elevation from which a beacon reaches a satellite. It is under the
 * horizon, since the place that is tried may be a degree or two from the beacon. */
#define LOWEST_BEACON_SINE (-0.05)
