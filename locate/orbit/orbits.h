/* The orbits of many satellites at many epochs, and where those satellites are at a time. */
#pragma once

#include "locate/orbit/orbit.h"

/* A day of every system's broadcast orbits, or a whole catalogue, takes a quarter of it. */
enum { ORBITS_MAX_BYTES = 64 << 20 };

/* Starts as all zeros. */
struct orbits {
    struct buffer list; /* of struct orbit, by name and then by epoch */
};

void orbits_free(struct orbits *orbits);

/* Adds two-line elements or a RINEX navigation file. False if the text has no orbit of a repeater's
 * satellite. `*damaged_count` records were passed over. */
bool orbits_add_text(struct orbits *orbits, const char *text, size_t *damaged_count,
                     struct error *error);

/* False when out of memory. */
bool orbits_add(struct orbits *orbits, const struct orbits *more);

/* The constellation's orbit that is nearest to a time, usable or not. NULL if there is none. */
const struct orbit *orbits_nearest(const struct orbits *orbits, enum constellation constellation,
                                   double utc_s);

enum { FLEET_MAX_SATELLITES = 160 }; /* GLONASS's dead ones stay in its orbits */

struct fleet {
    size_t count;
    struct fleet_member {
        const struct orbit *orbit; /* lasts until the orbits change */
        struct motion motion;
    } members[FLEET_MAX_SATELLITES];
};

/* Each satellite of a constellation once, by the best of its usable orbits. */
void orbits_fleet(const struct orbits *orbits, enum constellation constellation, double utc_s,
                  struct fleet *fleet);
