/* Follows a bit clock that is not steady: a beacon that is still settling, a tape, or a sound card
 * that dropped a few samples. */
#pragma once

#include "demod/audio/equalizer.h"

/* Sets the clock's lateness to what suits the model best, and returns whether that changed it.
 * `blocks` and `likelihoods` are working memory, and `message_bits` must be set. */
bool audio_follow_wander(struct audio_clock *clock, const float window[AUDIO_WINDOW_SAMPLES],
                         const struct audio_model *model, struct audio_blocks *blocks,
                         struct audio_likelihoods *likelihoods);
