#include "demod/fgb/validate.h"

#include "demod/fgb/hard_decode.h"
#include "demod/plausibility.h"
#include "demod/soft_bch.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { SEARCH_BUDGET = 10000, MAX_SLIP_BITS = 3 };

/* One sync bit may be lost to a click or a settling transmitter, however sure it looks. */
static const double sync_llr_limit = 6;
/* Log-likelihood of the sync word against random bits; a perfect one gives 16.6. */
static const double least_sync_evidence = 4;
/* Odds that a burst with a perfect sync word holds no beacon message. */
static const double foreign_odds = 0.01;
/* How many positions of a burst that is no beacon get to pass for a sync word. */
static const double sync_trials = 100;
/* Mean prior of a random codeword: few have a real country and legal fields. */
static const double random_prior = 0.15;
/* The same for a codeword near the best one, which shares most of its fields. */
static const double rival_prior = 0.5;
/* Odds that an ordinary beacon's second field is not a codeword. */
static const double broken_field2_odds = 0.001;
/* Of second fields with errors that noise does not explain, the share that has more than the code
 * can correct. */
static const double garbled_field2_share = 0.3;

static double sync_evidence(const float *llr, enum mode mode, int slip)
{
    double sum = 0;
    for (int bit = 1; bit <= FGB_SYNC_BITS; bit++) {
        if (bit + slip >= 1) {
            const double ratio = fmax(-sync_llr_limit, fmin(sync_llr_limit, llr[bit + slip]));
            const double agreement = fgb_sync_bit(mode, (unsigned)bit) != 0 ? ratio : -ratio;
            sum += log(2 / (1 + exp(-agreement)));
        }
    }
    return sum;
}

/* BCH codes are cyclic, so a frame that has slipped by a few bits often still passes. Only the
 * sync word can tell the two apart, as it does the two modes. */
static double odds_of_another_sync(const float *llr, enum mode mode)
{
    const double own = sync_evidence(llr, mode, 0);
    double odds = 0;
    for (enum mode other = 0; other < MODE_COUNT; other++) {
        for (int slip = -MAX_SLIP_BITS; slip <= MAX_SLIP_BITS; slip++) {
            if (slip != 0 || other != mode) {
                odds += exp(sync_evidence(llr, other, slip) - own);
            }
        }
    }
    return odds;
}

static double probability_of_long(const struct fgb_soft_bits *soft)
{
    return 1 / (1 + exp(-fmax(-30, fmin(30, soft->long_llr))));
}

static double field1_prior(const void *context, const uint8_t bits[BITS_SIZE])
{
    /* A long message may be cut short, but a short one seldom runs on. */
    const double ran_on = probability_of_long(context);
    const double length_prior = bits[FGB_FORMAT_BIT] != 0 ? 0.1 + 0.9 * ran_on : 1 - 0.99 * ran_on;
    return length_prior * message_prior(GENERATION_FGB, bits, false);
}

static double field2_prior(const void *context, const uint8_t bits[BITS_SIZE])
{
    const double *first_field_prior = context;
    if (memchr(bits + FGB_FIELD2_FIRST, 1, bch_fgb2.length) == NULL) {
        return 1e-3;
    }
    return fmin(1, message_prior(GENERATION_FGB, bits, true) / fmax(*first_field_prior, DBL_MIN));
}

struct field2 {
    double error_probability;
    double evidence; /* likelihood against random bits */
};

static struct field2 decode_field2(const struct fgb_soft_bits *soft, uint8_t bits[BITS_SIZE])
{
    const double first_field_prior = message_prior(GENERATION_FGB, bits, false);
    const struct soft_bch_request request = {&bch_fgb2,    soft->llr,          SEARCH_BUDGET,
                                             field2_prior, &first_field_prior, rival_prior};
    const struct soft_bch_result result = soft_bch_decode(&request, bits);

    const double sent = probability_of_long(soft);
    const double broken = fgb_second_field_is_free(bits) ? 1 : broken_field2_odds;
    const double wrong = result.rivals + random_prior * (broken + (1 - sent) / sent);
    return (struct field2){wrong / (wrong + result.best), sent * result.best};
}

