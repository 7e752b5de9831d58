/* A burst of binary symbols after its matched filter, cut into pieces so short that the channel's
 * gain is constant within each (docs/algorithms.md, "Following the channel"). */
#pragma once

#include "dsp/chirp.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { MAX_RAILS = 2, MAX_PATHS = 2, MAX_SYMBOLS = 330, MAX_PIECES = 4 * MAX_SYMBOLS };

/* The sufficient statistics of samples y = g s + noise, each divided by its noise power. For bits b
 * of +1 or -1, the sum of y conj(s) is z = pilot + b[0] data[0] + b[1] data[1], and the
 * log-likelihood against noise alone is 2 Re(z conj(g)) - energy |g|^2. */
struct piece {
    float complex pilot; /* all that is known beforehand */
    float complex data[MAX_RAILS];
    float energy; /* the sum of |s|^2; 0 where there is no input */
    float power;  /* the sum of |y|^2 */
};

struct symbols {
    size_t count;
    size_t known;    /* the first so many carry no data */
    size_t required; /* the transmitter may have stopped after so many */
    unsigned pieces_per_symbol;
    unsigned rails; /* bits in a symbol, and samples in a piece */
    unsigned paths; /* that fade on their own */
    bool has_pilot; /* during the data. Without one, a gain of -g fits as well as g */
    double start_s; /* the middle of the first piece */
    double piece_s;
    struct piece pieces[MAX_PATHS][MAX_PIECES];
};

static inline size_t symbols_piece_count(const struct symbols *symbols)
{
    return symbols->count * symbols->pieces_per_symbol;
}

/* One value for each bit: a log-likelihood ratio for +1, or an expected value from -1 to 1. */
struct symbol_values {
    float of[MAX_SYMBOLS][MAX_RAILS];
};

/* The piece with its modulation undone. */
static inline float complex piece_unmodulated(const struct piece *piece,
                                              const float bits[MAX_RAILS])
{
    return piece->pilot + bits[0] * piece->data[0] + bits[1] * piece->data[1];
}

/* Makes one piece of each symbol of a path, with the chirp removed. */
void symbols_sum(const struct symbols *symbols, unsigned path, const struct chirp *chirp,
                 struct piece sums[MAX_SYMBOLS]);

static inline struct symbol_values symbol_expectations(const struct symbol_values *llr)
{
    struct symbol_values expectations;
    for (size_t symbol = 0; symbol < MAX_SYMBOLS; symbol++) {
        for (unsigned rail = 0; rail < MAX_RAILS; rail++) {
            expectations.of[symbol][rail] = tanhf(llr->of[symbol][rail] / 2);
        }
    }
    return expectations;
}
