#include "demod/sgb/reader.h"

/* The odds of the model that fits best, against the looser one that is tried if it fails. */
static const double first_model_odds = 100;
/* Of the preamble, at about 29 dB-Hz. A weaker burst that fails needs no other explanation. */
static const float least_mending_strength = 90;

struct sgb_reader {
    const struct band *band;
    struct sgb_demodulator *demodulator;
    struct sgb_attempt mended;
};

struct sgb_reader *sgb_reader_create(struct arena *arena, const struct band *band,
                                     const struct sgb_codes *codes)
{
    struct sgb_reader *reader = arena_calloc(arena, 1, sizeof *reader);
    if (reader != NULL) {
        reader->band = band;
        reader->demodulator = sgb_demodulator_create(arena, band, codes);
    }
    return reader;
}

static bool validate(struct sgb_reader *self, struct sgb_burst *burst, struct frame *frame)
{
    const struct soft_bits first = burst->opinions.soft[OPINION_BEST];
    struct sgb_verdict verdict = sgb_validate(&burst->opinions, frame);
    if (!verdict.accepted && sgb_demodulate_loosely(self->demodulator, burst)) {
        /* The likelier model still speaks against whatever the second one finds. */
        verdict = sgb_validate(&burst->opinions, frame);
        sgb_cross_check(&first, first_model_odds, &verdict, frame);
    }
    if (verdict.accepted) {
        sgb_demodulator_settle(self->demodulator, frame->bits, burst);
        sgb_weigh_opinions(&burst->opinions, &verdict, frame);
    }
    return verdict.accepted;
}

static void read_as_mended(struct sgb_reader *self, const struct sgb_hit *hit,
                           const struct mend *mend, struct sgb_attempt *attempt)
{
    attempt->frame = (struct frame){0};
    if (!sgb_demodulator_load(self->demodulator, hit, mend, &attempt->burst)) {
        attempt->stage = STAGE_FOUND;
    } else if (!sgb_demodulate(self->demodulator, &attempt->burst)) {
        attempt->stage = STAGE_SUSTAINED;
    } else {
        attempt->stage =
            validate(self, &attempt->burst, &attempt->frame) ? STAGE_DECODED : STAGE_DEMODULATED;
    }
}

/* Returns whether it gave a frame. */
static bool try_mend(struct sgb_reader *self, const struct sgb_hit *hit, const struct mend *mend,
                     struct sgb_attempt *attempt)
{
    read_as_mended(self, hit, mend, &self->mended);
    if (self->mended.stage != STAGE_DECODED) {
        /* A burst that was cut did not fit, even if what was left of it looked like a fade. */
        attempt->frame.fit = mend->cut_count > 0 ? FIT_POOR : attempt->frame.fit;
        return false;
    }
    *attempt = self->mended;
    attempt->frame.fit = fit_once_mended(attempt->frame.fit);
    return true;
}

static bool try_cuts(struct sgb_reader *self, const struct sgb_hit *hit, struct mend mend,
                     struct sgb_attempt *attempt)
{
    return sgb_demodulator_find_cuts(self->demodulator, hit, &mend) &&
           try_mend(self, hit, &mend, attempt);
}

void sgb_read(struct sgb_reader *self, const struct sgb_hit *hit, struct sgb_attempt *attempt)
{
    read_as_mended(self, hit, &(struct mend){0}, attempt);
    if (attempt->stage == STAGE_DEMODULATED && self->band->relayed) {
        uint8_t heard[BITS_SIZE] = {0};
        hard_decisions(attempt->burst.opinions.soft[OPINION_BEST].llr, 1, SGB_BITS, heard);
        sgb_demodulator_settle(self->demodulator, heard, &attempt->burst);
    }
    const struct sgb_hit seen = attempt->burst.hit;
    if (attempt->stage == STAGE_DECODED || hit->strength < least_mending_strength ||
        try_cuts(self, &seen, (struct mend){0}, attempt)) {
        return;
    }
    const struct mend levelled = {.gains = gain_meter_execute(self->band->gain_meter,
                                                              self->band->residual, hit->start,
                                                              SGB_DEMODULATOR_REACH)};
    if (levelled.gains != NULL && !try_mend(self, &seen, &levelled, attempt)) {
        try_cuts(self, &seen, levelled, attempt);
    }
}
