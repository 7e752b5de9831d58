/* Which satellite each copy of a burst came through, once the beacon's place is roughly known. */
#pragma once

#include "locate/sky/belief.h"

/* A copy may be an image, or have come through a satellite that the orbits lack. */
#define FALSE_COPY_PROBABILITY 0.03

/* The rows of each of a sight's satellites. */
struct prospect {
    const struct sight *sight;
    unsigned visible_count;
    bool is_visible[SIGHT_MAX_SATELLITES];
    struct row rows[SIGHT_MAX_SATELLITES][OBSERVABLES];
};

/* The log of the odds that a copy came through that satellite, against its being false. */
double copy_log_odds(const struct prospect *prospect, const struct surprise *surprise);

/* With fewer than two matched, it has none. */
struct matching match_copies(const struct prospect *prospect, const struct belief *belief);
