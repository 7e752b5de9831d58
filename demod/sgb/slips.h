/* An SGB has no pilot after its preamble, so a fade or a jump can invert all the bits that follow.
 * This finds where that may have happened, for the code to settle. */
#pragma once

#include "demod/sgb/validate.h"
#include "dsp/channel_smoother.h"

void sgb_soft_bits_of(const struct detection *detection, struct soft_bits *soft);
