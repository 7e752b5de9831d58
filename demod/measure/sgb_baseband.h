/* The input around an SGB with its carrier at zero, to be read at any instant. */
#pragma once

#include "demod/measure/spectrum.h"

/* What is kept on each side of the carrier: nearly all that four samples a chip can hold. */
#define SGB_BASEBAND_REACH_HZ 70e3

struct sgb_baseband {
    struct series series;
    float *kernels; /* a row of `taps` for each fraction of a sample */
    size_t taps;
};

/* `carrier_hz` is where the carrier lies in the input. With `conjugate`, the result is mirrored
 * about it. */
void sgb_baseband_fill(struct sgb_baseband *baseband, struct arena *arena,
                       const struct burst_samples *input, double carrier_hz, bool conjugate);

bool sgb_baseband_holds(const struct sgb_baseband *baseband, double time_s);

/* Zero where it holds nothing. */
float complex sgb_baseband_at(const struct sgb_baseband *baseband, double time_s);
