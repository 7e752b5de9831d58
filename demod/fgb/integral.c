#include "demod/fgb/integral.h"

#include "dsp/no_input.h"

void integral_fill(struct integral *integral, const float complex samples[CHANNEL_SAMPLES])
{
    double complex sum = 0;
    for (size_t i = 0; i < CHANNEL_SAMPLES; i++) {
        integral->sums[i] = (float complex)sum;
        sum += samples[i];
    }
    integral->sums[CHANNEL_SAMPLES] = (float complex)sum;
    integral->sums[CHANNEL_SAMPLES + 1] = (float complex)sum;
}

double integral_noise(const struct integral *integral, double from, double to)
{
    enum { BIT = CHANNEL_SAMPLES_PER_BIT, STRIDE = BIT / 6 };
    double power = 0;
    unsigned looks = 0;
    const long end = lround(clamp(to, 0, CHANNEL_SAMPLES));
    for (long start = lround(clamp(from, 0, CHANNEL_SAMPLES)); start + BIT <= end;
         start += STRIDE) {
        const float complex *sums = integral->sums + start;
        const double in_phase = crealf(2 * sums[BIT / 2] - sums[0] - sums[BIT]);
        if (holds_input(sums[1] - sums[0]) && holds_input(sums[BIT] - sums[BIT - 1])) {
            power += 2 * in_phase * in_phase / BIT;
            looks++;
        }
    }
    return looks > 0 ? power / looks : 0;
}
