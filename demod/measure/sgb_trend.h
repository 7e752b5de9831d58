/* A parabola through one value for each symbol of an SGB. */
#pragma once

#include "dsp/trend.h"

/* Of x, which runs from -0.5 where the first symbol starts to 0.5 where the last ends. There are at
 * most SGB_SYMBOLS values, and those of NAN are left out. */
struct trend sgb_trend_fit(const double *values, size_t count);

static inline double sgb_trend_x(size_t index, size_t count)
{
    return ((double)index + 0.5) / (double)count - 0.5;
}
