/* Turns an SGB's soft bits into a frame, or refuses (docs/algorithms.md, "Accepting a frame"). */
#pragma once

#include "demod/fit_test.h"
#include "demod/frame.h"
#include "demod/opinion.h"
#include "demod/soft_bch.h"

struct sgb_soft_bits {
    float llr[BITS_SIZE]; /* natural logs, positive for a 1 */
    struct slip slips[SOFT_BCH_MAX_SLIPS];
    size_t slip_count;
    struct fit_doubts doubts; /* by symbol; only the best opinion has them */
};

struct sgb_verdict {
    bool accepted;
    double right; /* the weight of the frame's codeword, and of all else */
    double wrong;
};

/* Fills in the frame's generation, bits, complete, corrected_bits, bursts, fit and
 * error_probability, with its best guess if it refuses. */
struct sgb_verdict sgb_validate(const struct sgb_soft_bits *soft, struct frame *frame);

/* Lets a second opinion speak against the frame. It adds nothing in its favour, because it may have
 * been formed with the frame's bits in hand. */
void sgb_cross_check(const struct sgb_soft_bits *opinion, double odds, struct sgb_verdict *verdict,
                     struct frame *frame);
