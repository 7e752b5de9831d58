#include "dsp/vector_avx2.h"

#include "demod/sgb/correlator_loops.h"

void correlate_avx2(const struct correlator *correlator, size_t delays, uint16_t *peaks)
{
    correlate(correlator, delays, peaks);
}
