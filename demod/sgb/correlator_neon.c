#include "dsp/vector_neon.h"

#include "demod/sgb/correlator_loops.h"

void correlate_neon(const struct correlator *correlator, size_t delays, uint16_t *peaks)
{
    correlate(correlator, delays, peaks);
}
