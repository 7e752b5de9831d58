#include "demod/fgb/soft_bits.h"

#include "dsp/arithmetic.h"

#include <float.h>

/* Keeps the odds of a long burst finite. */
static const double long_llr_limit = 30;

void fgb_test_fit(const struct residual *residual, size_t known, struct fgb_fit *fit)
{
    struct fit_test test;
    fit_test_execute(residual, known, &test);
    *fit = (struct fgb_fit){.doubts = test.doubts};
    for (size_t bit = 1; bit <= FGB_LONG_BITS; bit++) {
        fit->breaks[bit] = test.breaks[known + bit - 1];
    }
    for (size_t i = 0; i < fit->doubts.suspect_count; i++) {
        struct suspect *suspect = &fit->doubts.suspects[i];
        suspect->first = suspect->first + 1 - (unsigned)known;
        suspect->last = (unsigned)smaller_size(suspect->last + 1 - known, FGB_LONG_BITS);
    }
}

static double weight_of(const struct fgb_opinions *burst)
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

static void add_fit(struct fgb_fit *sum, const struct fgb_fit *burst, unsigned count, double share)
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

struct fgb_opinions fgb_opinions_sum(const struct fgb_opinions *const *bursts, unsigned count)
{
    struct fgb_opinions sum = {0};
    double weight = DBL_MIN;
    for (unsigned i = 0; i < count; i++) {
        weight += weight_of(bursts[i]);
    }
    for (unsigned i = 0; i < count; i++) {
        const struct fgb_opinions *burst = bursts[i];
        for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
            for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
                sum.soft[opinion].llr[bit] += burst->soft[opinion].llr[bit];
            }
            sum.soft[opinion].long_llr += burst->soft[opinion].long_llr;
            sum.odds[opinion] += burst->odds[opinion] / count;
        }
        add_fit(&sum.fit, &burst->fit, count, weight_of(burst) / weight);
    }
    return sum;
}

double fgb_sync_evidence(const struct fgb_soft_bits *soft, enum mode mode, int slip)
{
    double sum = 0;
    for (int bit = 1; bit <= FGB_SYNC_BITS; bit++) {
        if (bit + slip >= 1) {
            const double ratio =
                fmax(-FGB_SYNC_LLR_LIMIT, fmin(FGB_SYNC_LLR_LIMIT, soft->llr[bit + slip]));
            const double agreement = fgb_sync_bit(mode, (unsigned)bit) != 0 ? ratio : -ratio;
            sum += log(2 / (1 + exp(-agreement)));
        }
    }
    return sum;
}

double fgb_probability_of_long(const struct fgb_soft_bits *soft)
{
    return 1 / (1 + exp(-fmax(-long_llr_limit, fmin(long_llr_limit, soft->long_llr))));
}
