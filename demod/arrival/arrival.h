/* When a burst arrived and on what frequency, as well as its known bits can tell
 * (docs/algorithms.md, "Timing an arrival"). */
#pragma once

#include "demod/band.h"
#include "demod/frame.h"

/* `input` is the band as it came, with no burst subtracted. */
struct arrival_meter *arrival_meter_create(struct arena *arena, const struct band *band,
                                           const struct ring *input);

/* Refines the timing and the carrier of a frame and of its copies, gives each copy its
 * uncertainties, and lists those that were missed. What cannot be refined stays as it is. The frame
 * says whether it clipped, and is timed as the band is. */
void arrival_measure(struct arrival_meter *self, struct frame *frame);
