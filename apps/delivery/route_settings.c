#include "apps/delivery/route_settings.h"

#include "apps/tracker/beacon.h"

/* Whoever was told of a beacon also learns that it has left the area, or was never in it. */
static bool concerns_area(const struct notify_area *area, const struct record *record)
{
    if (area_may_hold(area, &record->beacon->message, beacon_location(record->beacon),
                      &record->fix)) {
        return true;
    }
    if (record->alert == NULL) {
        return false;
    }
    const struct place centre = area_centre(area, &record->fix).place;
    return record->alert->event == ALERT_FIRST_POSITION || record->alert->event == ALERT_LOCATED ||
           course_between(centre, record->alert->previous).distance_m <= area->radius_m;
}

bool route_filter_passes(const struct route_filter *filter, const struct record *record)
{
    return record->is_test_alert ||
           (set_has(filter->categories, record->message->category) &&
            (record->alert == NULL || set_has(filter->events, record->alert->event)) &&
            concerns_area(&filter->area, record));
}

size_t route_list_count(const struct route_list *list, enum route_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        count += list->items[i].kind == kind;
    }
    return count;
}

bool route_list_has(const struct route_list *list, bool for_faults)
{
    const size_t fault_routes =
        route_list_count(list, ROUTE_FAULT_COMMAND) + route_list_count(list, ROUTE_FAULT_URL);
    return (for_faults ? fault_routes : list->count - fault_routes) > 0;
}
