/* All that is kept of a beacon. */
#pragma once

#include "apps/tracker/history.h"
#include "util/shelf.h"

enum { TRACK_BEARINGS = 16 };

struct kept_bearing {
    struct moment time;
    struct bearing bearing;
};

/* A plain value that can be copied. */
struct track {
    struct beacon beacon;
    struct history history;
    struct transmissions transmissions;
    struct kept_bearing bearings[TRACK_BEARINGS]; /* a ring of the latest, for the page to draw */
    uint64_t bearing_count;                       /* ever */
    size_t latest;                                /* of those */
    uint64_t acknowledged_count; /* of its transmissions, when someone last acknowledged it */
    double told_s;               /* by monotonic_now: the tick before its latest reception came */
    double unwatched_s;          /* when all the stations that hear it were last found to be down */
    bool is_of_distress;         /* or of its cancellation */
    bool lapsed;
};

/* Until it is reactivated. */
static inline bool track_is_acknowledged(const struct track *track)
{
    return track->acknowledged_count >= track->beacon.alarmed_count;
}

/* Since when someone has been listening for it in vain, on the tracker's clock. `peers` are a hub's
 * stations. Call it at each tick, for it to notice when all who could hear the beacon are down. */
double track_quiet_since_s(struct track *track, const struct watch *watch, struct shelf *peers,
                           double clock_s);

/* Another identity that a station has read from the same burst. */
struct dispute {
    struct beacon *rival; /* NULL if there is none */
    bool is_lost;
    struct disagreement disagreement;
};

/* For a reception of a beacon that none of the tracks has. The rival notes the disagreement. */
struct dispute tracks_find_dispute(struct shelf *tracks, const struct record *record,
                                   const struct transmission *heard);
