/* The parts of measure_fgb (docs/measuring-fgb.md). Each fills in its own estimates and traces. */
#pragma once

#include "demod/measure/fgb_track.h"

#include <math.h>

/* Standard deviations of noise in an uncertainty. Two would cover 95 %, but would fail one sound
 * beacon in forty of those that lie at a limit. */
#define FGB_COVERAGE 3.0

/* A sideband of a very strong burst can be decoded too, but has nothing before bit 1. */
bool fgb_has_carrier(const struct fgb_baseband *baseband);

/* When the amplitude passes one half, within a millisecond or so. */
struct fgb_extent {
    double on_s;
    double off_s;
};

struct fgb_extent fgb_find_extent(const struct fgb_baseband *baseband);

/* Power rise time, and the lengths of the carrier and the burst. */
void fgb_measure_power(const struct fgb_track *track, struct fgb_extent extent,
                       struct burst_measurement *result);

/* Frequency, its stability, and the deviations. */
void fgb_measure_carrier(const struct fgb_track *track, const struct frame *frame,
                         struct burst_measurement *result);

/* Bit rate, rise and fall times, and symmetry. */
void fgb_measure_edges(const struct fgb_track *track, struct burst_measurement *result);
