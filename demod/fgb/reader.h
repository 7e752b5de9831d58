/* Makes the best reading of one candidate: it reads the band, and mends it and reads it again for
 * as long as that may help (docs/algorithms.md, "Looking again"). */
#pragma once

#include "demod/fgb/demodulate.h"

struct fgb_attempt {
    struct fgb_burst burst;
    struct fgb_reading reading;
    double error_limit; /* that it was held to */
};

static inline bool fgb_attempt_is_whole(const struct fgb_attempt *attempt)
{
    return attempt->reading.verdict.accepted && attempt->reading.frame.complete;
}

/* The last bit that was sent. */
unsigned fgb_attempt_last_bit(const struct fgb_attempt *attempt);

struct fgb_reader *fgb_reader_create(struct arena *arena, const struct band *band);

/* Takes in a candidate, and returns its channel. NULL if its carrier does not last like a burst's.
 */
const struct integral *fgb_reader_load(struct fgb_reader *self,
                                       const struct fgb_candidate *candidate);

/* Reads the candidate that was loaded. Returns false if it has no sync word. The attempt's mend
 * lasts until the next call. */
bool fgb_read(struct fgb_reader *self, const struct fgb_guides *guides, struct fgb_attempt *best);
