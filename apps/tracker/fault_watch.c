#include "apps/tracker/fault_watch.h"

void fault_watch_follow(const struct fault_watch *watch, struct outage *outage,
                        const char *component, const char *error, double least_s, double now_s)
{
    const bool is_down = error != NULL;
    outage->since_s = outage->is_down ? outage->since_s : now_s;
    outage->is_down = is_down;
    const double down_for_s = fmax(now_s - outage->since_s, least_s);
    outage->since_s = now_s - down_for_s;
    if (is_down != outage->was_told && (!is_down || down_for_s >= watch->after_s)) {
        outage->was_told = is_down;
        watch->on_fault(watch->context, &(struct fault_notice){.component = component,
                                                               .is_back = !is_down,
                                                               .down_for_s = down_for_s,
                                                               .error = error});
    }
}

void fault_watch_destinations(const struct fault_watch *watch,
                              struct outage outages[MAX_DESTINATIONS], const struct status *status,
                              double now_s)
{
    for (size_t i = 0; i < status->destination_count; i++) {
        const struct destination_status *destination = &status->destinations[i];
        fault_watch_follow(watch, &outages[i], destination->name,
                           destination->state != DESTINATION_OK ? destination->error : NULL, 0,
                           now_s);
    }
}
