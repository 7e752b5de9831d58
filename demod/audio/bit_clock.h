/* Measures a burst's bit rate, and cuts the burst into blocks of one bit each. */
#pragma once

#include "demod/audio/stream.h"

#include <stdbool.h>

enum {
    AUDIO_BLOCK_SAMPLES = 16,
    AUDIO_PAST_SAMPLES = 16, /* kept before the first block, to predict its noise from */
    /* A bit is spread over this many blocks: one before its own, that one, and those after. */
    AUDIO_TAPS = 4,
    AUDIO_MAIN_TAP = 1,
    AUDIO_BLOCKS = FGB_LONG_BITS + AUDIO_TAPS - 1,
};

/* In samples of the window. */
struct audio_clock {
    double start; /* of bit 1 */
    double period;
    int lateness[AUDIO_BLOCKS]; /* of each block, against a steady clock */
};

/* Block k begins at sample AUDIO_PAST_SAMPLES + k * AUDIO_BLOCK_SAMPLES. Its tap t is bit
 * k + 1 - t of the message. */
struct audio_blocks {
    double samples[AUDIO_PAST_SAMPLES + AUDIO_BLOCKS * AUDIO_BLOCK_SAMPLES];
};

/* The bit period of a message that starts near AUDIO_WINDOW_LEAD. It needs no bit decisions. */
double audio_bit_period(const float window[AUDIO_WINDOW_SAMPLES]);

void audio_cut_blocks(const float window[AUDIO_WINDOW_SAMPLES], const struct audio_clock *clock,
                      struct audio_blocks *blocks);

/* False if part of the block has no input (dsp/no_input.h), as where a cut has been mended. */
bool audio_block_is_whole(const struct audio_blocks *blocks, unsigned block);
