/* A tap that measures the raw samples around each burst, on a thread of its own. The
 * callback runs on the station's thread. */
#pragma once

#include "apps/station/tap.h"
#include "demod/measure/measurement.h"

struct measured_burst {
    struct frame frame;
    struct message message;
    struct moment time;
    struct place station;
    char source[256];
    double rate_hz;
    double ppm; /* that the stream's rate and centre allow for */
    bool is_audio;
    bool is_tuned;    /* false when the centre is not known, so that frequencies are nominal */
    unsigned stretch; /* bursts that share it have no break of unknown length between them */
    struct burst_measurement measurement; /* all NAN if there were no samples to measure */
};

struct examiner_config {
    bool self_tests_only;
    size_t history_bytes; /* the most to keep; nothing is measured of a stream that needs more */
    void (*on_burst)(void *context, const struct measured_burst *burst);
    void *context;
};

struct examiner;

/* NULL when out of memory or threads. */
struct examiner *examiner_create(const struct examiner_config *config);
void examiner_destroy(struct examiner *examiner);

struct tap examiner_tap(struct examiner *examiner);
