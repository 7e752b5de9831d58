/* When and where each station was listening on the ground, so that what it did not hear counts. All
 * times are on the tracker's clock. */
#pragma once

#include "apps/tracker/history.h"

/* A station kept within a few steps of one place. */
struct stay {
    double from_s;
    double until_s;
    struct place place;
    bool is_joined; /* it listened on the way here from the stay before */
};

struct listener {
    uint64_t station;
    bool is_mobile;
    bool is_on_downlink;
    bool is_listening;              /* at its last word */
    struct history_entry reference; /* whose noise its levels are given against */
    struct buffer stays;            /* the oldest first */
};

/* Starts as all zeros. */
struct listeners {
    struct buffer list; /* of struct listener, by station */
};

void listeners_free(struct listeners *listeners);

/* Takes a status or a frame, whose time is on the tracker's clock. Returns its station, until the
 * next call; or NULL if there is no room. */
const struct listener *listeners_take(struct listeners *listeners, const struct record *record);

/* NAN unless it was listening then. */
struct place listener_place_at(const struct listener *listener, double clock_s);
