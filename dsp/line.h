/* A least-squares straight line, built up point by point. Start one as `{0}`. */
#pragma once

#include <math.h>

struct line {
    double count; /* the sum of the weights */
    double mean_x;
    double mean_y;
    double xx; /* sums of products about the means */
    double xy;
    double yy;
};

/* The weight is positive. */
static inline void line_add(struct line *line, double x, double y, double weight)
{
    const double dx = weight * (x - line->mean_x);
    const double dy = weight * (y - line->mean_y);
    line->count += weight;
    line->mean_x += dx / line->count;
    line->mean_y += dy / line->count;
    line->xx += dx * (x - line->mean_x);
    line->xy += dx * (y - line->mean_y);
    line->yy += dy * (y - line->mean_y);
}

/* The slope of two parallel lines, each through its own points. */
static inline double line_shared_slope(const struct line *a, const struct line *b)
{
    return (a->xy + b->xy) / (a->xx + b->xx);
}

static inline double line_slope(const struct line *line)
{
    return line->xy / line->xx;
}

static inline double line_at(const struct line *line, double slope, double x)
{
    return line->mean_y + slope * (x - line->mean_x);
}

/* The standard deviation of the points about the line. */
static inline double line_scatter(const struct line *line)
{
    return sqrt(fmax(0, line->yy - line->xy * line_slope(line)) / (line->count - 2));
}
