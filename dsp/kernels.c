#include "dsp/kernels.h"

#include "dsp/arithmetic.h"
#include "dsp/vector_build.h"

static void decimate_integers(const int16_t *input, const int16_t *real_taps,
                              const int16_t *imaginary_taps, size_t taps, size_t step,
                              float complex *output, size_t count)
{
    for (size_t n = 0; n < count; n++, input += 2 * step) {
        sums real = {0};
        sums imaginary = {0};
        for (size_t i = 0; i < 2 * taps; i += VECTOR_WORDS) {
            const words samples = load_words(input + i);
            real += multiply_pairs(samples, load_words(real_taps + i));
            imaginary += multiply_pairs(samples, load_words(imaginary_taps + i));
        }
        output[n] = complex_of((float)total(real), (float)total(imaginary));
    }
}

/* The sums of the even and of the odd products. There are always 16 partial sums, added in one
 * order, so that the width of a vector does not change the rounding. */
static inline float complex interleaved_dot(const float *a, const float *b, size_t taps)
{
    enum { PARTIALS = 2 * KERNEL_TAP_MULTIPLE, VECTORS = PARTIALS / VECTOR_FLOATS };
    floats partial[VECTORS] = {{0}};
    for (size_t i = 0; i < 2 * taps; i += PARTIALS) {
        for (size_t v = 0; v < VECTORS; v++) {
            const size_t at = i + v * VECTOR_FLOATS;
            partial[v] += load_floats(a + at) * load_floats(b + at);
        }
    }
    for (unsigned half = VECTORS / 2; half > 0; half /= 2) {
        for (unsigned v = 0; v < half; v++) {
            partial[v] += partial[v + half];
        }
    }
    float four[4];
    for (unsigned i = 0; i < 4; i++) {
        four[i] =
            VECTOR_FLOATS == 4 ? partial[0][i] : partial[0][i] + partial[0][VECTOR_FLOATS - 4 + i];
    }
    return complex_of(four[0] + four[2], four[1] + four[3]);
}

static void decimate_floats(const float *input, const float *real_taps, const float *imaginary_taps,
                            size_t taps, size_t step, float complex *output, size_t count)
{
    for (size_t n = 0; n < count; n++, input += 2 * step) {
        const float complex real = interleaved_dot(input, real_taps, taps);
        const float complex imaginary = interleaved_dot(input, imaginary_taps, taps);
        output[n] = complex_of(crealf(real) + cimagf(real), crealf(imaginary) + cimagf(imaginary));
    }
}

static void filter(const float complex *input, const float *doubled_taps, size_t taps,
                   float complex *output)
{
    *output = interleaved_dot((const float *)input, doubled_taps, taps);
}

const struct kernels BUILD_OF(kernels) = {
    .decimate_integers = decimate_integers,
    .decimate_floats = decimate_floats,
    .filter = filter,
};
