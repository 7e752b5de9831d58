/* How likely the levels at many places are, for a beacon at one (docs/locating-methods.md,
 * "Levels").
 */
#pragma once

#include "locate/earth.h"
#include "locate/ground/observations.h"

enum { MAX_MODELLED_LEVELS = 72 };

struct level_model {
    size_t count;
    size_t measured_count; /* those come first, and then the bounds, station by station */
    struct modelled_level {
        const struct ground_level *level;
        struct offset at;
        double excess_db;         /* over what a usual beacon at 1 km would give */
        bool may_be_deaf;         /* its station has never heard the beacon */
        double innovation;        /* of a measured one's excess */
        double innovation_per_db; /* and of a change that is common to all */
    } items[MAX_MODELLED_LEVELS];
    double factor[MAX_MODELLED_LEVELS][MAX_MODELLED_LEVELS]; /* Cholesky's, of their covariance */
};

/* Of too many levels it keeps those that are best spread about the origin. Returns false when out
 * of memory. */
bool level_model_fill(struct level_model *model, const struct horizon *origin,
                      const struct ground_level *levels, size_t count);

/* But for a constant. The beacon is anywhere in a square of that side. */
double level_model_log_likelihood(const struct level_model *model, struct offset beacon,
                                  double side_m);
