#include "demod/fgb/joints.h"

enum {
    JOINT_REACH_BITS = 16, /* further off, two messages would hardly agree on the bits in between */
    BITS_BEFORE = 48,      /* many, since the estimate can blur a step over those next to it */
    BITS_AFTER = 16,
    LONG_CUT_BITS = 5,
};

/* What a steady carrier keeps to across a cut. */
static const double same_level_db = 1.5;
static const double same_carrier_hz = 2;
/* That a carrier which does not is another beacon's, and that one which does is. */
static const double stranger_odds = 1;
static const double twin_odds = 0.003;
/* That the mode was heard upside down, when the channel changes. */
static const double inversion_odds = 5e-5;

struct carrier {
    double power;
    double frequency_hz;
};

static struct carrier carrier_between(const struct fgb_burst *burst, double from_s, double to_s)
{
    const struct channel_estimate *estimate = &burst->estimate;
    const double end =
        clamp((to_s - estimate->start_s) / estimate->piece_s, 2, (double)estimate->count);
    const size_t first =
        (size_t)clamp((from_s - estimate->start_s) / estimate->piece_s, 0, end - 2);
    const size_t count = (size_t)end - first;
    const float complex *gains = estimate->gains[0] + first;
    float complex turn = 0;
    for (size_t i = 1; i < count; i++) {
        turn += gains[i] * conjf(gains[i - 1]);
    }
    return (struct carrier){.power = mean_power(gains, count),
                            .frequency_hz = cargf(turn) / (2 * M_PI * estimate->piece_s)};
}

static struct carrier change_across(const struct fgb_burst *burst, double first_s, double end_s)
{
    const struct carrier before =
        carrier_between(burst, first_s - BITS_BEFORE * burst->bit_s, first_s);
    const struct carrier after = carrier_between(burst, end_s, end_s + BITS_AFTER * burst->bit_s);
    return (struct carrier){.power = after.power / before.power,
                            .frequency_hz = after.frequency_hz - before.frequency_hz};
}

/* Adds twice the Cramer-Rao bound on a tone's frequency, sqrt(6 / (C/N0 T^3)) / (2 pi). */
static double tolerance_hz(const struct fgb_burst *burst)
{
    const double cn0_hz = pow(10, burst->cn0_dbhz / 10);
    return same_carrier_hz + sqrt(6 / (cn0_hz * pow(BITS_AFTER * burst->bit_s, 3))) / M_PI;
}

static bool hops_at_a_break(const struct fgb_burst *burst, const float *earlier_breaks, int first,
                            int last)
{
    for (int bit = first + 1; bit <= last; bit++) {
        const double end_s = burst->bit1_s + (bit + 1) * burst->bit_s;
        const double first_s = end_s - 3 * burst->bit_s;
        if (fmaxf(burst->opinions.fit.breaks[bit], earlier_breaks[bit]) > FGB_LIKELY_BREAK &&
            fabs(change_across(burst, first_s, end_s).frequency_hz) > tolerance_hz(burst)) {
            return true;
        }
    }
    return false;
}

static bool lies_between(const struct fgb_burst *burst, const struct cut *cut, int first, int last)
{
    return band_seconds(cut->first - burst->origin) < burst->bit1_s + last * burst->bit_s &&
           band_seconds(cut->end - burst->origin) > burst->bit1_s + first * burst->bit_s;
}

/* At a break with no cut the bit clock went on, which another beacon's seldom would. A change of
 * level is then taken for the channel's. */
static bool may_be_spliced(const struct fgb_burst *burst, const float *earlier_breaks, int first,
                           int last)
{
    first = first > FGB_FIRST_MODE_BIT ? first : FGB_FIRST_MODE_BIT;
    const struct mend *mend = &burst->mend;
    for (const struct cut *cut = mend->cuts; cut < mend->cuts + mend->cut_count; cut++) {
        const double first_s = band_seconds(cut->first - burst->origin);
        const double end_s = band_seconds(cut->end - burst->origin);
        const struct carrier change = change_across(burst, first_s, end_s);
        if (lies_between(burst, cut, first, last) &&
            (fabs(decibels(change.power)) > same_level_db ||
             fabs(change.frequency_hz) > tolerance_hz(burst) ||
             channel_spread_hz(&burst->model) > same_carrier_hz)) {
            return true;
        }
    }
    return hops_at_a_break(burst, earlier_breaks, first, last);
}

/* Most cuts are short and most splices look long, so a long one at the joint is never trusted. */
static double risk_at(const struct fgb_burst *burst, const float *earlier_breaks, int joint)
{
    if (may_be_spliced(burst, earlier_breaks, joint - JOINT_REACH_BITS, joint + JOINT_REACH_BITS)) {
        return stranger_odds;
    }
    const struct mend *mend = &burst->mend;
    for (const struct cut *cut = mend->cuts; cut < mend->cuts + mend->cut_count; cut++) {
        if (band_seconds(cut->end - cut->first) > LONG_CUT_BITS * burst->bit_s &&
            lies_between(burst, cut, joint - LONG_CUT_BITS, joint + LONG_CUT_BITS)) {
            return twin_odds;
        }
    }
    return 0;
}

/* The two modes are each other's inverse, and a bit clock that has drifted by half a bit inverts
 * them. The bits just before them, which both share, are then inverted too. */
static double risk_of_inverted_mode(const struct fgb_burst *burst)
{
    const float *llr = burst->opinions.soft[OPINION_BEST].llr;
    double sum = 0;
    double most = -INFINITY;
    for (unsigned bit = FGB_FIRST_MODE_BIT - 1; bit >= 1; bit--) {
        sum += fgb_sync_bit(MODE_NORMAL, bit) != 0 ? -llr[bit] : llr[bit];
        most = fmax(most, sum);
    }
    return channel_is_steady(&burst->model) ? 0 : fmin(1, inversion_odds * exp(most));
}

void fgb_weigh_splices(struct fgb_burst *burst, double slip_surprise,
                       const float earlier_breaks[FGB_LONG_BITS + 1])
{
    struct burst_fit *fit = &burst->opinions.fit;
    fgb_risk_add(&fit->mending,
                 (struct fgb_risk){.field1 = fmax(risk_at(burst, earlier_breaks, FGB_SYNC_BITS),
                                                  risk_of_inverted_mode(burst)),
                                   .field2 = risk_at(burst, earlier_breaks, FGB_FIELD1_LAST)});
    fit->splice_odds = burst->mend.cut_count > 0 ? twin_odds : 0;
    if (may_be_spliced(burst, earlier_breaks, FGB_SYNC_BITS, FGB_FIELD1_LAST)) {
        /* Of many slips, one may make a splice's bits a codeword by chance. */
        fit->splice_odds = stranger_odds * exp(slip_surprise);
    }
}
