/* A long cut may have put two beacons' bursts together. No code ties an FGB's mode to its first
 * field, or that to its second, so near those joints only their carriers can tell. */
#pragma once

#include "demod/fgb/demodulate.h"

/* Adds the risk at the joints to the fit's `mending`, and sets its `splice_odds`. `earlier_breaks`
 * are those of another reading, which this one may have hidden. `slip_surprise` is that of
 * struct fgb_mending. */
void fgb_weigh_splices(struct fgb_burst *burst, double slip_surprise,
                       const float earlier_breaks[FGB_LONG_BITS + 1]);
