#include "demod/fgb/reader.h"

#include "demod/fgb/joints.h"
#include "demod/plausibility.h"

#include <string.h>

/* The limit on a frame's probability of error when its channel changed. No model of such a channel
 * is exact, and these bursts are seldom near the limit, so strictness costs little. */
static const double changing_error_limit = 3e-4;
/* Under this, noise alone loses some bursts, so one that is steady and fits is not worth mending.
 * Over it, noise does not explain a doubtful frame. */
static const double noisy_dbhz = 32;
/* What a mend must add to the C/N0 of a burst that was read in full without it. */
static const double telling_gain_db = 0.5;

struct fgb_reader {
    const struct band *band;
    struct fgb_demodulator *demodulator;
    struct fgb_candidate candidate;
    struct fgb_risk risk; /* of the mend that is being tried */
    float unlevelled_breaks[FGB_LONG_BITS + 1];
    struct fgb_attempt trial;
    struct fgb_attempt mended;
};

struct fgb_reader *fgb_reader_create(struct arena *arena, const struct band *band)
{
    struct fgb_reader *reader = arena_calloc(arena, 1, sizeof *reader);
    if (reader != NULL) {
        reader->band = band;
        reader->demodulator = fgb_demodulator_create(arena, band);
    }
    return reader;
}

unsigned fgb_attempt_last_bit(const struct fgb_attempt *attempt)
{
    const bool is_long = fgb_attempt_is_whole(attempt)
                             ? attempt->reading.frame.bits[FGB_FORMAT_BIT] != 0
                             : attempt->burst.opinions.soft[OPINION_BEST].long_llr > 0;
    return is_long ? FGB_LONG_BITS : FGB_SHORT_BITS;
}

const struct integral *fgb_reader_load(struct fgb_reader *self,
                                       const struct fgb_candidate *candidate)
{
    self->candidate = *candidate;
    self->risk = (struct fgb_risk){0};
    memset(self->unlevelled_breaks, 0, sizeof self->unlevelled_breaks);
    return fgb_demodulator_load(self->demodulator, candidate, &(struct mend){0})
               ? fgb_demodulator_channel(self->demodulator)
               : NULL;
}

static double error_limit_of(const struct fgb_burst *burst)
{
    const double limit = fgb_error_limit(burst->cn0_dbhz);
    if (!channel_is_steady(&burst->model) || !mend_is_empty(&burst->mend)) {
        return fmin(limit, changing_error_limit);
    }
    return burst->cn0_dbhz > noisy_dbhz ? ACCEPTED_ERROR_PROBABILITY : limit;
}

static void validate(struct fgb_reader *self, struct fgb_attempt *attempt)
{
    struct fgb_burst *burst = &attempt->burst;
    struct fgb_reading *reading = &attempt->reading;
    burst->opinions.fit.mending = self->risk;
    fgb_weigh_splices(burst, self->unlevelled_breaks);
    reading->verdict = fgb_validate(&burst->opinions, error_limit_of(burst), &reading->frame);
    if (!mend_is_empty(&burst->mend)) {
        fgb_reading_mark_mended(reading);
    }
    if (reading->verdict.accepted) {
        fgb_demodulator_settle(self->demodulator, reading->frame.bits,
                               fgb_attempt_last_bit(attempt), burst);
    }
}

static bool has_sync(const struct fgb_attempt *attempt)
{
    return isfinite(attempt->reading.verdict.evidence);
}

static void try_references(struct fgb_reader *self, struct fgb_attempt *best)
{
    best->reading = (struct fgb_reading){.verdict.evidence = -INFINITY};
    best->burst.opinions.fit = (struct fgb_fit){0};
    for (enum fgb_reference reference = 0;
         reference < FGB_REFERENCE_COUNT && !fgb_attempt_is_whole(best); reference++) {
        if (fgb_demodulate(self->demodulator, reference, &self->trial.burst)) {
            validate(self, &self->trial);
            if (self->trial.reading.verdict.evidence >= best->reading.verdict.evidence) {
                *best = self->trial;
            }
        }
    }
}

/* Leaves the attempt in `mended`, and in `best` too if it is better. Returns whether it is. */
static bool try_mend(struct fgb_reader *self, const struct mend *mend, struct fgb_attempt *best)
{
    fgb_demodulator_load(self->demodulator, &self->candidate, mend);
    try_references(self, &self->mended);
    if (!fgb_reading_beats(&self->mended.reading, &best->reading)) {
        return false;
    }
    *best = self->mended;
    return true;
}

