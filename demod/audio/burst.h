/* Turns the audio around one candidate into a frame, mending it if need be, or refuses. */
#pragma once

#include "demod/audio/stream.h"
#include "demod/fgb/validate.h"

struct audio_burst_demodulator;

/* NULL when out of memory. */
struct audio_burst_demodulator *audio_burst_demodulator_create(void);
void audio_burst_demodulator_destroy(struct audio_burst_demodulator *demodulator);

/* Bit 1 is thought to be near AUDIO_WINDOW_LEAD, and the sync word to be that of `mode`. The
 * frame's offset counts from the start of the window. */
void audio_burst_read(struct audio_burst_demodulator *self,
                      const float window[AUDIO_WINDOW_SAMPLES], enum mode mode,
                      struct fgb_reading *reading);
