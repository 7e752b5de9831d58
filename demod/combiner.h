/* Adds up the soft bits of bursts that were each too weak to decode: the copies of one transmission
 * through several satellites, and an FGB's repeats (docs/algorithms.md, "Combining"). */
#pragma once

#include "demod/deduplicator.h"
#include "demod/soft_bits.h"

enum { COMBINER_CAPACITY = 256, COMBINER_RELAYED_CAPACITY = 1024, COMBINER_MAX_BURSTS = 8 };

struct weak_burst {
    double time_s;        /* in the input, which unlike the band's time runs on through a gap */
    struct frame reading; /* only its generation, its mode and its measurements count */
    struct opinions opinions;
};

/* Starts as all zeros, but for the de-duplicator. When it is full, the oldest burst makes way. */
struct combiner {
    struct deduplicator *deduplicator; /* has the bursts that did decode */
    struct weak_burst bursts[COMBINER_RELAYED_CAPACITY];
    size_t stored; /* ever */
};

/* Remembers a burst that gave no whole frame. Returns true if its copies and repeats give it more
 * than it had, which is a first field if it was `accepted`. The frame then has that message. */
bool combiner_execute(struct combiner *self, const struct weak_burst *burst, bool accepted,
                      struct frame *frame);

/* The bursts that it remembers, from the latest at 0 backwards. NULL after the oldest. */
const struct weak_burst *combiner_recall(const struct combiner *self, size_t back);

/* Whether a relayed burst surely is a copy of the frame's. */
bool combiner_is_copy(const struct weak_burst *burst, const struct frame *frame);
