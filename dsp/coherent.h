/* Fits a carrier to a whole burst of binary symbols, and gives each symbol's likelihood. There is
 * no loop to pull in: the first symbol gains as much from the last as the last from the first. */
#pragma once

#include "dsp/chirp.h"

enum { COHERENT_MAX_CELLS = 300 };

/* What was heard during one symbol, with complex noise of power 1 in each part:
 *     pilot = gain * pilot_level + noise
 *     data  = gain * data_level * symbol + noise, where the symbol is +1 or -1.
 * A level of 0 leaves that part out of the fit. */
struct cell {
    double time_s; /* increasing */
    float complex pilot;
    float complex data;
    float pilot_level;
    float data_level;
    float known; /* the symbol, or 0 */
};

/* The gain is the chirp times `gains`, which is constant unless the burst wanders or fades. */
struct carrier {
    struct chirp chirp;
    size_t count;
    double times_s[COHERENT_MAX_CELLS];
    float complex gains[COHERENT_MAX_CELLS];
    float power; /* the mean of the gain's */
};

/* The cells must hold a pilot or known symbols, and be within a radian or so of a steady phase. */
void coherent_fit(const struct cell *cells, size_t count, struct carrier *carrier);

/* The carrier's gain at a cell of the fit. */
float complex carrier_gain(const struct carrier *carrier, size_t index);

/* The log-likelihood ratio for a symbol of +1. It allows for the rare symbol that was never sent,
 * so that what follows the end of a strong burst is not taken for sure data. */
float cell_llr(const struct cell *cell, float complex gain);

/* The log-likelihood that the cell holds the burst, against noise alone. */
float cell_presence(const struct cell *cell, float complex gain);

/* Fills a series with the carrier, on top of the `removed` chirp, but for a constant phase. */
void carrier_render(const struct carrier *carrier, const struct chirp *removed,
                    const struct series *series);
