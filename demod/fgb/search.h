/* Finds FGB carriers as they come on, with overlapping FFTs as long as the unmodulated carrier
 * (docs/algorithms.md, "Finding an FGB"). */
#pragma once

#include "demod/band.h"

#include <stdbool.h>

enum { FGB_SEARCH_HOP = 12288, FGB_MAX_CANDIDATES = 32 };

struct fgb_candidate {
    double strength; /* power over the noise floor near it */
    int64_t center;  /* of the FFT that found it */
    double frequency_hz;
    float power;    /* of a steady carrier that would show as strongly */
    bool near_tone; /* a carrier was on beside it already */
};

struct fgb_candidates {
    struct fgb_candidate list[FGB_MAX_CANDIDATES]; /* strongest first */
    size_t count;
    size_t dropped;
};

struct fgb_search *fgb_search_create(struct arena *arena, const struct band *band);

/* Looks at the 160 ms around `center`. It is quickest when each call is one hop after the last. */
void fgb_search_execute(struct fgb_search *search, int64_t center, struct fgb_candidates *found);

/* A carrier that has been looked at is not offered again, until that is forgotten. */
void fgb_search_note_look(struct fgb_search *search, const struct fgb_candidate *candidate);
void fgb_search_forget_looks(struct fgb_search *search, double frequency_hz, double reach_hz);
