/* Reads the last seconds before a silence with a receiver of their own, so that a burst in them is
 * reported at once. Flushing the stream's receiver would cut a burst in two if the input had only
 * stalled. */
#pragma once

#include "demod/receiver.h"

struct haste {
    const void *samples;
    size_t count;
    double start_s;  /* of the samples, for the stream's receiver */
    bool even_parts; /* report a long FGB whose second field may be yet to come */
};

/* Gives the frames to the `on_frame` of the stream's configuration, at the stream's offsets. */
void haste_read(const struct haste *haste, const struct receiver_config *config);

/* More than can come from the few seconds that are read twice. */
enum { REMEMBERED_FRAMES = 32 };

/* The latest frames of a stream. Starts as all zeros. */
struct frame_memory {
    struct remembered_frame {
        struct frame frame;
        bool hastened;
    } frames[REMEMBERED_FRAMES];
    size_t count; /* ever */
};

/* Each receiver reports a burst once, but one that hastens reads what another reads too. Returns
 * whether the frame tells anything new. */
bool frame_memory_add(struct frame_memory *memory, const struct frame *frame, bool hastened);
