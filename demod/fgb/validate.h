/* Turns an FGB's soft bits into a frame, or refuses. The IQ and audio paths both end here. */
#pragma once

#include "demod/frame.h"

/* Log-likelihood ratios are natural logs, positive for a 1, and 0 for a bit that the input lacks.
 * The probabilities that follow are only as well calibrated as they are. */
struct fgb_soft_bits {
    float llr[FGB_LONG_BITS + 1];
    /* That the transmitter was still on after bit 112, against its having stopped. */
    float long_llr;
};

struct fgb_verdict {
    bool accepted;
    enum rejection rejection; /* when not accepted */
    /* Log of how much better a beacon message explains the soft bits than random data does.
     * Of rival timings or polarities for one burst, only the highest may be reported. */
    double evidence;
};

/* Fills in the frame's generation, mode, bits, complete, corrected_bits, bursts and
 * error_probability, with its best guess if it refuses. */
struct fgb_verdict fgb_validate(const struct fgb_soft_bits *soft, struct frame *frame);

/* The same, with another limit on the frame's probability of error than the usual one. */
struct fgb_verdict fgb_validate_within(const struct fgb_soft_bits *soft, double error_limit,
                                       struct frame *frame);

/* The limit for a burst of this strength: from 1 in 10,000 for the weakest to 1 in 100. */
double fgb_error_limit(double cn0_dbhz);
