/* Cuts one FGB's channel out of the band. Times count from the candidate's centre. */
#pragma once

#include "decoder/air.h"
#include "demod/fgb/search.h"
#include "dsp/chirp.h"
#include "dsp/mend.h"

enum {
    CHANNEL_SAMPLES_PER_BIT = 24,
    CHANNEL_BITS_BEFORE = 176,
    CHANNEL_BITS_AFTER = 248,
    CHANNEL_SAMPLES = (CHANNEL_BITS_BEFORE + CHANNEL_BITS_AFTER) * CHANNEL_SAMPLES_PER_BIT,
};

#define CHANNEL_RATE_HZ (CHANNEL_SAMPLES_PER_BIT * FGB_BIT_RATE_HZ)
#define CHANNEL_START_S (-CHANNEL_BITS_BEFORE / FGB_BIT_RATE_HZ)
#define CHANNEL_END_S (CHANNEL_BITS_AFTER / FGB_BIT_RATE_HZ)

struct fgb_channel;

struct fgb_channel *fgb_channel_create(const struct band *band);
void fgb_channel_destroy(struct fgb_channel *channel);

/* Writes the samples with the candidate's frequency at zero, and without steady tones or strong
 * neighbours. */
void fgb_channel_execute(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                         const struct mend *mend, float complex samples[CHANNEL_SAMPLES]);
