/* Finds a copy of a known FGB that the receiver passed over, as it does one that lies near another
 * in frequency or in time (docs/algorithms.md, "Missed copies"). */
#pragma once

#include "demod/arrival/replica.h"

struct missed_copy_search *missed_copy_search_create(struct arena *arena);

/* Empties it, for an input that starts COPY_REACH_S before the frame's first copy. */
void missed_copy_search_clear(struct missed_copy_search *self);

/* Takes the next block of what the listed copies leave, without the first one's carrier. */
void missed_copy_search_append(struct missed_copy_search *self,
                               const float complex left[REPLICA_BLOCK]);

/* Adds the strongest copy there to the end of the frame's, if there is one and room for it.
 * `carrier_hz` is the one that was removed. */
bool missed_copy_search_execute(struct missed_copy_search *self, const struct replica *replica,
                                double carrier_hz, struct frame *frame);
