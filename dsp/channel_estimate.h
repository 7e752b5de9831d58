/* A channel's gain through a burst. */
#pragma once

#include "dsp/chirp.h"
#include "dsp/symbols.h"

/* The gain is the chirp times `gains`, which has one value for each piece. */
struct channel_estimate {
    struct chirp chirp;
    size_t count;
    double start_s;
    double piece_s;
    float complex gains[MAX_PATHS][MAX_PIECES];
};

/* Fills a series with one path's gain, on top of the `removed` chirp, but for a constant phase. */
void channel_estimate_render(const struct channel_estimate *estimate, unsigned path,
                             const struct chirp *removed, struct series series);

/* The chirp that best follows the first path's frequency, each moment weighted by its power. */
struct chirp channel_estimate_trend(const struct channel_estimate *estimate);
