/* How each of an FGB's two fields is put to the soft decoder, with what is known of it beforehand.
 * The budgets are those of a second opinion. */
#pragma once

#include "demod/fgb/soft_bits.h"
#include "demod/plausibility.h"
#include "demod/soft_bch.h"

/* The weights of a field that is no codeword. The odds are 0.01 that a burst with a perfect sync
 * word holds no beacon's message, and 0.001 that an ordinary beacon's second field is broken. */
#define FGB_FOREIGN_WEIGHT (0.01 * FGB_RANDOM_PRIOR)
#define FGB_BROKEN_FIELD2_WEIGHT (0.001 * FGB_RANDOM_PRIOR)

/* The request points into `soft`. */
struct soft_bch_request fgb_field1_request(const struct fgb_soft_bits *soft);

/* The same, and at the prior of the first field alone. */
struct soft_bch_request fgb_field2_request(const struct fgb_soft_bits *soft,
                                           const double *first_field_prior);
