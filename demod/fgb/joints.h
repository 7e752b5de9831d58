/* No code ties an FGB's mode to its first field, or that to its second. A long cut near one of
 * those joints may have put two beacons' bursts together, and only their carriers can tell. */
#pragma once

#include "demod/fgb/demodulate.h"

struct fgb_risk fgb_risk_at_joints(const struct fgb_burst *burst);
