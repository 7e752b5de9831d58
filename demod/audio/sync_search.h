/* Finds the 24 sync bits in one channel of the stream, through any filter and at any level. */
#pragma once

#include "demod/audio/stream.h"
#include "dsp/arena.h"

#include <stdbool.h>
#include <stdint.h>

/* Candidates are at least this far apart: of nearer ones, only the best comes out. */
enum { AUDIO_SYNC_SPACING_BITS = 12 };

struct audio_candidate {
    int64_t start; /* of bit 1 to about half a bit, in samples since the search was reset */
    enum mode mode;
    bool is_clear;  /* noise seldom comes so close to a sync word */
    double tone_hz; /* whose phase it was found in (demod/audio/sideband.h); else 0 */
};

/* Gaussian noise passes this every few seconds; a burst that can be decoded seldom fails it. */
#define AUDIO_SYNC_THRESHOLD 17.0

/* The threshold is a log-likelihood ratio. */
struct audio_sync_search *audio_sync_search_create(struct arena *arena, double threshold);
void audio_sync_search_reset(struct audio_sync_search *search);

/* True when it has filled in `candidate`, which is some 40 bits after that one's start. */
bool audio_sync_search_execute(struct audio_sync_search *search, float sample,
                               struct audio_candidate *candidate);
