/* A token bucket: so much at once, and then so much a second. */
#pragma once

#include <math.h>
#include <stdbool.h>

struct ration {
    double at_once;
    double per_second;
};

/* Starts as all zeros, with nothing spent. */
struct allowance {
    double spent;
    double counted_s;
};

/* What has been spent and is not yet made up for. `now_s` is on any steady clock. */
static inline double allowance_spent(struct allowance *allowance, struct ration ration,
                                     double now_s)
{
    allowance->spent =
        fmax(allowance->spent - (now_s - allowance->counted_s) * ration.per_second, 0);
    allowance->counted_s = now_s;
    return allowance->spent;
}

static inline bool allowance_has_room(struct allowance *allowance, struct ration ration,
                                      double now_s)
{
    return allowance_spent(allowance, ration, now_s) + 1 <= ration.at_once;
}
