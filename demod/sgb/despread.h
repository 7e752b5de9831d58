/* Correlates each symbol of a burst at many lags, so that the chip timing can be chosen afterwards,
 * with the whole burst in view. */
#pragma once

#include "demod/sgb/signal.h"

enum {
    SGB_CELLS = SGB_SYMBOLS * SGB_RAILS, /* in the order they are sent: I, Q, I, Q... */
    DESPREAD_LAGS = 32,                  /* in lane samples */
    DESPREAD_MIDDLE = DESPREAD_LAGS / 2,
    DESPREAD_FINENESS = 8,
    DESPREAD_SAMPLES = 2 * SGB_CHIPS + DESPREAD_LAGS,
};

struct despread {
    float complex coarse[SGB_CELLS][DESPREAD_LAGS];
    float complex fine[SGB_CELLS][DESPREAD_LAGS * DESPREAD_FINENESS];
};

/* The lag of the chips, as a straight line through the burst. */
struct chip_track {
    double lag;   /* at the start of the burst */
    double slope; /* by how much it has grown at the end */
};

/* The first chip is expected at lane sample DESPREAD_MIDDLE. Each rail comes out on the real axis.
 */
void despread_execute(struct despread *despread, const float complex lane[DESPREAD_SAMPLES],
                      const struct sgb_codes *codes, const struct sgb_hit *hit);

float complex despread_at(const struct despread *despread, const struct chip_track *track,
                          size_t cell);

/* The track that holds the most power, for a chip rate up to 100 ppm off. */
struct chip_track despread_find_track(const struct despread *despread);

/* Moves the track to where the cells best match these expected values. */
void despread_refine_track(const struct despread *despread, const float complex expected[SGB_CELLS],
                           struct chip_track *track);

/* The power of a cell away from the track. */
double despread_noise(const struct despread *despread, const struct chip_track *track);
