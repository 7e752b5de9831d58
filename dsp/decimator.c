#include "dsp/decimator.h"

#include "dsp/arithmetic.h"
#include "dsp/lowpass.h"

struct decimator {
    const struct kernels *kernels;
    size_t step;
    size_t taps;
    float *prototype;
    float *float_taps;     /* for the real output, then for the imaginary */
    int16_t *integer_taps; /* likewise */
    float integer_gain;
};

struct decimator *decimator_create(struct arena *arena, size_t step, size_t taps, double cutoff)
{
    struct decimator *decimator = arena_calloc(arena, 1, sizeof *decimator);
    taps = whole_vectors_of_taps(step == 1 ? 1 : taps);
    *decimator = (struct decimator){
        .kernels = FASTEST_OF(&kernels),
        .step = step,
        .taps = taps,
        .prototype = arena_calloc(arena, taps, sizeof *decimator->prototype),
        .float_taps = arena_calloc(arena, 4 * taps, sizeof *decimator->float_taps),
        .integer_taps = arena_calloc(arena, 4 * taps, sizeof *decimator->integer_taps),
    };
    if (step == 1) {
        decimator->prototype[taps / 2] = 1;
    } else {
        lowpass_design(taps - 1, cutoff, decimator->prototype + 1);
    }
    decimator_tune(decimator, 0);
    return decimator;
}

size_t decimator_taps(const struct decimator *decimator)
{
    return decimator->taps;
}

void decimator_tune(struct decimator *decimator, double frequency)
{
    const size_t taps = decimator->taps;
    float *real = decimator->float_taps;
    float *imaginary = real + 2 * taps;
    float total = 0;
    float largest = 0;
    for (size_t i = 0; i < taps; i++) {
        const float complex tap =
            decimator->prototype[i] * phasor_of(frequency * ((double)taps / 2 - (double)i));
        real[2 * i] = crealf(tap);
        real[2 * i + 1] = -cimagf(tap);
        imaginary[2 * i] = cimagf(tap);
        imaginary[2 * i + 1] = crealf(tap);
        total += fabsf(crealf(tap)) + fabsf(cimagf(tap));
        largest = fmaxf(largest, fabsf(decimator->prototype[i]));
    }
    /* Even with every tap rounded up, no 16-bit input can overflow a 32-bit sum. */
    decimator->integer_gain = fminf((float)(UINT16_MAX - taps) / total, INT16_MAX / largest);
    for (size_t i = 0; i < 4 * taps; i++) {
        decimator->integer_taps[i] = (int16_t)lrintf(real[i] * decimator->integer_gain);
    }
}

void decimator_execute(const struct decimator *decimator, const float complex *input,
                       float complex *output, size_t count)
{
    const float *taps = decimator->float_taps;
    decimator->kernels->decimate_floats((const float *)input, taps, taps + 2 * decimator->taps,
                                        decimator->taps, decimator->step, output, count);
}

void decimator_execute_integers(const struct decimator *decimator, const int16_t *input,
                                float complex *output, size_t count)
{
    const int16_t *taps = decimator->integer_taps;
    decimator->kernels->decimate_integers(input, taps, taps + 2 * decimator->taps, decimator->taps,
                                          decimator->step, output, count);
    const float scale = 1 / (decimator->integer_gain * -(float)INT16_MIN);
    for (size_t i = 0; i < count; i++) {
        output[i] *= scale;
    }
}
