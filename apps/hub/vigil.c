#include "apps/hub/vigil.h"

#include "apps/tracker/parcel.h"

#include <stdio.h>

#define USUAL_STATUS_INTERVAL_S 60.0
#define OVERDUE_INTERVALS 2.5 /* so that one lost record is forgiven */
#define LEAST_OVERDUE_S 3.0

void vigil_take_status(struct vigil *vigil, const struct status *status, bool is_health)
{
    const char *deafness = deafness_phrases[status->deafness];
    snprintf(vigil->deafness, sizeof vigil->deafness, "%s",
             deafness != NULL    ? deafness
             : status->receiving ? ""
                                 : "no samples are coming");
    if (!(status->uptime_s >= vigil->uptime_s)) {
        vigil->radio_fault[0] = '\0'; /* of an earlier run, which will not take it back */
    }
    vigil->sends_health |= is_health;
    if (!is_health) {
        const double gap_s = vigil->status_count > 0 ? status->uptime_s - vigil->uptime_s : 0;
        vigil->gaps_s[vigil->status_count++ % REMEMBERED_GAPS] = fmax(gap_s, 0);
        vigil->uptime_s = status->uptime_s;
    }
}

void vigil_take_radio_fault(struct vigil *vigil, const struct fault_notice *fault)
{
    snprintf(vigil->radio_fault, sizeof vigil->radio_fault, "%s",
             fault->is_back                                    ? ""
             : fault->error != NULL && fault->error[0] != '\0' ? fault->error
                                                               : "it is down");
    vigil->radio_down_for_s = fault->is_back ? 0 : fmax(fault->down_for_s, 0);
}

/* A status also comes at each change, so the longest gap is the interval. Until there is one, a
 * last will is better than a guess. */
static double word_interval_s(const struct vigil *vigil)
{
    double longest_s = 0;
    for (size_t i = 0; i < REMEMBERED_GAPS; i++) {
        longest_s = fmax(longest_s, vigil->gaps_s[i]);
    }
    const bool must_guess = vigil->status_count > 0 && vigil->presence == PRESENCE_UNKNOWN;
    const double status_s = longest_s > 0 ? longest_s
                            : must_guess  ? USUAL_STATUS_INTERVAL_S
                                          : INFINITY;
    return fmin(status_s, vigil->sends_health ? HEALTH_INTERVAL_S : INFINITY);
}

struct ailment vigil_absence(const struct vigil *vigil, double now_s)
{
    if (vigil->presence == PRESENCE_OFFLINE) {
        return (struct ailment){"it is offline", 0};
    }
    const double quiet_s = now_s - vigil->word_s;
    const bool is_overdue =
        quiet_s > fmax(OVERDUE_INTERVALS * word_interval_s(vigil), LEAST_OVERDUE_S);
    return is_overdue ? (struct ailment){"it has fallen silent", quiet_s}
                      : (struct ailment){NULL, 0};
}

struct ailment vigil_radio(const struct vigil *vigil)
{
    return vigil->radio_fault[0] != '\0'
               ? (struct ailment){vigil->radio_fault, vigil->radio_down_for_s}
               : (struct ailment){text_or_null(vigil->deafness), 0};
}
