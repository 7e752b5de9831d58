/* An orbit of a day, or an eccentric one of half a day, passes the same lumps of the Earth again
 * and again. Their pull is integrated numerically, as in the reports that sgp4.h names. */
#pragma once

#include "locate/orbit/elements.h"

enum { RESONANCE_MAX_TERMS = 10 };

/* The mean motion changes at the rate: amplitude sin(perigees omega + longitudes lambda - phase).
 */
struct resonance_term {
    double amplitude;
    int perigees;
    int longitudes;
    double phase;
};

struct resonance {
    unsigned orbits_per_day; /* 1 or 2; 0 for an orbit that has no resonance */
    unsigned term_count;
    struct resonance_term terms[RESONANCE_MAX_TERMS];
    struct elements epoch;
    double sidereal_angle; /* at the epoch */
    double perigee_rate;   /* by the Earth's oblateness */
    double longitude_rate; /* less the mean motion */
};

/* `rates` are all the secular ones, and `perigee_rate` the Earth's part of one. */
struct resonance resonance_start(const struct elements *epoch, double epoch_utc_s,
                                 const struct elements *rates, double perigee_rate);

/* Replaces the mean motion and the anomaly. The node and the perigee are those of that time. */
void resonance_apply(const struct resonance *resonance, double minutes, struct elements *elements);
