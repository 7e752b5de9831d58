#include "demod/fgb/joints.h"

enum {
    JOINT_REACH_BITS = 16, /* further off, two messages would hardly agree on the bits in between */
    LEVEL_BITS = 16,
};

/* What a steady carrier keeps to across a cut. */
static const double same_level_db = 1.5;
static const double same_carrier_hz = 2;
/* That a carrier which does not is another beacon's. It is enough to refuse the field. */
static const double stranger_odds = 0.01;

/* Of the bits that begin at a moment. */
static double power_from(const struct fgb_burst *burst, double time_s)
{
    const struct channel_estimate *estimate = &burst->estimate;
    const double count = LEVEL_BITS * burst->bit_s / estimate->piece_s;
    const double first =
        clamp((time_s - estimate->start_s) / estimate->piece_s, 0, (double)estimate->count - count);
    return mean_power(estimate->gains[0] + (size_t)first, (size_t)count);
}

static double risk_at(const struct fgb_burst *burst, unsigned last_bit_before)
{
    const double joint_s = burst->bit1_s + last_bit_before * burst->bit_s;
    const struct mend *mend = &burst->mend;
    for (const struct cut *cut = mend->cuts; cut < mend->cuts + mend->cut_count; cut++) {
        const double first_s = band_seconds(cut->first - burst->origin);
        const double end_s = band_seconds(cut->end - burst->origin);
        const double step_db = decibels(power_from(burst, end_s) /
                                        power_from(burst, first_s - LEVEL_BITS * burst->bit_s));
        const bool changes =
            fabs(step_db) > same_level_db || channel_spread_hz(&burst->model) > same_carrier_hz;
        if (changes && fmax(first_s - joint_s, joint_s - end_s) < JOINT_REACH_BITS * burst->bit_s &&
            end_s > burst->bit1_s + FGB_FIRST_MODE_BIT * burst->bit_s) {
            return stranger_odds;
        }
    }
    return 0;
}

struct fgb_risk fgb_risk_at_joints(const struct fgb_burst *burst)
{
    return (struct fgb_risk){.field1 = risk_at(burst, FGB_SYNC_BITS),
                             .field2 = risk_at(burst, FGB_FIELD1_LAST)};
}
