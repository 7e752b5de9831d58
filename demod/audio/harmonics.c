#include "demod/audio/harmonics.h"

#include <math.h>
#include <string.h>

void audio_harmonic_basis_init(struct audio_harmonic_basis *basis)
{
    for (int n = 0; n < AUDIO_BIT_SAMPLES; n++) {
        for (int h = 0; h < AUDIO_HARMONICS; h++) {
            basis->weight[n][h] = cexp(-2 * M_PI * I * (h + 1) * n / AUDIO_BIT_SAMPLES);
        }
    }
}

void audio_harmonics(const struct audio_harmonic_basis *basis,
                     const float samples[AUDIO_BIT_SAMPLES], double complex out[AUDIO_HARMONICS])
{
    double complex sums[AUDIO_HARMONICS] = {0};
    for (int n = 0; n < AUDIO_BIT_SAMPLES; n++) {
        for (int h = 0; h < AUDIO_HARMONICS; h++) {
            sums[h] += basis->weight[n][h] * (double)samples[n];
        }
    }
    memcpy(out, sums, sizeof sums);
}
