#include "demod/fgb/soft_bits.h"

#include "dsp/arithmetic.h"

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

void fgb_opinions_add(struct fgb_opinions *sum, const struct fgb_opinions *burst, unsigned count)
{
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
            sum->soft[opinion].llr[bit] += burst->soft[opinion].llr[bit];
        }
        sum->soft[opinion].long_llr += burst->soft[opinion].long_llr;
        sum->odds[opinion] += burst->odds[opinion] / count;
    }
    fit_doubts_add(&sum->fit.doubts, &burst->fit.doubts);
    sum->fit.fades |= burst->fit.fades;
    fgb_risk_add(&sum->fit.mending, burst->fit.mending);
    /* One burst's slip is the sum's only if it outweighs the others, which grows rare with their
     * number. */
    for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
        sum->fit.breaks[bit] += burst->fit.breaks[bit] / (float)(count * count);
    }
    for (unsigned bit = 1; bit <= FGB_HEARD_BITS; bit++) {
        sum->fit.modulation_llr[bit] += burst->fit.modulation_llr[bit] / (float)count;
    }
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
