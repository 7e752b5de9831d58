/* Makes the best reading of one preamble's burst: as it came, and if that gives no frame, with the
 * band mended (docs/algorithms.md, "Mending"). */
#pragma once

#include "demod/candidate.h"
#include "demod/sgb/demodulate.h"

struct sgb_attempt {
    struct sgb_burst burst;
    struct frame frame; /* as sgb_validate() leaves it */
    enum stage stage;   /* the burst means nothing until it is demodulated */
};

/* The attempt's mend lasts until the next call. One that is not decoded has none, and if it was
 * relayed its opinions after the best one are formed on its hard decisions. */
void sgb_read(struct sgb_demodulator *demodulator, const struct band *band,
              const struct sgb_hit *hit, struct sgb_attempt *attempt);
