/* Measures a decoder's yield against C/N0, on all cores. */
#pragma once

#include "apps/bench/sweep_plan.h"

struct sweep_listener {
    void (*on_point)(void *context, const struct curve_point *point); /* in the order of levels */
    /* Several times a second. It returns false to stop the sweep. */
    bool (*on_progress)(void *context, uint64_t done, uint64_t trials);
    void *context;
};

/* The listener, which may be all zeros, is called on this thread. On failure the curve keeps the
 * levels that were finished. */
bool sweep_run(const struct sweep *sweep, struct sweep_listener listener, struct curve *curve,
               struct error *error);
