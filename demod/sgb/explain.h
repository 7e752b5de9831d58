/* Fills in the stages of an SGB's candidate. */
#pragma once

#include "demod/sgb/reader.h"
#include "demod/stages.h"

/* Before its burst is cancelled. `attempt` is NULL if it was never read. The demodulator then no
 * longer holds that burst. */
void sgb_explain(struct sgb_demodulator *demodulator, const struct band *band,
                 const struct sgb_hit *hit, const struct sgb_attempt *attempt,
                 struct stages *stages);
