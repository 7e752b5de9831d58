/* Brings audio to the stream's rate, and keeps the band from 120 Hz to 2.6 kHz. The filters are
 * real, so the two channels pass through them as the two parts of one complex sample. */
#pragma once

#include "demod/audio/stream.h"
#include "dsp/arena.h"

struct audio_front_end *audio_front_end_create(struct arena *arena, double rate_hz);

/* Forgets all input. Output n then belongs n stream periods after the next input. */
void audio_front_end_reset(struct audio_front_end *front_end);

/* No input is so slow that one block gives more than this. */
enum { AUDIO_BLOCK_INPUTS = 256, AUDIO_BLOCK_OUTPUTS = 2 * AUDIO_BLOCK_INPUTS };

/* Takes up to AUDIO_BLOCK_INPUTS instants, or NULL for silence. Returns how many it wrote. */
size_t audio_front_end_execute(struct audio_front_end *front_end, const float *samples,
                               unsigned channels, size_t count,
                               float complex output[AUDIO_BLOCK_OUTPUTS]);

static inline float audio_channel_of(float complex sample, unsigned channel)
{
    return channel == 0 ? crealf(sample) : cimagf(sample);
}
