/* A probability density on a plane, as square cells that are small where it matters. */
#pragma once

#include "locate/earth.h"
#include "locate/location.h"

/* But for a constant, and as a mean over a square of that side. */
typedef double log_density(const void *context, struct offset at, double side_m);

struct terrain {
    struct horizon origin;
    log_density *density;
    const void *context;
    const struct offset *landmarks; /* near which the density may have a narrow peak */
    size_t landmark_count;
};

/* Fills in the place, the radius and the area. Returns false when out of memory. */
bool posterior_summarise(const struct terrain *terrain, struct location *location);
