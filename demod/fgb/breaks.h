/* What the test of the fit means for an FGB's frame. Each account of a break is a rival to it, and
 * the codes weigh them (docs/algorithms.md, "Testing the fit"). */
#pragma once

#include "demod/fgb/fields.h"
#include "dsp/mend.h"

/* Bits, as they were heard, that mean nothing, and by how many the later ones have slipped. */
struct fgb_account {
    unsigned first;
    unsigned last;
    int lost; /* negative if doubled */
    double odds;
};

/* Of a frame's codewords, as demod/soft_bch.h has them. A short message's second one is 0. */
struct fgb_weights {
    double field1;
    double field2;
};

struct fgb_risk fgb_weigh_breaks(const struct soft_bits *soft, const struct burst_fit *fit,
                                 const struct frame *frame, struct fgb_weights weights);

/* A cut takes two rounds to mend: one for its part of a bit, and one for its whole bits. */
enum { FGB_MENDING_ROUNDS = 3 };

/* An account that the codes bear out. */
struct fgb_slip {
    struct fgb_account account; /* with odds of 0 if there is none */
    struct fgb_risk risk;       /* of the frame that it gives, with all the others as rivals */
};

/* For a reading that is not sound. */
struct fgb_slip fgb_find_slip(const struct opinions *opinions, const struct fgb_reading *reading);

/* What has been done to one burst's stream, of IQ or of audio. Starts as all zeros. */
struct fgb_mending {
    struct mend mend;
    struct fgb_risk risk; /* that it is wrong */
    unsigned rounds;      /* of cuts */
    double slip_surprise; /* the log of the odds against the slips that were chosen by the codes */
};

/* Cuts that slip out of a stream in which bit 1 begins at `start`. Returns false if there is none.
 */
bool fgb_mend_slip(struct fgb_mending *mending, const struct opinions *opinions,
                   const struct fgb_reading *reading, double start, double bit_length);

/* That a break has changed the bits from 107 to this one, if they have no code. */
double fgb_uncoded_risk(const struct burst_fit *fit, unsigned last_bit);
