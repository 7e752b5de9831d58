/* Turns an FGB's soft bits into a frame, or refuses. The IQ and audio paths both end here
 * (docs/algorithms.md, "Accepting a frame"). */
#pragma once

#include "demod/fgb/breaks.h"

/* With every field, and nothing left to mend. */
static inline bool fgb_reading_is_sound(const struct fgb_reading *reading)
{
    return reading->verdict.accepted && reading->frame.complete && reading->frame.fit != FIT_POOR;
}

/* For a reading of a mended stream. */
void fgb_reading_mark_mended(struct fgb_reading *reading);

/* Between two readings of one identity the fuller wins. Otherwise the better supported does, even
 * if it is too unsure to report. */
bool fgb_reading_beats(const struct fgb_reading *challenger, const struct fgb_reading *leader);

/* Fills in the frame's generation, mode, bits, complete, corrected_bits, bursts, fit and
 * error_probability, with its best guess if it refuses. That probability may be up to the limit. */
struct fgb_verdict fgb_validate(const struct opinions *opinions, double error_limit,
                                struct frame *frame);

/* The limit for a steady burst of this strength: from 1 in 10,000 for the weakest to 1 in 100. */
double fgb_error_limit(double cn0_dbhz);

/* Whether better timing could yet bring out a sync word. */
bool fgb_may_have_sync(const struct soft_bits *soft);

/* Sets the bits that the frame does not vouch for, and counts the corrections in the others. */
void fgb_finish_frame(const struct soft_bits *soft, struct frame *frame);
