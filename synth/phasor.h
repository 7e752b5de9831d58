/* An oscillator with no state and no table, which the compiler can vectorise. */
#pragma once

#include <complex.h>
#include <math.h>
#include <stdint.h>

/* The fraction of a turn in `turns`, as an angle from -pi to pi. */
static inline float synth_wrap_rad(double turns)
{
    const double fraction = turns - (double)(int64_t)turns;
    return (float)(int32_t)(uint32_t)(int64_t)(fraction * 0x1p32) * (float)(M_PI * 0x1p-31);
}

/* exp(j * angle) for an angle from -pi to pi, within 1e-6: Taylor series for half of the angle,
 * then the double-angle formulas. */
static inline float complex synth_phasor(float angle_rad)
{
    const float x = angle_rad / 2;
    const float xx = x * x;
    const float sine =
        x * (1 - xx * (1.F / 6 -
                       xx * (1.F / 120 -
                             xx * (1.F / 5040 - xx * (1.F / 362880 - xx * (1.F / 39916800))))));
    const float cosine =
        1 - xx * (1.F / 2 -
                  xx * (1.F / 24 - xx * (1.F / 720 - xx * (1.F / 40320 - xx * (1.F / 3628800)))));
    return (cosine * cosine - sine * sine) + 2 * sine * cosine * I;
}
