/* Tells when the radio or a destination has been down for a while, and when it is back. It reads no
 * clock. */
#pragma once

#include "apps/tracker/record.h"

/* Start from `{.after_s = ...}`, with the callback. */
struct fault_watch {
    double after_s;
    void (*on_fault)(void *context, const struct fault_notice *fault);
    void *context;

    /* For the radio, and then for each destination. */
    struct outage {
        bool is_down;
        bool was_told;
        double since_s;
    } outages[1 + MAX_DESTINATIONS];
};

/* `now_s` is on any steady clock. `error` is NULL while the radio works. It has been down
 * for at least `least_s`, which in a fast replay is more than that clock shows. */
void fault_watch_radio(struct fault_watch *watch, const char *error, double least_s, double now_s);

/* Every status lists the destinations in the same order. */
void fault_watch_destinations(struct fault_watch *watch, const struct status *status, double now_s);
