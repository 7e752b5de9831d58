/* One explanation of a beacon's copies: a place, a regime, and a satellite for each copy. */
#pragma once

#include "locate/sky/match.h"

struct fit {
    const struct regime *regime;
    struct place place;
    struct spread spread;
    struct matching matchings[SKY_MAX_RECEPTIONS];

    /* The log of its probability with the copies, against that of their all being false. */
    double score;
    double chi_squared;
    unsigned degrees;       /* of freedom */
    struct offset velocity; /* the way in one second */
    double speed_sigma_m_per_s;
};

struct fitter {
    const struct sight *sights; /* the latest first */
    size_t count;
    struct belief belief;
    struct prospect prospect;
};

/* Moves a fit to where its matchings put it, and scores it there. The copies that do not belong
 * count as false. Returns false if none does, or if it does not come to rest. */
bool fit_settle(struct fitter *fitter, struct fit *fit);

/* Matches every sight's copies, for a beacon near the fit's place. `records` has the best score so
 * far after each sight, and starts as zeros. Returns false as soon as the fit is far behind that.
 */
bool fit_match(struct fitter *fitter, struct fit *fit, double records[SKY_MAX_RECEPTIONS]);
