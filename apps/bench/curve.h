/* Yield against C/N0, and how sure it is. */
#pragma once

#include "apps/bench/tally.h"

#include <stddef.h>

enum { CURVE_MAX_POINTS = 201, CURVE_LABEL_SIZE = 256 };

/* How a run of another decoder ended. */
enum ending { ENDING_CLEAN, ENDING_FAILED, ENDING_CRASHED, ENDING_HUNG, ENDING_COUNT };
extern const char *const ending_names[ENDING_COUNT];

struct curve_point {
    double cn0_dbhz;
    struct tally tally;
    uint64_t endings[ENDING_COUNT];
};

void curve_point_add(struct curve_point *sum, const struct curve_point *more);

struct curve {
    char label[CURVE_LABEL_SIZE];
    double limit_dbhz; /* for 90 % in white noise; NAN when unknown */
    size_t count;
    struct curve_point points[CURVE_MAX_POINTS]; /* by rising level */
};

struct curve_point curve_total(const struct curve *curve);

/* An estimate, and its 95 % interval. */
struct interval {
    double value;
    double low;
    double high;
};

/* Of a count among trials, in percent. */
struct interval share_interval(uint64_t count, uint64_t trials);

/* Where the yield first rises to a percentage. Each member is NAN if that is not between two of the
 * levels. */
struct interval curve_crossing(const struct curve *curve, double percent);
