/* Takes one band out of raw IQ at any rate: decimator, mixer, resampler and impulse blanker.
 * It works in fixed chunks, so that its output does not depend on how the input is cut. */
#pragma once

#include "dsp/arena.h"
#include "dsp/sample_format.h"

#include <stdint.h>

struct down_converter_config {
    enum sample_format format;
    double input_hz;
    double output_hz;
    double shift_hz; /* the input frequency that becomes zero */
    double pass_hz;  /* kept on each side of it */

    /* Gets about 20 ms at a time. Full scale is 1, and output 0 is at the time of input 0. */
    void (*on_output)(void *context, const float complex *samples, size_t count);
    void *context;
};

struct down_converter *down_converter_create(struct arena *arena,
                                             const struct down_converter_config *config);

/* NULL samples are silence, as are floats that are not finite or are absurdly large or small. */
void down_converter_execute(struct down_converter *converter, const void *samples, size_t count);

/* How many samples have had I or Q at full scale. */
uint64_t down_converter_clipped(const struct down_converter *converter);
