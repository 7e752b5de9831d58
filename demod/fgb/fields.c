#include "demod/fgb/fields.h"

#include "dsp/arithmetic.h"

#include <float.h>
#include <string.h>

enum { SECOND_OPINION_BUDGET = 300 };

/* Mean prior of a codeword near the best one, which shares most of its fields. */
static const double rival_prior = 0.5;
/* The prior of a long message that is cut short, as self-tests often are. */
static const double cut_short_prior = 0.1;
/* The prior of a short message whose transmitter runs on. */
static const double ran_on_prior = 0.01;
/* The prior of a second field of zeros, which is a codeword. */
static const double zero_field2_prior = 1e-3;
/* Keeps the odds of a long burst finite. */
static const double long_llr_limit = 30;

static double field1_prior(const void *context, const uint8_t bits[BITS_SIZE])
{
    const double ran_on = fgb_probability_of_long(context);
    const double length_prior = bits[FGB_FORMAT_BIT] != 0 ? ran_on + cut_short_prior * (1 - ran_on)
                                                          : 1 - ran_on + ran_on_prior * ran_on;
    return length_prior * message_prior(GENERATION_FGB, bits, false);
}

struct soft_bch_request fgb_field1_request(const struct soft_bits *soft)
{
    return (struct soft_bch_request){.code = &bch_fgb1,
                                     .llr = soft->llr,
                                     .budget = SECOND_OPINION_BUDGET,
                                     .prior = field1_prior,
                                     .context = soft,
                                     .typical_prior = rival_prior};
}

static double field2_prior(const void *context, const uint8_t bits[BITS_SIZE])
{
    const double *first_field_prior = context;
    if (memchr(bits + FGB_FIELD2_FIRST, 1, bch_fgb2.length) == NULL) {
        return zero_field2_prior;
    }
    return fmin(1, message_prior(GENERATION_FGB, bits, true) / fmax(*first_field_prior, DBL_MIN));
}

struct soft_bch_request fgb_field2_request(const struct soft_bits *soft,
                                           const double *first_field_prior)
{
    return (struct soft_bch_request){.code = &bch_fgb2,
                                     .llr = soft->llr,
                                     .budget = SECOND_OPINION_BUDGET,
                                     .prior = field2_prior,
                                     .context = first_field_prior,
                                     .typical_prior = rival_prior};
}

double fgb_sync_evidence(const struct soft_bits *soft, enum mode mode, int slip)
{
    double sum = 0;
    for (int bit = 1; bit <= FGB_SYNC_BITS; bit++) {
        if (bit + slip >= 1) {
            const double ratio =
                clamp(soft->llr[bit + slip], -FGB_SYNC_LLR_LIMIT, FGB_SYNC_LLR_LIMIT);
            const double agreement = fgb_sync_bit(mode, (unsigned)bit) != 0 ? ratio : -ratio;
            sum += log(2 / (1 + exp(-agreement)));
        }
    }
    return sum;
}

double fgb_probability_of_long(const struct soft_bits *soft)
{
    return 1 / (1 + exp(-clamp(soft->long_llr, -long_llr_limit, long_llr_limit)));
}
