/* Finds SGB preambles. A cheap test on the start of the preamble covers every delay and 4.3 kHz of
 * frequency at once, with a low threshold. What passes is tested on the whole preamble
 * (docs/algorithms.md, "Finding an SGB"). */
#pragma once

#include "demod/sgb/signal.h"

enum { SGB_MAX_HITS = 64, SGB_MAX_SUBBANDS = 13 };

/* Each way from a sub-band's frequency. It covers a beacon's 1.2 kHz and a crystal 2 ppm off. */
#define SGB_SUBBAND_REACH_HZ 2150.0

/* How much of the preamble the first test uses. Twice the time costs twice the CPU and gains 3 dB.
 * The values are the numbers of segments. */
enum sgb_depth {
    SGB_DEPTH_5_MS = 32,
    SGB_DEPTH_20_MS = 128,
    SGB_DEPTH_40_MS = 256,
    SGB_DEPTH_80_MS = 512,
};

struct sgb_subband {
    double frequency_hz;
    enum sgb_depth depths[MODE_COUNT];
    bool upright; /* which polarities to try */
    bool inverted;
    /* Of the first test at the greatest depth, in multiples of the mean noise power. At another it
     * is that which gives as many false alarms. */
    float threshold;
};

struct sgb_coverage {
    struct sgb_subband subbands[SGB_MAX_SUBBANDS];
    size_t count;
};

struct sgb_hits {
    struct sgb_hit list[SGB_MAX_HITS]; /* strongest first */
    size_t count;
};

struct sgb_search *sgb_search_create(struct arena *arena, const struct band *band,
                                     const struct sgb_codes *codes, unsigned threads);

/* Takes in the block that starts at this sample, and begins to search these sub-bands of it. Other
 * threads may go on with that, and do not read the band. */
void sgb_search_start(struct sgb_search *search, int64_t first, struct sgb_coverage coverage);

/* Ends the search, and gives the preambles that it found. */
struct sgb_hits sgb_search_finish(struct sgb_search *search);
