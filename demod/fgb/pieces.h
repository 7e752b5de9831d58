/* An FGB's matched filter, in quarters of a bit, with the noise that each quarter holds. */
#pragma once

#include "demod/fgb/timing.h"
#include "demod/soft_bits.h"
#include "dsp/symbols.h"

struct fgb_waveform {
    struct fgb_timing timing;
    int carrier_bits; /* before bit 1; each is a known symbol */
    double deviation_rad;
};

/* A symbol of +1 is a 1. Returns the power of the noise in each sample, beside the burst. */
double fgb_pieces_fill(const struct integral *plain, const struct fgb_waveform *waveform,
                       struct symbols *symbols);

/* That noise alone. */
double fgb_pieces_noise(const struct integral *plain, const struct fgb_timing *timing);

/* For each bit, the log-likelihood ratio of its being modulated as the others are. */
void fgb_pieces_modulation(const struct integral *plain, const struct fgb_timing *timing,
                           double noise, float llr[FGB_HEARD_BITS + 1]);
