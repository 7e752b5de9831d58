/* The counts of a score. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Frames by the error probability that they claim: 1 in 1,000 or more, then each decade below, and
 * last all under 1 in 100 million. */
enum { CLAIM_DECADES = 7, FIRST_CLAIM_EXPONENT = -3 };

struct tally {
    uint64_t sent;
    uint64_t whole;
    uint64_t partial;
    uint64_t wrong;
    uint64_t doubled;
    struct claim {
        uint64_t frames;
        uint64_t wrong;
        double expected_wrong;
    } claims[CLAIM_DECADES];
};

void tally_add(struct tally *sum, const struct tally *more);
uint64_t tally_missed(const struct tally *tally);
double tally_percent(const struct tally *tally); /* of whole bursts */

/* Whether the decoder stated no message at all, right or wrong. */
bool tally_is_silent(const struct tally *tally);

/* The sum of the frames' own error probabilities. NAN if none claimed one. */
double tally_expected_wrong(const struct tally *tally);

/* Does nothing for NAN. */
void tally_add_claim(struct tally *tally, double error_probability, bool is_wrong);
