/* A tap that tells whether the station can hear and deliver: status records, faults, and the
 * tracker's tick. */
#pragma once

#include "apps/delivery/reporter.h"
#include "apps/sinks/sink.h"
#include "apps/sources/whereabouts.h"
#include "apps/station/health/deaf_watch.h"
#include "apps/station/tap.h"
#include "apps/tracker/fault_watch.h"

/* Where the measurements of a status that span the time since the last one begin. */
struct meter {
    double time_s;
    double cpu_s;
    double input_s;
    uint64_t samples;
    uint64_t clipped_samples;
};

/* Times are on the monotonic clock. */
struct health_watch {
    const struct intake *intake;
    struct reporter *reporter;
    const struct whereabouts *whereabouts;
    struct sink *saver; /* may be NULL */

    struct deaf_watch deaf;
    struct fault_watch faults;
    struct outage radio_outage;
    struct outage destination_outages[MAX_DESTINATIONS];
    bool is_lost; /* the radio */
    uint64_t reconnections;
    bool was_deaf;  /* at the last tick */
    bool has_ended; /* likewise */
    bool clock_unset;
    double start_s;

    struct meter status_meter;
    struct meter tick_meter;
    double next_status_s; /* of uptime */
};

/* All of them must outlive it, and it must not move. */
struct tap health_watch_start(struct health_watch *watch, const struct intake *intake,
                              struct reporter *reporter, const struct whereabouts *whereabouts,
                              struct sink *saver);
void health_watch_free(struct health_watch *watch);

/* Writes a status record if the radio has just been lost, or is back. */
void health_watch_connect(struct health_watch *watch, bool is_connected);

/* Why the samples can hold no beacon, if they cannot. */
enum deafness health_watch_deafness(const struct health_watch *watch);
