/* What a radio and a sound card did to a burst, learnt from the burst itself.
 *
 * Each sample is predicted from the samples before it. That undoes ringing and de-emphasis, and
 * whitens noise and hum. What is left of a block, its innovation, is a sum of free waveforms, one
 * for each feature of the nearby bits, plus heavy-tailed noise. */
#pragma once

#include "demod/audio/bit_clock.h"

#include <stdbool.h>

enum {
    /* A branch is one value of a block's bits: its bit t is the message bit at tap t. */
    AUDIO_BRANCHES = 1 << AUDIO_TAPS,
    /* The bits themselves; then, for clipping and lopsided pulses, a constant and the products of
     * the main tap with its two neighbours. */
    AUDIO_FEATURES = AUDIO_TAPS + 3,
};

/* Sets of features, with bit f for feature f. */
enum audio_detail {
    AUDIO_DETAIL_ONE_TAP = 1 << AUDIO_MAIN_TAP,
    AUDIO_DETAIL_LINEAR = (1 << AUDIO_TAPS) - 1,
    AUDIO_DETAIL_FULL = (1 << AUDIO_FEATURES) - 1,
};

struct audio_model {
    double predictor[AUDIO_PAST_SAMPLES]; /* oldest sample first */
    double waveform[AUDIO_FEATURES][AUDIO_BLOCK_SAMPLES];
    double variance; /* of the noise in one sample of innovation */
};

/* How much each block counts as an example of each branch. */
struct audio_weights {
    unsigned message_bits; /* the transmitter is silent outside them */
    double of[AUDIO_BLOCKS][AUDIO_BRANCHES];
};

/* Whether all of a block's taps are inside the message, so that its features are the usual ones. */
bool audio_block_is_inner(unsigned block, unsigned message_bits);

void audio_features(unsigned block, unsigned branch, unsigned message_bits,
                    double features[AUDIO_FEATURES]);

/* Weighted least squares. The blocks must have a power of about 1. */
void audio_model_fit(struct audio_model *model, const struct audio_blocks *blocks,
                     const struct audio_weights *weights, enum audio_detail detail);

void audio_model_innovation(const struct audio_model *model, const struct audio_blocks *blocks,
                            unsigned block, double innovation[AUDIO_BLOCK_SAMPLES]);
