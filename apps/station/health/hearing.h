/* Whether the station can hear: samples come, and they have life in them. Times are on the
 * monotonic clock, which it does not read. */
#pragma once

#include "apps/station/health/deaf_watch.h"
#include "apps/station/health/fault_watch.h"

/* Start from `{.is_connected = true, .gain = GAIN_STATUS_UNKNOWN}`. */
struct hearing {
    bool is_connected; /* false while a live source is lost */
    uint64_t reconnections;
    struct gain_status gain;
    struct deaf_watch deaf;
    double fed_s;      /* when samples last came */
    bool is_unwatched; /* IQ with no source of ours to notice that it has stopped */
};

/* False when out of memory. */
bool hearing_begin(struct hearing *hearing, const struct stream *stream, bool is_live,
                   double fault_after_s, double now_s);
void hearing_free(struct hearing *hearing);

/* Each returns whether the status has changed in a way that is worth a record. */
bool hearing_take(struct hearing *hearing, const void *samples, size_t count, double now_s);
bool hearing_connect(struct hearing *hearing, bool is_connected);

enum deafness hearing_deafness(const struct hearing *hearing, double now_s);

/* Whether no samples have come for some seconds. */
bool hearing_is_unfed(const struct hearing *hearing, double now_s);

void hearing_add_status(const struct hearing *hearing, double now_s, struct status *status);

/* Tells the watch how the radio is. */
void hearing_report(const struct hearing *hearing, double now_s, struct fault_watch *faults);
