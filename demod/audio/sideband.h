/* A receiver in SSB or CW mode gives a beacon's carrier as a tone, with the bits in its phase. This
 * finds that tone, and turns its phase into audio like that of an FM receiver (docs/audio.md). */
#pragma once

#include "demod/audio/sync_search.h"

#include <stddef.h>

enum {
    AUDIO_SCAN_SAMPLES = 96 * AUDIO_BIT_SAMPLES, /* from one scan to the next */
    AUDIO_SCAN_CANDIDATES = 10,                  /* that one can give */
};

/* One for each channel. */
struct audio_sideband *audio_sideband_create(struct arena *arena);
void audio_sideband_reset(struct audio_sideband *self);

/* Looks for sync words on a tone that has come on in the latest window. Their starts count from the
 * window's, and their bursts have not ended yet. Returns how many there are. */
size_t audio_sideband_scan(struct audio_sideband *self, const float window[AUDIO_WINDOW_SAMPLES],
                           struct audio_candidate found[AUDIO_SCAN_CANDIDATES]);

/* Writes what is in quadrature with a tone. The two sidebands differ only in its sign. */
void audio_sideband_detect(struct audio_sideband *self, const float window[AUDIO_WINDOW_SAMPLES],
                           double tone_hz, float detected[AUDIO_WINDOW_SAMPLES]);
