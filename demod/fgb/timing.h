/* Finds where an FGB's bits are, by the likelihood of the whole burst: the sync word and the
 * carrier count coherently, and the unknown bits by log-cosh (docs/algorithms.md, "Finding an
 * FGB"). */
#pragma once

#include "demod/fgb/integral.h"
#include "demod/soft_bits.h"

struct fgb_timing {
    double start;      /* the position where bit 1 begins */
    double bit_length; /* in samples */
    enum mode mode;
    bool inverted;
    float amplitude; /* of the carrier, in each sample, as the sync word tells it */
};

static inline double bit_position(const struct fgb_timing *timing, int bit)
{
    return timing->start + (bit - 1) * timing->bit_length;
}

/* Both want the carrier on the real axis, and the noise power in each sample. */

/* Returns false if nothing resembles a sync word. If the carrier is `steady`, the drop in its
 * strength helps to show where the bits begin. */
bool fgb_timing_search(const struct integral *integral, double noise, bool steady,
                       struct fgb_timing *timing);

/* What another satellite's copy tells of a burst. */
struct fgb_guide {
    struct fgb_timing timing; /* in this channel's positions */
    const struct soft_bits *soft;
};

enum { FGB_MAX_GUIDES = 8 };
struct fgb_guides {
    struct fgb_guide list[FGB_MAX_GUIDES];
    size_t count;
};

/* Finds the guide's bits near its timing. Returns how well they match, in standard deviations of
 * noise. */
double fgb_timing_follow(const struct integral *integral, double noise,
                         const struct fgb_guide *guide, struct fgb_timing *timing);

/* Returns the log-likelihood of the bits at the better timing. */
double fgb_timing_refine(const struct integral *integral, double noise, struct fgb_timing *timing);

/* The log-likelihood of a bit of either value at each whole position, for the search for a cut. */
enum { FGB_TIMING_POSITIONS = CHANNEL_SAMPLES - CHANNEL_SAMPLES_PER_BIT };
void fgb_timing_scores(const struct integral *integral, double noise, float amplitude,
                       float scores[FGB_TIMING_POSITIONS]);

/* Whether both would give the same bits. */
bool fgb_timings_agree(const struct fgb_timing *a, const struct fgb_timing *b);

/* How many bits' worth of plain carrier there is before bit 1. */
enum { FGB_NOMINAL_CARRIER_BITS = 64, FGB_MAX_CARRIER_BITS = 184 };
int fgb_carrier_bits(const struct integral *integral, const struct fgb_timing *timing);
