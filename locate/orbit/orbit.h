/* One satellite's orbit at one epoch, whichever way it was given. */
#pragma once

#include "locate/orbit/broadcast.h"
#include "locate/orbit/sgp4.h"

/* The systems whose satellites repeat the beacon band, and move. */
enum constellation {
    CONSTELLATION_OTHER,
    CONSTELLATION_GALILEO,
    CONSTELLATION_BEIDOU,
    CONSTELLATION_GLONASS,
    CONSTELLATION_COUNT,
};

enum orbit_kind { ORBIT_ELEMENTS, ORBIT_KEPLER, ORBIT_GLONASS };
enum { ORBIT_NAME_SIZE = 8 };

struct orbit {
    char name[ORBIT_NAME_SIZE]; /* a catalogue number, or a PRN such as E07 */
    enum constellation constellation;
    double epoch_utc_s;
    enum orbit_kind kind;
    union {
        struct element_set elements;
        struct kepler_orbit kepler;
        struct glonass_orbit glonass;
    };
};

/* Earth-fixed. False if the model gives none. */
bool orbit_motion(const struct orbit *orbit, double utc_s, struct motion *motion);

/* Standard deviations of the free motions about an orbit (docs/locating-methods.md, "Orbits"). */
struct orbit_doubt {
    double along_m;
    double in_plane_m; /* of each of the two phases of a swing, as is the next */
    double across_m;
};

struct orbit_doubt orbit_doubt_at(const struct orbit *orbit, double utc_s);

/* Further from its epoch than the first, people should fetch a newer one. Past the second it is of
 * no use. */
double orbit_fresh_for_s(enum orbit_kind kind);
double orbit_usable_for_s(enum orbit_kind kind);

/* By the size and shape of the orbit, since a list of satellites goes out of date. */
enum constellation constellation_of(double orbits_per_day, double eccentricity,
                                    double inclination_rad);
