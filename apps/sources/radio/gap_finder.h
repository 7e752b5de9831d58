/* Tells what a driver lost between its reads, from its overflows and its time stamps. */
#pragma once

#include "apps/sources/radio/radio.h"

/* Start from `{.rate_hz = ...}`, the rate by the driver's own clock. */
struct gap_finder {
    double rate_hz;
    bool has_overflowed; /* set by the caller, when the driver says so */
    int64_t last_ns;
    size_t last_count;       /* 0 unless the last read had a stamp */
    double ticks_per_sample; /* as the stamps have been running */
    unsigned agreements;     /* of the stamps with that, lately */
};

/* What was lost before a read of `count` samples. `stamp_ns` is the time of its first sample, or
 * NULL. */
struct radio_gap gap_finder_take(struct gap_finder *finder, const int64_t *stamp_ns, size_t count);
