#include "apps/hub/vigil.h"

#include "apps/tracker/parcel.h"

#include <stdio.h>
#include <string.h>

#define USUAL_STATUS_INTERVAL_S 60.0
#define OVERDUE_INTERVALS 2.5 /* so that one lost record is forgiven */
#define LEAST_OVERDUE_S 3.0

void vigil_take_word(struct vigil *vigil, double now_s)
{
    vigil->word_s = now_s;
    vigil->presence = vigil->presence == PRESENCE_OFFLINE ? PRESENCE_UNKNOWN : vigil->presence;
    vigil->reported[TROUBLE_STATION].cause[0] = '\0';
}

void vigil_take_status(struct vigil *vigil, const struct status *status, bool is_health)
{
    const char *deafness = deafness_phrases[status->deafness];
    snprintf(vigil->deafness, sizeof vigil->deafness, "%s",
             deafness != NULL    ? deafness
             : status->receiving ? ""
                                 : "no samples are coming");
    if (status->uptime_s < vigil->uptime_s) {
        memset(vigil->reported, 0,
               sizeof vigil->reported); /* an earlier run will not take them back */
    }
    vigil->uptime_s = status->uptime_s;
    vigil->sends_health |= is_health;
    if (!is_health) {
        const double gap_s =
            vigil->status_count > 0 ? status->uptime_s - vigil->status_uptime_s : 0;
        vigil->gaps_s[vigil->status_count++ % REMEMBERED_GAPS] = fmax(gap_s, 0);
        vigil->status_uptime_s = status->uptime_s;
    }
}

void vigil_take_fault(struct vigil *vigil, enum trouble trouble, const struct fault_notice *fault)
{
    const char *cause = text_or_empty(fault->error)[0] != '\0' ? fault->error : "it is down";
    snprintf(vigil->reported[trouble].cause, TROUBLE_TEXT_SIZE, "%s", fault->is_back ? "" : cause);
    vigil->reported[trouble].down_for_s = fmax(fault->down_for_s, 0);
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

struct ailment vigil_reported(const struct vigil *vigil, enum trouble trouble)
{
    return (struct ailment){text_or_null(vigil->reported[trouble].cause),
                            vigil->reported[trouble].down_for_s};
}
