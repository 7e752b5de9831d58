/* dsp/vector.h in AVX2. */
#pragma once

#include <immintrin.h>

#define VECTOR_BYTES 32
#include "dsp/vector.h"

static inline words multiply_fraction(words a, words b)
{
    return (words)_mm256_mulhrs_epi16((__m256i)a, (__m256i)b);
}

static inline words multiply_by_part(words a, const int16_t parts[4], bool imaginary)
{
    int32_t twice = 0;
    memcpy(&twice, &parts[imaginary ? 2 : 0], sizeof twice);
    return multiply_fraction(a, (words)_mm256_set1_epi32(twice));
}

static inline bytes add_saturating(bytes a, bytes b)
{
    return (bytes)_mm256_adds_epi8((__m256i)a, (__m256i)b);
}

static inline bytes subtract_saturating(bytes a, bytes b)
{
    return (bytes)_mm256_subs_epi8((__m256i)a, (__m256i)b);
}

static inline words maximum(words a, words b)
{
    return (words)_mm256_max_epu16((__m256i)a, (__m256i)b);
}

static inline sums multiply_pairs(words a, words b)
{
    return (sums)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

static inline int32_t total(sums a)
{
    const __m128i four =
        _mm_add_epi32(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1));
    const __m128i two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
    return _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_srli_epi64(two, 32)));
}
