#include "demod/sgb/validate.h"

#include "demod/plausibility.h"
#include "demod/soft_bch.h"

#include <math.h>
#include <string.h>

enum { SEARCH_BUDGET = 300000 };

/* Mean prior of a rival codeword: it differs in 13 bits or more, and often in a fixed one. */
static const double rival_prior = 0.2;
/* Odds that a burst with the right spreading code holds random bits, times their mean prior. */
static const double foreign_odds = 1e-4;
/* The share of random codewords that have no fault: 14 spare bits and the country must be right. */
static const double faultless_share = 2e-5;

/* For errors that noise does not explain: a click, or a fault in the beacon. Returns the chance
 * that random bits would have done as well, or 1. */
static double decode_hard(const float llr[BITS_SIZE], uint8_t bits[BITS_SIZE])
{
    hard_decisions(llr, 1, SGB_BITS, bits);
    const int errors = bch_correct(&bch_sgb, bits);
    if (errors < 0 || !all_confident(llr, 1, SGB_BITS) ||
        message_prior(GENERATION_SGB, bits, true) < 1) {
        return 1;
    }
    return faultless_share * bch_chance(&bch_sgb, (unsigned)errors);
}

static double prior(const void *context, const uint8_t bits[BITS_SIZE])
{
    (void)context;
    return message_prior(GENERATION_SGB, bits, true);
}

bool sgb_validate(const float llr[BITS_SIZE], struct frame *frame)
{
    memset(frame->bits, 0, sizeof frame->bits);
    const struct soft_bch_request request = {&bch_sgb, llr,  SEARCH_BUDGET,
                                             prior,    NULL, rival_prior};
    const struct soft_bch_result result = soft_bch_decode(&request, frame->bits);
    const double wrong = result.rivals + foreign_odds;
    frame->error_probability = wrong / (wrong + result.best);

    uint8_t hard[BITS_SIZE] = {0};
    const double chance =
        frame->error_probability > ACCEPTED_ERROR_PROBABILITY ? decode_hard(llr, hard) : 1;
    if (chance <= ACCEPTED_HARD_DECISION_CHANCE) {
        memcpy(frame->bits, hard, sizeof hard);
        frame->error_probability = chance;
    }
    frame->generation = GENERATION_SGB;
    frame->complete = true;
    frame->bursts = 1;
    frame->corrected_bits = count_corrections(llr, 1, SGB_BITS, frame->bits);
    return frame->error_probability <= ACCEPTED_ERROR_PROBABILITY;
}
