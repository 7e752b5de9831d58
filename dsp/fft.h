/* An FFTW plan with its two buffers. Transforms are not scaled. */
#pragma once

#include <complex.h>
#include <stddef.h>

enum fft_direction { FFT_FORWARD, FFT_INVERSE };

/* Measuring finds a faster plan, at a cost at start-up unless dsp/fft_wisdom.h has it. */
enum fft_planning { FFT_ESTIMATE, FFT_MEASURE };

struct fft {
    size_t size;
    float complex *input; /* zero at first; a transform leaves it as it is */
    float complex *output;
    struct fftwf_plan_s *plan;
};

struct fft *fft_create(size_t size, enum fft_direction direction, enum fft_planning planning);
void fft_destroy(struct fft *fft);
void fft_transform(const struct fft *fft);

/* The same on other buffers, so that threads can share a plan. They have FFT_ALIGNMENT. */
enum { FFT_ALIGNMENT = 64 };
void fft_transform_buffers(const struct fft *fft, float complex *input, float complex *output);

/* A sine to this power, which is 2 for Hann's. Its signs alternate, to put zero frequency in the
 * middle of the output. */
void fft_fill_window(float *window, size_t size, int power);

/* Multiplies the input by a window first. */
void fft_transform_windowed(const struct fft *fft, const float *window);

/* The output at a signed bin, from -size on. */
static inline float complex fft_bin(const struct fft *fft, long bin)
{
    return fft->output[bin < 0 ? bin + (long)fft->size : bin];
}
