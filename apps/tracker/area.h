/* The area around the station whose beacons people are told about. */
#pragma once

#include "apps/tracker/record.h"

struct notify_area {
    double radius_m;     /* 0 for everywhere */
    struct place centre; /* NAN for the station that hears the beacon */
    /* What becomes of a beacon with no position, and of any while the station has no fix. */
    enum { UNPLACED_NOTIFY, UNPLACED_IGNORE } unplaced;
};

struct fix area_centre(const struct notify_area *area, const struct fix *station);

/* True if the beacon could be inside, by its own position or by a computed one, given how well the
 * places are known. `location` may be NULL. */
bool area_may_hold(const struct notify_area *area, const struct message *message,
                   const struct location *location, const struct fix *station);
