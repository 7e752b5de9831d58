#include "demod/sgb/correlator.h"

#include "dsp/arithmetic.h"

void correlator_twiddles(struct correlator_twiddle twiddles[CORRELATOR_MAX_SEGMENTS])
{
    for (unsigned i = 0; i < CORRELATOR_MAX_SEGMENTS; i++) {
        const float complex twiddle = INT16_MAX * phasor_of(-(double)i / CORRELATOR_MAX_SEGMENTS);
        const int16_t real = (int16_t)lrintf(crealf(twiddle));
        const int16_t imaginary = (int16_t)lrintf(cimagf(twiddle));
        twiddles[i] = (struct correlator_twiddle){.parts = {real, real, imaginary, imaginary}};
    }
}
