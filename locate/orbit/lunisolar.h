/* The pull of the Sun and the Moon on a deep-space orbit. For the theory and its symbols see
 * the reports that sgp4.h names. */
#pragma once

#include "locate/orbit/elements.h"

/* One body's periodic terms are amplitudes of three functions of its true anomaly f:
 * sin^2(f) / 2 - 1 / 4, -sin(f) cos(f) / 2, and sin(f). */
enum { LUNISOLAR_TERMS = 3, LUNISOLAR_BODIES = 2 };

struct third_body {
    double anomaly; /* at the satellite's epoch */
    double mean_motion;
    double eccentricity;

    /* `node` is the change times sin(i), and `perigee` includes the node's change times cos(i). */
    struct elements terms[LUNISOLAR_TERMS];
};

struct lunisolar {
    struct third_body bodies[LUNISOLAR_BODIES];
    struct elements rates; /* secular, per minute */
};

struct lunisolar lunisolar_start(const struct elements *epoch, double epoch_utc_s);

void lunisolar_add_periodics(const struct lunisolar *lunisolar, double minutes,
                             struct elements *elements);
