/* Cuts one FGB's channel out of the band. Times count from the candidate's centre. */
#pragma once

#include "demod/fgb/search.h"
#include "dsp/chirp.h"

#define CHANNEL_RATE_HZ 9600.0
#define CHANNEL_START_S (-0.44)
#define CHANNEL_END_S 0.62
enum { CHANNEL_SAMPLES = 10176, CHANNEL_SAMPLES_PER_BIT = 24 };

struct fgb_channel;

struct fgb_channel *fgb_channel_create(const struct band *band);
void fgb_channel_destroy(struct fgb_channel *channel);

/* Writes the samples with the candidate's frequency at zero, and without steady tones. */
void fgb_channel_execute(struct fgb_channel *channel, const struct fgb_candidate *candidate,
                         float complex samples[CHANNEL_SAMPLES]);
