/* Makes one frame of one burst. A strong burst is also decoded from its images and from what is
 * left after it is cancelled, so frames wait here briefly, and are remembered for longer. */
#pragma once

#include "demod/frame.h"

#include <stddef.h>

enum { HEARD_CAPACITY = 128 };

/* Starts as all zeros. */
struct heard {
    struct heard_entry {
        struct frame frame;
        bool released;
    } entries[HEARD_CAPACITY];
    size_t count;
    uint64_t rejected[REJECTION_COUNT];
};

/* Returns whether the frame is of a new burst. */
bool heard_add(struct heard *heard, const struct frame *frame);

/* Takes out the earliest frame that has waited long enough. Returns false if there is none. */
bool heard_release(struct heard *heard, double now_s, struct frame *frame);
