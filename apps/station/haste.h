/* For a stream that can pause: reads the last seconds before a pause with a receiver of their own,
 * so that a burst in them is reported at once. Flushing the stream's receiver would cut a burst in
 * two if the input had only stalled. */
#pragma once

#include "apps/station/tap.h"
#include "apps/tracker/transmission.h"

/* More than can come from the few seconds that are read twice. */
enum { HASTE_FRAMES = 32 };

struct haste {
    const struct intake *intake;
    double paused_s; /* how long the pause had lasted at the last tick */

    bool is_reading;
    bool even_parts; /* of a long FGB whose second field may be yet to come */
    double start_s;  /* of what is being read, for the stream's receiver */

    struct hasty_frame {
        struct transmission transmission;
        bool was_hastened;
    } frames[HASTE_FRAMES];
    size_t frame_count; /* ever */
};

/* It gives its frames to the callback of the stream's receiver. */
struct tap haste_tap(struct haste *haste);

/* Each receiver reports a burst once, but one that hastens reads what another reads too. Returns
 * whether a frame of either tells anything new. */
bool haste_admit(struct haste *haste, const struct frame *frame);
