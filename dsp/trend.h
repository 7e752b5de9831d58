/* A weighted least-squares line or parabola, with its uncertainty from the scatter about it. */
#pragma once

#include <stddef.h>

enum trend_term { TREND_LEVEL, TREND_SLOPE, TREND_CURVE, TREND_TERMS };

/* Only the ratios of the weights matter. They are positive. */
struct trend_point {
    double x; /* from about -0.5 to 0.5 */
    double value;
    double weight;
};

struct trend {
    double terms[TREND_TERMS];
    double sigmas[TREND_TERMS]; /* from the scatter, and larger where that is slow */
    double mean_sigma;          /* of trend_mean() */
};

/* The points are in order. Terms after `highest` are zero. With too few points, all is NAN. */
struct trend trend_fit(const struct trend_point *points, size_t count, enum trend_term highest);

static inline double trend_at(const double terms[TREND_TERMS], double x)
{
    return terms[TREND_LEVEL] + x * (terms[TREND_SLOPE] + x * terms[TREND_CURVE]);
}

/* The mean of the square of x. */
#define TREND_MEAN_SQUARE (1.0 / 12)

/* From -0.5 to 0.5. Over points that are spread evenly, no other term's error affects it. */
static inline double trend_mean(const double terms[TREND_TERMS])
{
    return terms[TREND_LEVEL] + TREND_MEAN_SQUARE * terms[TREND_CURVE];
}
