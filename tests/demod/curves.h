/* One point on a sensitivity curve. Tests and the measurement command share these. */
#pragma once

#include "tests/demod/channels.h"
#include "tests/demod/faults.h"

struct point {
    double cn0_dbhz;
    double range_db; /* each burst is up to this much stronger */
    unsigned count;  /* of bursts, or of beacons for repeats */
    uint64_t seed;
    const struct channel_kind *channel; /* NULL for white noise alone */
    const struct fault_kind *fault;     /* for fault_point() */
    enum sent_modes modes;
    bool relayed; /* through one satellite */
};

/* Single long bursts, on any frequency and across the tolerances of T.001. */
struct score fgb_point(const struct point *point);

/* Single bursts across the tolerances of T.018, through a crystal up to 2 ppm off. Relayed ones
 * lie anywhere within 8 kHz. */
struct score sgb_point(const struct point *point, enum effort effort);

/* Bursts of which each is struck by a fault of the radio. One FGB in five is short. */
struct score fault_point(const struct point *point, enum generation generation);

/* Four bursts from each beacon. A beacon is whole if any of its frames is, and partial if it is
 * only identified. */
struct score fgb_repeats_point(const struct point *point);
