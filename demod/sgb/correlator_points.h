/* The complex arithmetic of the correlator's FFT, in terms of dsp/vector.h. */
#pragma once

#include "dsp/vector_build.h"

/* Compiled afresh for each use, so that widths, strides and radixes are constants. Unoptimised,
 * the copies would share no stack, and overflow a worker's. */
#ifdef __OPTIMIZE__
#define SPECIALISED static inline __attribute__((always_inline))
#else
#define SPECIALISED static inline
#endif

enum { ROOT_HALF = 23170 }; /* as a fraction of 32768 */

/* Each word holds one delay, or two in bytes that saturate. */
enum width { WIDTH_BYTES, WIDTH_WORDS };

/* Its initialisers are (real, imaginary), as a complex number is written. */
struct point {
    words real;
    words imaginary;
};

struct butterfly {
    struct point sum;
    struct point difference;
};

SPECIALISED words plus(enum width width, words a, words b)
{
    return width == WIDTH_BYTES ? (words)add_saturating((bytes)a, (bytes)b) : a + b;
}

SPECIALISED words minus(enum width width, words a, words b)
{
    return width == WIDTH_BYTES ? (words)subtract_saturating((bytes)a, (bytes)b) : a - b;
}

/* a + b and a - b. */
SPECIALISED struct butterfly butterfly(enum width width, struct point a, struct point b)
{
    return (struct butterfly){
        .sum = {plus(width, a.real, b.real), plus(width, a.imaginary, b.imaginary)},
        .difference = {minus(width, a.real, b.real), minus(width, a.imaginary, b.imaginary)}};
}

/* The same, after b has turned a quarter clockwise. */
SPECIALISED struct butterfly turned_butterfly(enum width width, struct point a, struct point b)
{
    return (struct butterfly){
        .sum = {plus(width, a.real, b.imaginary), minus(width, a.imaginary, b.real)},
        .difference = {minus(width, a.real, b.imaginary), plus(width, a.imaginary, b.real)}};
}

/* AVX2 multiplies no bytes, so each takes its turn at the top of the word. */
SPECIALISED words times_root_half(enum width width, words a)
{
    const words root_half = (words){0} + ROOT_HALF;
    const words top = multiply_fraction(a, root_half);
    return width == WIDTH_WORDS ? top : (top & 0xFF00) | multiply_fraction(a << 8, root_half) >> 8;
}

/* Clockwise. */
SPECIALISED struct point turn_an_eighth(enum width width, struct point a)
{
    return (struct point){times_root_half(width, plus(width, a.imaginary, a.real)),
                          times_root_half(width, minus(width, a.imaginary, a.real))};
}

static inline struct point rotate(struct point a, const int16_t by[4])
{
    return (struct point){
        multiply_by_part(a.real, by, false) - multiply_by_part(a.imaginary, by, true),
        multiply_by_part(a.real, by, true) + multiply_by_part(a.imaginary, by, false)};
}

/* No part is ever -32768. The pass in bytes leaves at most 128 sqrt 2, the others and the scaling
 * multiply that by 128, and the difference of two bins by under 4 / pi: 29,500. */
static inline words point_power(struct point a)
{
    return multiply_fraction(a.real, a.real) + multiply_fraction(a.imaginary, a.imaginary);
}
