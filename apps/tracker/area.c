#include "apps/tracker/area.h"

#include <math.h>

/* One beacon in 20 is outside its radius, which is too many to keep quiet about. */
#define LOCATION_RADII 3.0

struct fix area_centre(const struct notify_area *area, const struct fix *station)
{
    return isnan(area->centre.latitude_deg) ? *station : fix_at_place(area->centre);
}

bool area_may_hold(const struct notify_area *area, const struct message *message,
                   const struct location *location, const struct fix *station)
{
    if (area->radius_m == 0) {
        return true;
    }
    const struct fix centre = area_centre(area, station);
    const struct place from = fix_usable_place(&centre);
    /* The uncertainty is half the side of a cell, and the beacon may be in its corner. */
    const double sent_m = course_between(from, message_place(message)).distance_m -
                          M_SQRT2 * fmax(message->position.uncertainty_m, 0);
    /* Levels say too little to move a beacon into the area or out of it. */
    const bool counts = location_has_place(location) && location->method != LOCATION_BY_LEVELS;
    const double computed_m = counts ? course_between(from, location->place).distance_m -
                                           LOCATION_RADII * location->uncertainty_m
                                     : NAN;
    const double nearest_m = fmin(sent_m, computed_m);
    return isnan(nearest_m) ? area->unplaced == UNPLACED_NOTIFY
                            : nearest_m - fmax(centre.accuracy_m, 0) <= area->radius_m;
}
