#pragma once

#include <stddef.h>

/* The value with this share (0 to 1) of the others below it, or 0 if there are none. Reorders the
 * values, none of which may be NaN. */
float quantile(float *values, size_t count, double share);
