/* Small sums that signal code needs everywhere. */
#pragma once

#include <complex.h>
#include <math.h>
#include <stddef.h>

static inline float complex complex_of(float real, float imaginary)
{
    return __builtin_complex(real, imaginary);
}

static inline float power_of(float complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

static inline double squared_size(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* The real part of a times the conjugate of b. */
static inline float projection(float complex a, float complex b)
{
    return crealf(a) * crealf(b) + cimagf(a) * cimagf(b);
}

static inline float complex phasor_of(double cycles)
{
    const float angle = (float)(2 * M_PI * (cycles - floor(cycles)));
    return complex_of(cosf(angle), sinf(angle));
}

static inline double decibels(double ratio)
{
    return 10 * log10(ratio);
}

/* log(exp(a) + exp(b)) */
static inline double log_sum(double a, double b)
{
    return (a > b ? a : b) + log1pf(expf((float)-fabs(a - b)));
}

/* Makes weights add up to 1, and returns what they did. */
static inline double normalize(double *weights, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += weights[i];
    }
    for (size_t i = 0; i < count; i++) {
        weights[i] /= sum;
    }
    return sum;
}

static inline double clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

static inline size_t smaller_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Where the parabola through three equally spaced values peaks, in steps from the middle one. */
static inline double parabola_peak(double before, double middle, double after)
{
    const double curvature = 2 * middle - before - after;
    return curvature > 0 ? clamp((after - before) / (2 * curvature), -1, 1) : 0;
}

static inline double mean_power(const float complex *samples, size_t count)
{
    /* Several sums, which the compiler can keep in one vector. */
    enum { WAYS = 8 };
    const float *parts = (const float *)samples;
    float partial[WAYS] = {0};
    size_t i = 0;
    for (; i + WAYS <= 2 * count; i += WAYS) {
        for (size_t way = 0; way < WAYS; way++) {
            partial[way] += parts[i + way] * parts[i + way];
        }
    }
    double total = 0;
    for (size_t way = 0; way < WAYS; way++) {
        total += partial[way] + (i + way < 2 * count ? parts[i + way] * parts[i + way] : 0);
    }
    return total / (double)count;
}
