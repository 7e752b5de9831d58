#include "demod/soft_bits.h"

#include "dsp/arithmetic.h"

#include <float.h>

/* How often a fit is taken to have failed although its own likelihood gives no sign of it. */
static const double least_wary_odds = 0.05;
static const double differential_odds = 0.01;

void opinion_odds(const struct channel_fit *fit, double odds[OPINION_COUNT])
{
    odds[OPINION_BEST] = 1;
    odds[OPINION_WARY] = fmax(fit->wary_odds, least_wary_odds);
    odds[OPINION_DIFFERENTIAL] = differential_odds;
}

void fgb_test_fit(const struct residual *residual, struct burst_fit *fit)
{
    const size_t known = residual->known;
    struct fit_test test;
    fit_test_execute(residual, &test);
    *fit = (struct burst_fit){.doubts = test.doubts};
    for (size_t bit = 1; bit <= FGB_LONG_BITS; bit++) {
        fit->breaks[bit] = test.breaks[known + bit - 1];
    }
    for (size_t i = 0; i < fit->doubts.suspect_count; i++) {
        struct suspect *suspect = &fit->doubts.suspects[i];
        suspect->first = suspect->first + 1 - (unsigned)known;
        suspect->last = (unsigned)smaller_size(suspect->last + 1 - known, FGB_LONG_BITS);
    }
}

static double weight_of(const struct opinions *burst)
{
    double weight = 0;
    for (unsigned bit = 1; bit <= FGB_SHORT_BITS; bit++) {
        weight += fabsf(burst->soft[OPINION_BEST].llr[bit]);
    }
    return weight;
}

/* One burst's slip is the sum's only if it outweighs the others. Noise blurs that line. */
static float chance_of_prevailing(double share)
{
    const double blur = 0.25;
    return (float)clamp(0.5 + (share - 0.5) / blur, 0, 1);
}

static void add_fit(struct burst_fit *sum, const struct burst_fit *burst, unsigned count,
                    double share)
{
    fit_doubts_add(&sum->doubts, &burst->doubts);
    sum->fades |= burst->fades;
    fgb_risk_add(&sum->mending, burst->mending);
    sum->splice_odds += burst->splice_odds;
    for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
        sum->breaks[bit] += burst->breaks[bit] * chance_of_prevailing(share);
    }
    for (unsigned bit = 1; bit <= FGB_HEARD_BITS; bit++) {
        sum->modulation_llr[bit] += burst->modulation_llr[bit] / (float)count;
    }
}

/* The preamble gives every copy of an SGB the same sign. A place where any of them may have lost it
 * stays in doubt in the sum. */
static void gather_slips(const struct opinions *const *bursts, unsigned count, enum opinion opinion,
                         struct soft_bits *sum)
{
    for (size_t rank = 0; rank < SOFT_BCH_MAX_SLIPS; rank++) {
        for (unsigned i = 0; i < count && sum->slip_count < SOFT_BCH_MAX_SLIPS; i++) {
            const struct soft_bits *soft = &bursts[i]->soft[opinion];
            if (rank < soft->slip_count) {
                sum->slips[sum->slip_count++] = soft->slips[rank];
            }
        }
    }
}

struct opinions opinions_sum(const struct opinions *const *bursts, unsigned count)
{
    struct opinions sum = {0};
    double weight = DBL_MIN;
    for (unsigned i = 0; i < count; i++) {
        weight += weight_of(bursts[i]);
    }
    for (unsigned i = 0; i < count; i++) {
        const struct opinions *burst = bursts[i];
        for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
            for (unsigned bit = 1; bit < BITS_SIZE; bit++) {
                sum.soft[opinion].llr[bit] += burst->soft[opinion].llr[bit];
            }
            sum.soft[opinion].long_llr += burst->soft[opinion].long_llr;
            sum.odds[opinion] += burst->odds[opinion] / count;
        }
        add_fit(&sum.fit, &burst->fit, count, weight_of(burst) / weight);
    }
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        gather_slips(bursts, count, opinion, &sum.soft[opinion]);
    }
    return sum;
}
