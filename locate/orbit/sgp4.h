/* The model that two-line elements are made for: Spacetrack Report 3 (Hoots and Roehrich, 1980),
 * with the corrections of Vallado, Crawford, Hujsak and Kelso (2006). The symbols are the report's.
 */
#pragma once

#include "locate/earth.h"
#include "locate/orbit/lunisolar.h"
#include "locate/orbit/resonance.h"

/* The air's drag, as polynomials in time. */
struct drag {
    double axis[5];      /* the root of the semi-major axis, over that at the epoch */
    double longitude[6]; /* over the mean motion */
    double node;         /* with the square of time */
    double eccentricity_rate;

    /* Zero for a deep-space orbit, and for one that is about to decay. */
    double eccentricity_swing;
    double perigee_rate;
    double anomaly_swing;
    double eta;
};

struct sgp4 {
    struct elements epoch; /* with Brouwer's mean motion */
    struct elements rates; /* secular, per minute */
    struct drag drag;
    bool is_deep; /* and has the next two */
    struct lunisolar lunisolar;
    struct resonance resonance;
};

struct sgp4 sgp4_start(const struct element_set *set);

/* In the frame of the true equator and the mean equinox. False if the orbit has decayed by then, or
 * is no ellipse. */
bool sgp4_propagate(const struct sgp4 *model, double since_epoch_s, struct motion *motion);
