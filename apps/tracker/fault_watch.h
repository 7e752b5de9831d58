/* Tells when something has been down for a while, and when it is back. It reads no clock. */
#pragma once

#include "apps/tracker/record.h"

struct fault_watch {
    double after_s;
    void (*on_fault)(void *context, const struct fault_notice *fault);
    void *context;
};

/* Of one component. Starts as all zeros. */
struct outage {
    bool is_down;
    bool was_told;
    double since_s;
};

/* `now_s` is on any steady clock. `error` is NULL while the component works. It has been down for
 * at least `least_s`, which may be more than that clock has shown. */
void fault_watch_follow(const struct fault_watch *watch, struct outage *outage,
                        const char *component, const char *error, double least_s, double now_s);

/* Every status lists the destinations in the same order. */
void fault_watch_destinations(const struct fault_watch *watch,
                              struct outage outages[MAX_DESTINATIONS], const struct status *status,
                              double now_s);
