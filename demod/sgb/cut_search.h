/* Finds where an SGB's chips jump, as they do when samples are lost or doubled. The spreading code
 * never repeats, so it tells each cut's whole length (docs/algorithms.md, "Mending"). */
#pragma once

#include "demod/sgb/despread.h"
#include "dsp/mend.h"

/* Each way, in sub-band samples: 23 ms. */
enum { SGB_CUT_REACH = 1792 };

struct sgb_cut_search *sgb_cut_search_create(struct arena *arena, const struct sgb_codes *codes);

/* The sub-band is as despread_execute() takes it. Adds the cuts to a mend that has none yet, and
 * returns whether there are any. */
bool sgb_find_cuts(struct sgb_cut_search *self, const float complex subband[DESPREAD_SAMPLES],
                   const struct sgb_hit *hit, struct mend *mend);
