/* A burst's C/N0. The noise that is measured during a strong one holds what was not subtracted,
 * or what clipping made of it (docs/algorithms.md, "Levels"). */
#pragma once

#include "demod/frame.h"
#include "demod/monitor.h"

/* Takes the noise from before and after the burst instead, as far as it can. The frame has its
 * level and whether it clipped, and is timed as the band is. */
void level_use_quiet_band(const struct band *band, struct frame *frame);
