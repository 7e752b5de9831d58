/* From the fits that are left to one location, or to the reason for none. */
#pragma once

#include "locate/location.h"
#include "locate/sky/fit.h"

enum { MAX_FITS = 64 };

struct fits {
    size_t count;
    struct fit items[MAX_FITS]; /* the best first */
};

enum sky_verdict fits_verdict(const struct fits *fits, const struct sight *sights,
                              size_t sight_count, struct location *location);

/* How many standard deviations of both lie between two. */
double fits_apart_sigmas(const struct fit *a, const struct fit *b);
