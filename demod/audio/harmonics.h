/* One bit's worth of audio, measured at the first few multiples of the bit rate. Within each such
 * band an unknown filter is little more than a gain and a phase, and noise is nearly white. */
#pragma once

#include "demod/audio/stream.h"
#include "dsp/arithmetic.h"

#include <complex.h>

enum { AUDIO_HARMONICS = 4 };

struct audio_harmonic_basis {
    double complex weight[AUDIO_BIT_SAMPLES][AUDIO_HARMONICS];
};

void audio_harmonic_basis_init(struct audio_harmonic_basis *basis);

void audio_harmonics(const struct audio_harmonic_basis *basis,
                     const float samples[AUDIO_BIT_SAMPLES], double complex out[AUDIO_HARMONICS]);
