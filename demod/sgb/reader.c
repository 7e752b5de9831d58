#include "demod/sgb/reader.h"

/* The odds of the model that fits best, against the looser one that is tried if it fails. */
static const double first_model_odds = 100;
/* Of the preamble, at about 29 dB-Hz. A weaker burst that fails needs no other explanation. */
static const float least_mending_strength = 90;

static bool validate(struct sgb_demodulator *demodulator, struct sgb_burst *burst,
                     struct frame *frame)
{
    const struct soft_bits first = burst->opinions.soft[OPINION_BEST];
    struct sgb_verdict verdict = sgb_validate(&burst->opinions, frame);
    if (!verdict.accepted && sgb_demodulate_loosely(demodulator, burst)) {
        /* The likelier model still speaks against whatever the second one finds. */
        verdict = sgb_validate(&burst->opinions, frame);
        sgb_cross_check(&first, first_model_odds, &verdict, frame);
    }
    if (verdict.accepted) {
        sgb_demodulator_settle(demodulator, frame->bits, burst);
        sgb_weigh_opinions(&burst->opinions, &verdict, frame);
    }
    return verdict.accepted;
}

static void read_as_mended(struct sgb_demodulator *demodulator, const struct sgb_hit *hit,
                           const struct mend *mend, struct sgb_attempt *attempt)
{
    attempt->frame = (struct frame){0};
    if (!sgb_demodulator_load(demodulator, hit, mend, &attempt->burst)) {
        attempt->stage = STAGE_FOUND;
    } else if (!sgb_demodulate(demodulator, &attempt->burst)) {
        attempt->stage = STAGE_SUSTAINED;
    } else {
        attempt->stage = validate(demodulator, &attempt->burst, &attempt->frame)
                             ? STAGE_DECODED
                             : STAGE_DEMODULATED;
    }
}

/* Returns whether it gave a frame. */
static bool try_mend(struct sgb_demodulator *demodulator, const struct sgb_hit *hit,
                     const struct mend *mend, struct sgb_attempt *attempt)
{
    struct sgb_attempt mended;
    read_as_mended(demodulator, hit, mend, &mended);
    if (mended.stage != STAGE_DECODED) {
        /* A burst that was cut did not fit, even if what was left of it looked like a fade. */
        attempt->frame.fit = mend->cut_count > 0 ? FIT_POOR : attempt->frame.fit;
        return false;
    }
    *attempt = mended;
    attempt->frame.fit = fit_once_mended(attempt->frame.fit);
    return true;
}

void sgb_read(struct sgb_demodulator *demodulator, const struct band *band,
              const struct sgb_hit *hit, struct sgb_attempt *attempt)
{
    read_as_mended(demodulator, hit, &(struct mend){0}, attempt);
    if (attempt->stage == STAGE_DEMODULATED && band->relayed) {
        uint8_t heard[BITS_SIZE] = {0};
        hard_decisions(attempt->burst.opinions.soft[OPINION_BEST].llr, 1, SGB_BITS, heard);
        sgb_demodulator_settle(demodulator, heard, &attempt->burst);
    }
    const struct sgb_hit seen = attempt->burst.hit;
    if (attempt->stage == STAGE_DECODED || hit->strength < least_mending_strength) {
        return;
    }
    struct mend mend = {0};
    if (sgb_demodulator_find_cuts(demodulator, &seen, &mend) &&
        try_mend(demodulator, &seen, &mend, attempt)) {
        return;
    }
    mend = (struct mend){.gains = gain_meter_execute(band->gain_meter, band->residual, hit->start,
                                                     SGB_DEMODULATOR_REACH)};
    if (mend.gains != NULL && !try_mend(demodulator, &seen, &mend, attempt) &&
        sgb_demodulator_find_cuts(demodulator, &seen, &mend)) {
        try_mend(demodulator, &seen, &mend, attempt);
    }
}
