/* Turns the audio around one candidate into a frame, mending it if need be, or refuses. */
#pragma once

#include "demod/audio/stream.h"
#include "demod/audio/sync_search.h"
#include "demod/fgb/validate.h"
#include "demod/stages.h"

struct audio_burst_demodulator *audio_burst_demodulator_create(struct arena *arena);

/* The candidate's bit 1 is at AUDIO_WINDOW_LEAD. The frame's offset counts from the start of the
 * window. The stages, which may be NULL, get its bits. */
void audio_burst_read(struct audio_burst_demodulator *self,
                      const float window[AUDIO_WINDOW_SAMPLES],
                      const struct audio_candidate *candidate, struct fgb_reading *reading,
                      struct stages *stages);
