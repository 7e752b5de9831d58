/* Mean elements, in the units of Spacetrack Report 3: radians, minutes and Earth radii. */
#pragma once

#include "locate/earth.h"

/* WGS 72, which two-line elements are fitted with. */
#define SGP4_RADIUS_M 6378135.0
#define SGP4_KE 0.07436691613317342 /* the root of the Earth's GM */

struct elements {
    double mean_motion;
    double eccentricity;
    double inclination;
    double node;
    double perigee; /* its argument */
    double anomaly;
};

/* What two lines say. */
struct element_set {
    char catalogue_number[6];
    double epoch_utc_s;
    double drag; /* B* */
    struct elements elements;
};

/* All but the mean motion. */
void elements_add(struct elements *sum, const struct elements *term, double factor);

/* Solves Kepler's equation. */
double eccentric_anomaly(double mean_anomaly, double eccentricity);

/* The unit vector in an orbit's plane, at an angle from its ascending node. */
struct vector orbit_direction(double node, double inclination, double latitude_argument);
