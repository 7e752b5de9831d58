/* dsp/vector.h in NEON. */
#pragma once

#include <arm_neon.h>

#define VECTOR_BYTES 16
#include "dsp/vector.h"

static inline words multiply_fraction(words a, words b)
{
    return (words)vqrdmulhq_s16((int16x8_t)a, (int16x8_t)b);
}

static inline words multiply_by_part(words a, const int16_t parts[4], bool imaginary)
{
    const int16x4_t both = vld1_s16(parts);
    return (words)(imaginary ? vqrdmulhq_lane_s16((int16x8_t)a, both, 2)
                             : vqrdmulhq_lane_s16((int16x8_t)a, both, 0));
}

static inline bytes add_saturating(bytes a, bytes b)
{
    return (bytes)vqaddq_s8((int8x16_t)a, (int8x16_t)b);
}

static inline bytes subtract_saturating(bytes a, bytes b)
{
    return (bytes)vqsubq_s8((int8x16_t)a, (int8x16_t)b);
}

static inline words maximum(words a, words b)
{
    return (words)vmaxq_u16((uint16x8_t)a, (uint16x8_t)b);
}

static inline sums multiply_pairs(words a, words b)
{
    const int32x4_t low = vmull_s16(vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b));
    return (sums)vmlal_s16(low, vget_high_s16((int16x8_t)a), vget_high_s16((int16x8_t)b));
}

static inline int32_t total(sums a)
{
    const int32x2_t two = vadd_s32(vget_low_s32((int32x4_t)a), vget_high_s32((int32x4_t)a));
    return vget_lane_s32(vpadd_s32(two, two), 0);
}
