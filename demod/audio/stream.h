/* The form in which the demodulator sees one channel of audio, whatever the input's rate. */
#pragma once

#include "decoder/air.h"

enum {
    AUDIO_STREAM_RATE_HZ = 9600,
    AUDIO_BIT_SAMPLES = 24, /* at the nominal bit rate */

    /* A window holds one burst: its carrier, and the longest message at the lowest bit rate. */
    AUDIO_WINDOW_LEAD = 80 * AUDIO_BIT_SAMPLES, /* before bit 1 */
    AUDIO_WINDOW_SAMPLES = AUDIO_WINDOW_LEAD + 164 * AUDIO_BIT_SAMPLES,
};

/* T.001 allows 1 %. Sound cards and home-made training beacons add their own errors. */
#define AUDIO_BIT_RATE_TOLERANCE 0.025
