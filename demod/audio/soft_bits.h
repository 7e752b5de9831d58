/* Learns a burst's channel and its bits in turn, starting from the sync word. */
#pragma once

#include "demod/audio/equalizer.h"
#include "demod/fgb/validate.h"

/* Working memory, too large for a small stack. */
struct audio_learner {
    struct audio_clock clock;
    enum mode mode;
    struct audio_blocks blocks;
    struct audio_model model;
    struct audio_likelihoods likelihoods;
    struct audio_decisions decisions;
    struct audio_weights training;
};

/* Learns from the bits that every message has, given the learner's clock and mode, and leaves
 * rough decisions that do not presume the sync word. The message must have a power of about 1. */
void audio_learn_roughly(struct audio_learner *learner, const float window[AUDIO_WINDOW_SAMPLES]);

/* Goes on from there to the whole message, and refines the clock. */
void audio_learn_fully(struct audio_learner *learner, const float window[AUDIO_WINDOW_SAMPLES],
                       struct soft_bits *soft);
