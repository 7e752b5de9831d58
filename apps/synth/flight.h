/* A signal's flight from a beacon through one satellite to a station, as it truly goes. A locator
 * may leave out what is small. This does not, so that it can show what that costs. It is in a
 * vacuum, and all clocks keep UTC. */
#pragma once

#include "locate/orbit/orbit.h"
#include "locate/path.h"

/* One end of the way, fixed to the Earth or moving over it. */
struct terminal {
    struct motion motion;
    struct vector up;
};

struct flight {
    struct leg up, down;
};

/* Of what leaves the beacon at that time. False if the orbit's model gives no satellite then. */
bool flight_through(const struct orbit *orbit, const struct terminal *beacon,
                    const struct terminal *station, double sent_utc_s, struct flight *flight);
