#pragma once

#include <complex.h>
#include <stddef.h>

/* Zeroes samples that stand far above the few hundred around them: sparks, and damaged data. */
void blank_impulses(float complex *samples, size_t count);
