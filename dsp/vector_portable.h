/* dsp/vector.h in plain C. */
#pragma once

#include <stdint.h>

#define VECTOR_BYTES 16
#include "dsp/vector.h"

static inline words multiply_fraction(words a, words b)
{
    words product;
    for (unsigned i = 0; i < VECTOR_WORDS; i++) {
        product[i] = (uint16_t)(((int16_t)a[i] * (int16_t)b[i] + 0x4000) >> 15);
    }
    return product;
}

static inline words multiply_by_part(words a, const int16_t parts[4], bool imaginary)
{
    return multiply_fraction(a, (words){0} + (uint16_t)parts[imaginary ? 2 : 0]);
}

/* Where the top bit of `overflowed` is set, the limit on the side of a's sign. */
static inline bytes saturate(bytes wrapped, bytes a, bytes overflowed)
{
    const bytes mask = (bytes)(overflowed > INT8_MAX);
    return (wrapped & ~mask) | (((a >> 7) + INT8_MAX) & mask);
}

static inline bytes add_saturating(bytes a, bytes b)
{
    return saturate(a + b, a, ~(a ^ b) & (a ^ (a + b)));
}

static inline bytes subtract_saturating(bytes a, bytes b)
{
    return saturate(a - b, a, (a ^ b) & (a ^ (a - b)));
}

static inline words maximum(words a, words b)
{
    const words a_wins = (words)(a > b);
    return (a & a_wins) | (b & ~a_wins);
}

static inline sums multiply_pairs(words a, words b)
{
    sums pairs;
    for (unsigned i = 0; i < VECTOR_WORDS / 2; i++) {
        pairs[i] =
            (int16_t)a[2 * i] * (int16_t)b[2 * i] + (int16_t)a[2 * i + 1] * (int16_t)b[2 * i + 1];
    }
    return pairs;
}

static inline int32_t total(sums a)
{
    return a[0] + a[1] + a[2] + a[3];
}
