/* The inner loops, built once for each instruction set. All sets give the same bits. */
#pragma once

#include "dsp/instruction_set.h"

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

enum { KERNEL_TAP_MULTIPLE = 8 }; /* filters have a multiple of this many taps */

struct kernels {
    /* Filters with complex taps and keeps one output in `step`. `real_taps` holds (re, -im) of each
     * tap and `imaginary_taps` holds (im, re), to match the interleaved input. */
    void (*decimate_integers)(const int16_t *input, const int16_t *real_taps,
                              const int16_t *imaginary_taps, size_t taps, size_t step,
                              float complex *output, size_t count);
    void (*decimate_floats)(const float *input, const float *real_taps, const float *imaginary_taps,
                            size_t taps, size_t step, float complex *output, size_t count);

    /* One output of a real filter whose taps are each stored twice. To return it would take it
     * through the stack in halves, which stalls the load that follows. */
    void (*filter)(const float complex *input, const float *doubled_taps, size_t taps,
                   float complex *output);
};

extern const struct kernels kernels_portable;
extern const struct kernels kernels_vector;
