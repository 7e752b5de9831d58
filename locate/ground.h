/* Locates a beacon from how strongly stations hear it, and from bearings
 * (docs/locating-methods.md, "On the ground"). */
#pragma once

#include "locate/ground/observations.h"
#include "locate/location.h"

struct ground_evidence {
    const struct ground_level *levels;
    size_t level_count;
    const struct ground_bearing *bearings;
    size_t bearing_count;
    const struct location *by_satellite; /* may be NULL */
};

/* False if nobody heard it or took a bearing, or when out of memory. */
bool ground_locate(const struct ground_evidence *evidence, struct location *location);
