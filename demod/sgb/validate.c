#include "demod/sgb/validate.h"

#include "demod/plausibility.h"

#include <math.h>
#include <string.h>

enum { SEARCH_BUDGET = 300000, SECOND_OPINION_BUDGET = 3000 };

/* Mean prior of a rival codeword: it differs in 13 bits or more, and often in a fixed one. */
static const double rival_prior = 0.2;
/* Odds that a burst with the right spreading code holds random bits, times their mean prior. */
static const double foreign_odds = 1e-4;
/* The share of random codewords that have no fault: 14 spare bits and the country must be right. */
static const double faultless_share = 2e-5;

static double prior(const void *context, const uint8_t bits[BITS_SIZE])
{
    (void)context;
    return message_prior(GENERATION_SGB, bits, true);
}

static struct soft_bch_request request_for(const struct soft_bits *soft, size_t budget)
{
    return (struct soft_bch_request){.code = &bch_sgb,
                                     .llr = soft->llr,
                                     .budget = budget,
                                     .prior = prior,
                                     .typical_prior = rival_prior,
                                     .slips = soft->slips,
                                     .slip_count = soft->slip_count};
}

static void judge(struct sgb_verdict *verdict, struct frame *frame)
{
    frame->error_probability = verdict->wrong / (verdict->wrong + verdict->right);
    verdict->accepted = frame->error_probability <= ACCEPTED_ERROR_PROBABILITY;
}

/* The bits from a slip on are not each an error of their own. */
static unsigned count_errors(const struct soft_bits *soft, const uint8_t bits[BITS_SIZE])
{
    unsigned errors = 0;
    for (unsigned first = 1; first <= SGB_BITS;) {
        unsigned end = SGB_BITS + 1;
        for (size_t i = 0; i < soft->slip_count; i++) {
            const unsigned slip = soft->slips[i].first_bit;
            end = slip > first && slip < end ? slip : end;
        }
        const unsigned count = count_corrections(soft->llr, first, end - 1, bits);
        errors += first > 1 && count > (end - first) / 2 ? end - first - count : count;
        first = end;
    }
    return errors;
}

/* Each suspect stretch is an opinion in which its bits mean nothing. */
static void weigh_suspects(const struct soft_bits *soft, const struct fit_doubts *doubts,
                           struct sgb_verdict *verdict, struct frame *frame)
{
    const bool was_accepted = verdict->accepted;
    for (size_t i = 0; i < doubts->suspect_count && verdict->accepted; i++) {
        const struct suspect *suspect = &doubts->suspects[i];
        struct soft_bits erased = *soft;
        for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
            const unsigned symbol = SGB_PREAMBLE_SYMBOLS + (bit - 1) / SGB_RAILS;
            erased.llr[bit] =
                symbol < suspect->first || symbol > suspect->last ? soft->llr[bit] : 0;
        }
        sgb_cross_check(&erased, suspect->odds, verdict, frame);
    }
    frame->fit = doubts->is_poor || was_accepted != verdict->accepted ? FIT_POOR : FIT_GOOD;
}

struct sgb_verdict sgb_validate(const struct opinions *opinions, struct frame *frame)
{
    const struct soft_bits *soft = &opinions->soft[OPINION_BEST];
    memset(frame->bits, 0, sizeof frame->bits);
    const struct soft_bch_request request = request_for(soft, SEARCH_BUDGET);
    const struct soft_bch_result result = soft_bch_decode(&request, frame->bits);
    struct sgb_verdict verdict = {.right = result.best, .wrong = result.rivals + foreign_odds};
    judge(&verdict, frame);

    uint8_t hard[BITS_SIZE] = {0};
    const double chance = verdict.accepted ? 1 : correct_sure_bits(&bch_sgb, soft->llr, hard);
    if (chance < 1 && faultless_share * chance <= ACCEPTED_HARD_DECISION_CHANCE) {
        memcpy(frame->bits, hard, sizeof hard);
        verdict = (struct sgb_verdict){.right = 1 / (faultless_share * chance), .wrong = 1};
        judge(&verdict, frame);
    }
    weigh_suspects(soft, &opinions->fit.doubts, &verdict, frame);
    sgb_weigh_opinions(opinions, &verdict, frame);
    frame->generation = GENERATION_SGB;
    frame->complete = true;
    frame->unprotected_bits_unsure = false;
    frame->bursts = 1;
    frame->corrected_bits = count_errors(soft, frame->bits);
    return verdict;
}

void sgb_cross_check(const struct soft_bits *opinion, double odds, struct sgb_verdict *verdict,
                     struct frame *frame)
{
    const struct soft_bch_request request = request_for(opinion, SECOND_OPINION_BUDGET);
    verdict->wrong += odds * soft_bch_weigh(&request, frame->bits).rivals;
    judge(verdict, frame);
}

void sgb_weigh_opinions(const struct opinions *opinions, struct sgb_verdict *verdict,
                        struct frame *frame)
{
    for (enum opinion opinion = OPINION_BEST + 1; opinion < OPINION_COUNT; opinion++) {
        if (verdict->accepted && opinions->odds[opinion] > 0) {
            sgb_cross_check(&opinions->soft[opinion], opinions->odds[opinion], verdict, frame);
        }
    }
}
