/* Changes the sample rate by any ratio, with no delay: output 0 is at the time of input 0.
 * It is a polyphase filter on dsp/kernels.h, because liquid-dsp's own costs several times more
 * (tests/dsp/benchmark_resampler.c). */
#pragma once

#include "dsp/arena.h"

struct resampler_config {
    double input_hz;
    double output_hz;
    double cutoff_hz;     /* the middle of the low-pass filter's transition */
    double transition_hz; /* its width */
    size_t max_input;     /* samples in one call */
};

struct resampler *resampler_create(struct arena *arena, const struct resampler_config *config);

/* Forgets all input. */
void resampler_reset(struct resampler *resampler);

/* Returns how many samples it wrote: at most count * output_hz / input_hz + 2. */
size_t resampler_execute(struct resampler *resampler, const float complex *input, size_t count,
                         float complex *output);
