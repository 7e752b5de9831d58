#include "apps/tracker/area.h"

#include <math.h>

struct fix area_centre(const struct notify_area *area, const struct fix *station)
{
    return isnan(area->centre.latitude_deg) ? *station : fix_at_place(area->centre);
}

bool area_may_hold(const struct notify_area *area, const struct message *message,
                   const struct fix *station)
{
    if (area->radius_m == 0) {
        return true;
    }
    const struct fix centre = area_centre(area, station);
    const double range_m =
        course_between(fix_usable_place(&centre), message_place(message)).distance_m;
    if (isnan(range_m)) {
        return area->unplaced == UNPLACED_NOTIFY;
    }
    /* The uncertainty is half the side of a cell, and the beacon may be in its corner. */
    const double doubt_m =
        M_SQRT2 * fmax(message->position.uncertainty_m, 0) + fmax(centre.accuracy_m, 0);
    return range_m - doubt_m <= area->radius_m;
}
