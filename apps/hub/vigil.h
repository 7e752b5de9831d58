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
    double uptime_s;                  /* at its latest status or health */
    double status_uptime_s;           /* and at the first of those alone */
    double gaps_s[REMEMBERED_GAPS];   /* between its latest status records */
    char deafness[TROUBLE_TEXT_SIZE]; /* as its latest status has it */

    /* The faults that records have told of, and not yet taken back. */
    struct {
        char cause[TROUBLE_TEXT_SIZE];
        double down_for_s;
    } reported[TROUBLE_COUNT];
};

/* Anything that it has sent just now. */
void vigil_take_word(struct vigil *vigil, double now_s);

void vigil_take_status(struct vigil *vigil, const struct status *status, bool is_health);
void vigil_take_fault(struct vigil *vigil, enum trouble trouble, const struct fault_notice *fault);

/* What is wrong, and for how long at least. `cause` is NULL if nothing is. */
struct ailment {
    const char *cause;
    double least_s;
};
struct ailment vigil_absence(const struct vigil *vigil, double now_s);
struct ailment vigil_reported(const struct vigil *vigil, enum trouble trouble);
