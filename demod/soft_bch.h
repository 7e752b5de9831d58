/* Ordered-statistics decoding of a BCH code: the likeliest codeword, and how likely its rivals are
 * (docs/algorithms.md, "Accepting a frame"). */
#pragma once

#include "decoder/air.h"
#include "decoder/bch.h"

#include <stdbool.h>
#include <stddef.h>

/* A place where the demodulator may have lost the carrier's sign. */
struct slip {
    unsigned first_bit; /* that would be inverted, with all that follow it */
    double odds;
};
enum { SOFT_BCH_MAX_SLIPS = 12 };

struct soft_bch_request {
    const struct bch_code *code;
    /* Natural log-likelihood ratios, positive for a 1, indexed by bit number. */
    const float *llr;
    size_t budget; /* of codewords to try */

    /* How likely a beacon is to send these bits, from 0 to 1. Only the leading codewords are asked
     * about; the others count as `typical_prior`. NULL makes all codewords equal. */
    double (*prior)(const void *context, const uint8_t bits[BITS_SIZE]);
    const void *context;
    double typical_prior;

    const struct slip *slips;
    size_t slip_count;
};

/* Likelihood times prior. The unit is the mean likelihood of random bits, summed over as many
 * words as the code has: random data gives `best + rivals` near `typical_prior` on average. */
struct soft_bch_result {
    double best;
    double rivals; /* all other codewords, tried or not */
};

/* Writes the best codeword into its field of `bits`. The prior sees the other bits as they are. */
struct soft_bch_result soft_bch_decode(const struct soft_bch_request *request,
                                       uint8_t bits[BITS_SIZE]);

/* The same, but `best` is the weight of the codeword in `bits`, which need not be the likeliest.
 * If it is not, it is weighed as if nothing had slipped. */
struct soft_bch_result soft_bch_weigh(const struct soft_bch_request *request,
                                      const uint8_t bits[BITS_SIZE]);

/* Writes the signs of the ratios into bits `first` to `last`. */
void hard_decisions(const float *llr, unsigned first, unsigned last, uint8_t *bits);

/* How many of those bits go against the sign of their ratio. */
unsigned count_corrections(const float *llr, unsigned first, unsigned last, const uint8_t *bits);

/* The chance that random bits lie within `errors` of a codeword. */
double bch_chance(const struct bch_code *code, unsigned errors);
