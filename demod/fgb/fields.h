/* How an FGB's sync word and its two fields are put to the soft decoder, with what is known of them
 * beforehand. The budgets are those of a second opinion. */
#pragma once

#include "demod/frame.h"
#include "demod/plausibility.h"
#include "demod/soft_bits.h"

/* The weights of a field that is no codeword. The odds are 0.01 that a burst with a perfect sync
 * word holds no beacon's message, and 0.001 that an ordinary beacon's second field is broken. */
#define FGB_FOREIGN_WEIGHT (0.01 * FGB_RANDOM_PRIOR)
#define FGB_BROKEN_FIELD2_WEIGHT (0.001 * FGB_RANDOM_PRIOR)

/* The two sync words differ in each bit from this one on. */
enum { FGB_FIRST_MODE_BIT = 17 };

/* One bit that places the frame may be lost to a click or a settling transmitter, however sure it
 * looks. */
#define FGB_SYNC_LLR_LIMIT 6.0

struct fgb_verdict {
    bool accepted;
    enum rejection rejection; /* when not accepted */
    /* Log of how much better a beacon message explains the soft bits than random data does.
     * Of rival timings or polarities for one burst, only the highest may be reported. */
    double evidence;
    bool is_beacon;                  /* beyond doubt, whether it was decoded or not */
    double field2_error_probability; /* the part of a complete frame's that is the second field's */
};

/* One attempt at a burst. */
struct fgb_reading {
    struct frame frame;
    struct fgb_verdict verdict;
};

/* The log-likelihood of a mode's sync word, `slip` bits later, against random bits. */
double fgb_sync_evidence(const struct soft_bits *soft, enum mode mode, int slip);

/* That the transmitter was still on after bit 112. It is never quite 0 or 1. */
double fgb_probability_of_long(const struct soft_bits *soft);

/* The request points into `soft`. */
struct soft_bch_request fgb_field1_request(const struct soft_bits *soft);

/* The same, and at the prior of the first field alone. */
struct soft_bch_request fgb_field2_request(const struct soft_bits *soft,
                                           const double *first_field_prior);
