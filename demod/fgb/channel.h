/* Cuts one FGB's channel out of the band. Times count from the candidate's centre. */
#pragma once

#include "demod/fgb/integral.h"
#include "demod/fgb/search.h"
#include "dsp/mend.h"

struct fgb_channel *fgb_channel_create(struct arena *arena, const struct band *band);

/* Writes the samples with the candidate's frequency at zero, and without steady tones or strong
 * neighbours. */
void fgb_channel_execute(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                         const struct mend *mend, float complex samples[CHANNEL_SAMPLES]);
