/* When an FGB's carrier came on. A frame's offset is counted back from bit 1, and does not tell. */
#pragma once

#include "demod/band.h"
#include "demod/frame.h"

/* How long before the frame's offset the carrier began in `input`, to 5 ms, for up to a second of
 * carrier. It is 0 for an SGB, and unless the carrier is plainly not of the standard's length. */
double onset_lead_s(const struct band *band, const struct ring *input, const struct frame *frame);