static void finish_frame(const struct fgb_soft_bits *soft, struct frame *frame)
{
    const bool is_long = frame->bits[FGB_FORMAT_BIT] != 0;
    const unsigned vouched = is_long && frame->complete ? FGB_LONG_BITS : FGB_FIELD1_LAST;
    frame->corrected_bits = count_corrections(soft->llr, FGB_FIELD1_FIRST, vouched, frame->bits);
    hard_decisions(soft->llr, vouched + 1, FGB_LONG_BITS, frame->bits);
    if (!is_long || (!frame->complete && soft->long_llr < 0)) {
        memset(frame->bits + FGB_SHORT_BITS + 1, 0, FGB_LONG_BITS - FGB_SHORT_BITS);
    }
}

struct fgb_verdict fgb_validate(const struct fgb_soft_bits *soft, struct frame *frame)
{
    return fgb_validate_within(soft, ACCEPTED_ERROR_PROBABILITY, frame);
}

struct fgb_verdict fgb_validate_within(const struct fgb_soft_bits *soft, double error_limit,
                                       struct frame *frame)
{
    const double normal = sync_evidence(soft->llr, MODE_NORMAL, 0);
    const double self_test = sync_evidence(soft->llr, MODE_SELF_TEST, 0);
    const double sync = fmax(normal, self_test);
    frame->generation = GENERATION_FGB;
    frame->mode = self_test > normal ? MODE_SELF_TEST : MODE_NORMAL;
    frame->bursts = 1;
    frame->complete = false;
    frame->corrected_bits = 0;
    frame->error_probability = 1;
    memset(frame->bits, 0, sizeof frame->bits);
    for (unsigned bit = 1; bit <= FGB_SYNC_BITS; bit++) {
        frame->bits[bit] = fgb_sync_bit(frame->mode, bit);
    }
    if (!(sync >= least_sync_evidence)) {
        return (struct fgb_verdict){false, REJECTION_NO_SYNC, -INFINITY};
    }

    const struct soft_bch_request request = {&bch_fgb1,    soft->llr, SEARCH_BUDGET,
                                             field1_prior, soft,      rival_prior};
    const struct soft_bch_result field1 = soft_bch_decode(&request, frame->bits);
    struct field2 field2 = {0, 0};
    if (frame->bits[FGB_FORMAT_BIT] != 0) {
        field2 = decode_field2(soft, frame->bits);
    }

    const double support = fmax(1, field2.evidence);
    const double foreign = random_prior * (foreign_odds + sync_trials * exp(-sync)) / support;
    const double sync_odds = odds_of_another_sync(soft->llr, frame->mode);
    const double wrong = field1.rivals + foreign + sync_odds * field1.best;
    double error_probability = wrong / (wrong + field1.best);
    double evidence = sync + log(field1.best * support + DBL_MIN);

    if (error_probability + field2.error_probability > error_limit) {
        uint8_t hard[BITS_SIZE];
        memcpy(hard, frame->bits, sizeof hard);
        const struct fgb_hard_chance chance = fgb_hard_decode(soft, hard);
        if (chance.frame + sync_odds <= ACCEPTED_HARD_DECISION_CHANCE) {
            memcpy(frame->bits, hard, sizeof hard);
            error_probability = chance.frame + sync_odds;
            field2.error_probability = chance.field2 < 1 ? chance.field2 * garbled_field2_share : 1;
            evidence = sync - log(chance.frame);
        }
    }

    frame->complete = frame->bits[FGB_FORMAT_BIT] == 0 ||
                      error_probability + field2.error_probability <= error_limit;
    frame->error_probability = error_probability + (frame->complete ? field2.error_probability : 0);
    finish_frame(soft, frame);
    return (struct fgb_verdict){error_probability <= error_limit, REJECTION_UNCERTAIN, evidence};
}

/* Near 30 dB-Hz few frames come anywhere near the limit; at 28 nearly all do. So it takes a limit
 * that tightens as the signal weakens to keep wrong frames equally rare at every level. */
double fgb_error_limit(double cn0_dbhz)
{
    const double strict_dbhz = 28.4;
    const double lenient_dbhz = 29.7;
    const double along = fmax(0, fmin(1, (cn0_dbhz - strict_dbhz) / (lenient_dbhz - strict_dbhz)));
    return 1e-4 * pow(100, along);
}
