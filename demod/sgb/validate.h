/* Turns an SGB's soft bits into a frame, or refuses (docs/algorithms.md, "Accepting a frame"). */
#pragma once

#include "demod/frame.h"
#include "demod/soft_bits.h"

struct sgb_verdict {
    bool accepted;
    double right; /* the weight of the frame's codeword, and of all else */
    double wrong;
};

/* Fills in the frame's generation, bits, complete, corrected_bits, bursts, fit and
 * error_probability, with its best guess if it refuses. */
struct sgb_verdict sgb_validate(const struct opinions *opinions, struct frame *frame);

/* Lets a second opinion speak against the frame. It adds nothing in its favour, because it may have
 * been formed with the frame's bits in hand. */
void sgb_cross_check(const struct soft_bits *opinion, double odds, struct sgb_verdict *verdict,
                     struct frame *frame);

/* The same for each opinion after the best one. */
void sgb_weigh_opinions(const struct opinions *opinions, struct sgb_verdict *verdict,
                        struct frame *frame);
