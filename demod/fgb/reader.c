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
    struct fgb_mending mending;
    float unlevelled_breaks[FGB_LONG_BITS + 1];
    struct fgb_attempt trial;
    struct fgb_attempt latest; /* the best of those with the latest mend */
};

struct fgb_reader *fgb_reader_create(struct arena *arena, const struct band *band)
{
    struct fgb_reader *reader = arena_calloc(arena, 1, sizeof *reader);
    reader->band = band;
    reader->demodulator = fgb_demodulator_create(arena, band);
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
    self->mending = (struct fgb_mending){0};
    memset(self->unlevelled_breaks, 0, sizeof self->unlevelled_breaks);
    return fgb_demodulator_load(self->demodulator, candidate, &self->mending.mend);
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
    burst->opinions.fit.mending = self->mending.risk;
    fgb_weigh_splices(burst, self->mending.slip_surprise, self->unlevelled_breaks);
    attempt->error_limit = error_limit_of(burst);
    reading->verdict = fgb_validate(&burst->opinions, attempt->error_limit, &reading->frame);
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

/* Returns whether any of them gave a timing. */
static bool try_references(struct fgb_reader *self, const struct fgb_guides *guides,
                           struct fgb_attempt *best)
{
    bool is_timed = false;
    best->reading = (struct fgb_reading){.verdict.evidence = -INFINITY};
    best->burst.opinions.fit = (struct burst_fit){0};
    for (enum fgb_reference reference = 0;
         reference < FGB_REFERENCE_COUNT && !fgb_attempt_is_whole(best); reference++) {
        if (fgb_demodulate(self->demodulator, reference, guides, &self->trial.burst)) {
            is_timed = true;
            validate(self, &self->trial);
            if (self->trial.reading.verdict.evidence >= best->reading.verdict.evidence) {
                *best = self->trial;
            }
        }
    }
    return is_timed;
}

static void note_break(struct fgb_burst *burst, const struct cut *cut)
{
    const double middle_s = band_seconds((cut->first + cut->end) / 2 - burst->origin);
    const double bit = 1 + (middle_s - burst->bit1_s) / burst->bit_s;
    burst->opinions.fit.breaks[(size_t)clamp(bit, 1, FGB_LONG_BITS)] = 1;
}

/* A bit rate that is a little wrong can straddle a cut, and the bits then misfit alike all along.
 * So even a sound reading is searched for a jump of its clock, once. That spoils the level and the
 * rate, and may hide whole bits. Only an unsound one is searched for a slip of whole bits. */
static bool add_cut(struct fgb_reader *self, struct fgb_attempt *best)
{
    const bool is_sound = fgb_reading_is_sound(&best->reading);
    if (self->mending.rounds++ == FGB_MENDING_ROUNDS ||
        (is_sound && !mend_is_empty(&self->mending.mend))) {
        return false;
    }
    struct cut cut;
    if (fgb_demodulator_find_cut(self->demodulator, &cut)) {
        if (is_sound) {
            note_break(&best->burst, &cut);
            validate(self, best);
        }
        return mend_add_cut(&self->mending.mend, cut);
    }
    if (is_sound) {
        return false;
    }
    const struct fgb_attempt *latest = self->mending.mend.cut_count > 0 ? &self->latest : best;
    const struct fgb_burst *burst = &latest->burst;
    return fgb_mend_slip(&self->mending, &burst->opinions, &latest->reading,
                         (double)burst->origin + burst->bit1_s * BAND_RATE_HZ,
                         burst->bit_s * BAND_RATE_HZ);
}

/* Cuts are tried first, then a level gain, and if that read best, cuts with it. A rise in the noise
 * alone looks like one of the gain, so only the reading can tell. */
static bool next_mend(struct fgb_reader *self, struct fgb_attempt *best)
{
    if (self->mending.mend.gains != NULL) {
        return has_sync(best) && best->burst.mend.gains != NULL && add_cut(self, best);
    }
    if (add_cut(self, best)) {
        return true;
    }
    if (fgb_reading_is_sound(&best->reading)) {
        return false;
    }
    const int64_t first = self->candidate.center + band_samples(CHANNEL_START_S);
    const size_t count = (size_t)band_samples(CHANNEL_END_S - CHANNEL_START_S);
    self->mending =
        (struct fgb_mending){.mend.gains = gain_meter_execute(self->band->gain_meter,
                                                              self->band->residual, first, count)};
    memcpy(self->unlevelled_breaks, best->burst.opinions.fit.breaks,
           sizeof self->unlevelled_breaks);
    return self->mending.mend.gains != NULL;
}

static bool outdoes(const struct fgb_attempt *mended, const struct fgb_attempt *best)
{
    return fgb_reading_is_sound(&best->reading)
               ? fgb_reading_is_sound(&mended->reading) &&
                     mended->burst.cn0_dbhz > best->burst.cn0_dbhz + telling_gain_db
               : fgb_reading_beats(&mended->reading, &best->reading);
}

bool fgb_read(struct fgb_reader *self, const struct fgb_guides *guides, struct fgb_attempt *best)
{
    const bool is_timed = try_references(self, guides, best);
    if (guides->count > 0) {
        /* The match with another copy shows a burst, where noise may hide its own sync word. */
        return is_timed;
    }
    const bool noise_explains = has_sync(best) && best->reading.frame.fit != FIT_POOR &&
                                channel_is_steady(&best->burst.model) &&
                                best->burst.cn0_dbhz < noisy_dbhz;
    while (!noise_explains && next_mend(self, best)) {
        fgb_demodulator_load(self->demodulator, &self->candidate, &self->mending.mend);
        try_references(self, guides, &self->latest);
        if (outdoes(&self->latest, best)) {
            *best = self->latest;
        }
    }
    return has_sync(best);
}
