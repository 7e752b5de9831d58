/* The part of a state that has the tracker's memory. Beacons are rebuilt from their frames. What
 * frames do not tell is copied from the tracker: missed bursts, silences, acknowledgements, checks
 * and the route. */
#pragma once

#include "apps/store/state.h"
#include "apps/tracker/tracker.h"

/* Stored. A location that was news stays, and any other gives way to the beacon's next. */
enum saved_kind { SAVED_FRAME = 0, SAVED_BEARING = 1, SAVED_NEWS = 2, SAVED_LOCATION = 3 };

/* Locations and bearings are kept among the frames, in their order. */
struct saved_frame {
    enum saved_kind kind;
    const char *record; /* as a line of the JSON log */
    bool is_distress;   /* or its cancellation: it is kept longest */
    double boot_s;      /* NAN unless it is of this boot */
    struct beacon_summary beacon;
};

/* Goes between state_begin and state_commit. */
void memory_add_frame(struct state *state, const struct saved_frame *frame);

/* Gives the frames of earlier runs to the callback, oldest first, for it to restore. Then restores
 * the rest, and from there on keeps that up to date until the state is destroyed. */
void memory_restore(struct state *state, struct tracker *tracker,
                    void (*on_frame)(void *context, const struct saved_frame *frame),
                    void *context);