static bool find_slip(struct fgb_reader *self, const struct fgb_attempt *attempt, struct cut *cut)
{
    const struct fgb_burst *burst = &attempt->burst;
    const struct fgb_slip slip = fgb_find_slip(&burst->opinions, &attempt->reading);
    *cut = fgb_account_cut(&slip.account, (double)burst->origin + burst->bit1_s * BAND_RATE_HZ,
                           burst->bit_s * BAND_RATE_HZ);
    fgb_risk_add(&self->risk, slip.risk);
    return slip.account.odds > 0;
}

/* A rise in the noise alone looks like one of the gain, so only the reading can tell. */
static void try_levelling(struct fgb_reader *self, struct mend *mend, struct fgb_attempt *best)
{
    self->risk = (struct fgb_risk){0};
    memcpy(self->unlevelled_breaks, best->burst.opinions.fit.breaks,
           sizeof self->unlevelled_breaks);
    mend->gains = gain_meter_execute(self->band->gain_meter, self->band->residual,
                                     self->candidate.center + band_samples(CHANNEL_START_S),
                                     (size_t)band_samples(CHANNEL_END_S - CHANNEL_START_S));
    if (mend->gains != NULL) {
        try_mend(self, mend, best);
    }
}

static void try_cuts(struct fgb_reader *self, struct mend *mend, struct fgb_attempt *best)
{
    const struct fgb_attempt *latest = best;
    struct cut cut;
    for (unsigned round = 0;
         round < FGB_MENDING_ROUNDS && !fgb_reading_is_sound(&best->reading) &&
         (fgb_demodulator_find_cut(self->demodulator, &cut) || find_slip(self, latest, &cut)) &&
         mend_add_cut(mend, cut);
         round++) {
        try_mend(self, mend, best);
        latest = &self->mended;
    }
}

static void note_break(struct fgb_burst *burst, const struct cut *cut)
{
    const double middle_s = band_seconds((cut->first + cut->end) / 2 - burst->origin);
    const double bit = 1 + (middle_s - burst->bit1_s) / burst->bit_s;
    burst->opinions.fit.breaks[(size_t)clamp(bit, 1, FGB_LONG_BITS)] = 1;
}

/* A bit rate that is a little wrong can straddle a cut, and the bits then misfit alike all along.
 * Only the cut's own search shows it. It spoils the level and the rate, and may hide whole bits. */
static void try_straddled_cut(struct fgb_reader *self, struct fgb_attempt *best)
{
    struct mend mend = {0};
    struct cut cut;
    if (!fgb_demodulator_find_cut(self->demodulator, &cut) || !mend_add_cut(&mend, cut)) {
        return;
    }
    note_break(&best->burst, &cut);
    validate(self, best);
    fgb_demodulator_load(self->demodulator, &self->candidate, &mend);
    try_references(self, &self->mended);
    if (fgb_reading_is_sound(&self->mended.reading) &&
        (!fgb_reading_is_sound(&best->reading) ||
         self->mended.burst.cn0_dbhz > best->burst.cn0_dbhz + telling_gain_db)) {
        *best = self->mended;
    }
}

static bool noise_explains(const struct fgb_attempt *attempt)
{
    return has_sync(attempt) && attempt->reading.frame.fit != FIT_POOR &&
           channel_is_steady(&attempt->burst.model) && attempt->burst.cn0_dbhz < noisy_dbhz;
}

bool fgb_read(struct fgb_reader *self, struct fgb_attempt *best)
{
    try_references(self, best);
    if (noise_explains(best)) {
        return true;
    }
    if (fgb_reading_is_sound(&best->reading)) {
        try_straddled_cut(self, best);
        return true;
    }
    try_cuts(self, &(struct mend){0}, best);
    if (!fgb_reading_is_sound(&best->reading)) {
        struct mend levelled = {0};
        try_levelling(self, &levelled, best);
        if (has_sync(best) && best->burst.mend.gains != NULL) {
            try_cuts(self, &levelled, best);
        }
    }
    return has_sync(best);
}

bool fgb_read_guided(struct fgb_reader *self, const struct fgb_guide *guides, size_t count,
                     struct fgb_attempt *attempt)
{
    if (!fgb_demodulate_guided(self->demodulator, guides, count, &attempt->burst)) {
        return false;
    }
    validate(self, attempt);
    return true;
}
