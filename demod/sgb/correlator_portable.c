#include "dsp/vector_portable.h"

#include "demod/sgb/correlator_loops.h"

void correlate_portable(const struct correlator *correlator, size_t delays, uint16_t *peaks)
{
    correlate(correlator, delays, peaks);
}
