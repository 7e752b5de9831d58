/* Shows a learnt burst to the test of the fit, and to the search for a cut. */
#pragma once

#include "demod/audio/soft_bits.h"
#include "demod/fgb/cut_search.h"

/* For a learner that has learnt fully. It erases the soft bits that lie past the burst's end. */
void audio_test_fit(const struct audio_learner *learner, struct opinions *opinions,
                    struct residual *residual);

/* Looks for a jump of the bit clock with the learner's model, however rough. It overwrites the
 * learner's blocks and likelihoods. Positions are those of the window. */
bool audio_find_cut(struct audio_learner *learner, const float window[AUDIO_WINDOW_SAMPLES],
                    struct fgb_cut *cut);
