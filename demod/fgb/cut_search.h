/* Finds where an FGB's bit clock jumps, as it does when samples are lost or doubled. That tells a
 * cut's length but for whole bits, which are left to the codes (docs/algorithms.md, "Mending"). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* IQ and audio are both searched at this rate. Positions are in such samples. */
enum { CUT_SEARCH_BIT = 24 };

struct fgb_cut_search {
    const float *scores; /* the log-likelihood of a bit, of either value, at each position */
    size_t count;
    double start;      /* of bit 1, to within a bit or so */
    double bit_length; /* to within 2 % */
    double least_lost; /* the demodulator follows a smaller jump by itself */
};

struct fgb_cut {
    double first; /* it lies somewhere between these two */
    double end;
    double lost;  /* up to half a bit either way */
    double start; /* the clock before it */
    double bit_length;
};

/* Returns false if one steady clock fits about as well. */
bool fgb_find_cut(const struct fgb_cut_search *search, struct fgb_cut *cut);
