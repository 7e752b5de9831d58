/* Makes one frame of one burst. A burst may be decoded more than once, as from what is left after
 * it is cancelled, so frames wait here briefly, and are remembered for longer. Bursts that did not
 * decode wait too, in case a later look does better. Every candidate is accounted for here. */
#pragma once

#include "demod/candidate.h"

#include <stddef.h>

enum { DEDUPLICATOR_CAPACITY = 128 };

struct pending_burst {
    struct frame frame;
    bool decoded; /* otherwise only the frame's measurements mean anything */
    bool released;
};

/* Starts as all zeros, but for the first three members. */
struct deduplicator {
    void (*on_candidate)(void *context, const struct candidate *candidate); /* may be NULL */
    void *context;
    bool relayed; /* other readings of a message may be copies, for its frame to list */

    struct pending_burst entries[DEDUPLICATOR_CAPACITY];
    size_t count;
    uint64_t rejected[REJECTION_COUNT];
};

/* Returns whether the frame is of a new burst. */
bool deduplicator_add(struct deduplicator *self, const struct frame *frame,
                      struct candidate *candidate);

/* Only the merging, as for a weak copy whose candidate is accounted for already. Returns false if
 * the frame is of a new burst. */
bool deduplicator_merge(struct deduplicator *self, const struct frame *frame);

void deduplicator_reject(struct deduplicator *self, struct candidate *candidate,
                         enum rejection why);

/* Notes a burst that looked like a beacon's, and gave no frame. */
void deduplicator_add_undecoded(struct deduplicator *self, const struct frame *measurements);

/* Takes out the earliest entry that has waited long enough. Returns false if there is none. */
bool deduplicator_release(struct deduplicator *self, double now_s, struct pending_burst *entry);
