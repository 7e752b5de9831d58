/* Whether one of a hub's stations is there and can hear, from what it says and when it stops saying
 * it. Times are on any steady clock. */
#pragma once

#include "apps/tracker/peer.h"

enum { REMEMBERED_GAPS = 3 };

/* Starts as all zeros. */
struct vigil {
    enum { PRESENCE_UNKNOWN, PRESENCE_ONLINE, PRESENCE_OFFLINE } presence; /* by its last will */
    double word_s; /* when it last sent anything */
    bool sends_health;
    uint64_t status_count;
    double uptime_s;
    double gaps_s[REMEMBERED_GAPS];      /* between its latest status records */
    char deafness[TROUBLE_TEXT_SIZE];    /* as its latest status has it */
    char radio_fault[TROUBLE_TEXT_SIZE]; /* as a fault record had it */
    double radio_down_for_s;             /* likewise */
};

void vigil_take_status(struct vigil *vigil, const struct status *status, bool is_health);
void vigil_take_radio_fault(struct vigil *vigil, const struct fault_notice *fault);

/* What is wrong, and for how long at least. `cause` is NULL if nothing is. */
struct ailment {
    const char *cause;
    double least_s;
};
struct ailment vigil_absence(const struct vigil *vigil, double now_s);
struct ailment vigil_radio(const struct vigil *vigil);
