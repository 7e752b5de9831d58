/* What is left of a burst once it has been rebuilt from its bits and subtracted. It assumes only
 * that the gain is steady within a symbol, and so shares no model with the demodulator
 * (docs/algorithms.md, "Testing the fit"). */
#pragma once

#include "dsp/chirp.h"
#include "dsp/symbols.h"

/* Energies are in units of the noise in one complex value. */
struct residual {
    size_t count;
    size_t known;  /* the first so many carry no data. They help to show what a good fit leaves */
    float freedom; /* complex values of noise that a symbol leaves */
    struct symbol_residual {
        bool present;
        bool had_click; /* of an FM receiver, which has been subtracted too */
        float left;
        float signal;
        float step_llr; /* that the gain is not the same after the symbol as before it */
    } of[MAX_SYMBOLS];
    size_t step_reach; /* one step raises that ratio for this many symbols each way */
};

/* Takes the first `count` symbols of the first path, with the signs of `llr` as their bits. */
void residual_measure(const struct symbols *symbols, size_t count, const struct chirp *chirp,
                      const struct symbol_values *llr, struct residual *residual);
