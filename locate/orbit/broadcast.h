/* The orbits that navigation satellites send of themselves. Both kinds give Earth-fixed motion. */
#pragma once

#include "locate/orbit/elements.h"

/* The amplitudes of the cosine and the sine of twice the argument of latitude. */
struct harmonic {
    double cosine, sine;
};

/* Galileo's and BeiDou's (Galileo OS SIS ICD, section 5.1.1), in radians, metres and seconds. */
struct kepler_orbit {
    double axis_m;
    struct elements elements; /* the node is a longitude, and the mean motion is not used */
    struct elements rates;    /* that of the node is against the Earth */
    struct harmonic latitude, radius, inclination;
};

struct motion kepler_propagate(const struct kepler_orbit *orbit, double since_epoch_s);

/* GLONASS's (its ICD, appendix 3.1.2). */
struct glonass_orbit {
    struct motion motion;
    struct vector lunisolar_pull; /* an acceleration */
};

struct motion glonass_propagate(const struct glonass_orbit *orbit, double since_epoch_s);

/* Gravity and the two forces of a turning frame, on a satellite. */
struct vector earth_fixed_acceleration(const struct motion *motion);
