/* Fills in the stages of an FGB's candidate. */
#pragma once

#include "demod/fgb/reader.h"
#include "demod/stages.h"

struct fgb_explainer *fgb_explainer_create(struct arena *arena, const struct band *band);

/* Before its burst is cancelled. `attempt` is NULL unless it was demodulated. The stages last until
 * the next call. */
struct stages *fgb_explain(struct fgb_explainer *self, const struct fgb_candidate *candidate,
                           const struct fgb_attempt *attempt);
