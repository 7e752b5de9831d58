#include "demod/measure/sgb_baseband.h"

/* Faster input is decimated to between this and twice this. */
static const double least_rate_hz = 250e3;
/* Enough fractions to place an instant within a thousandth of a sample. */
enum { FRACTIONS = 1024, ZERO_CROSSINGS = 8 };

void sgb_baseband_fill(struct sgb_baseband *baseband, struct arena *arena,
                       const struct burst_samples *input, double carrier_hz, bool conjugate)
{
    const size_t step = (size_t)fmax(1, input->rate_hz / least_rate_hz);
    const double rate_hz = input->rate_hz / (double)step;
    const double width = fmin(1, 2 * SGB_BASEBAND_REACH_HZ / rate_hz);
    const double half = ceil(ZERO_CROSSINGS / width);
    const struct chirp carrier = {.epoch_s = input->offset_s, .frequency_hz = carrier_hz};
    baseband->series =
        burst_decimate(arena, input, step, SGB_BASEBAND_REACH_HZ, &carrier, conjugate);
    baseband->taps = 2 * (size_t)half;
    baseband->kernels = arena_calloc(arena, FRACTIONS * baseband->taps, sizeof *baseband->kernels);

    for (size_t row = 0; row < FRACTIONS; row++) {
        for (size_t tap = 0; tap < baseband->taps; tap++) {
            const double angle = M_PI * ((double)tap + 1 - half - ((double)row + 0.5) / FRACTIONS);
            const double blackman = 0.42 + 0.5 * cos(angle / half) + 0.08 * cos(2 * angle / half);
            baseband->kernels[row * baseband->taps + tap] =
                (float)(blackman * sin(width * angle) / angle);
        }
    }
}

/* Of the kernel's first tap. */
static double position_of(const struct sgb_baseband *baseband, double time_s)
{
    return (time_s - baseband->series.start_s) * baseband->series.rate_hz + 1 -
           (double)baseband->taps / 2;
}

bool sgb_baseband_holds(const struct sgb_baseband *baseband, double time_s)
{
    const double position = position_of(baseband, time_s);
    return position >= 0 && position + (double)baseband->taps < (double)baseband->series.count;
}

float complex sgb_baseband_at(const struct sgb_baseband *baseband, double time_s)
{
    if (!sgb_baseband_holds(baseband, time_s)) {
        return 0;
    }
    const size_t steps = (size_t)(position_of(baseband, time_s) * FRACTIONS);
    const float complex *samples = baseband->series.samples + steps / FRACTIONS;
    const float *kernel = baseband->kernels + steps % FRACTIONS * baseband->taps;
    float complex sum = 0;
    for (size_t tap = 0; tap < baseband->taps; tap++) {
        sum += kernel[tap] * samples[tap];
    }
    return sum;
}
