/* What a network is given: its settings, and the time. */
#pragma once

#include "apps/tracker/record.h"
#include "util/shelf.h"

/* The present. For logs, both are the time that they have come to. */
struct instant {
    double utc_s; /* NAN while the hub's clock is not set */
    double steady_s;
};

/* Only UTC compares with the stations' times, so it has the time since boot only for want of that.
 */
static inline struct moment instant_moment(struct instant now)
{
    struct moment moment = moment_unknown();
    moment.utc_s = now.utc_s;
    moment.quality.source = TIME_SOURCE_CLOCK;
    moment.boot_s = isnan(now.utc_s) ? now.steady_s : NAN;
    return moment;
}

struct network_config {
    double fault_after_s;
    double forget_after_s;
    struct shelf *peers; /* the tracker's */
    record_callback *on_record;
    uint64_t (*alert_count)(void *context); /* of those that have notified so far; not for logs */
    void *context;
};
