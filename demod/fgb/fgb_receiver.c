#include "demod/fgb/fgb_receiver.h"

#include "demod/copies.h"
#include "demod/fgb/cancel.h"
#include "demod/fgb/channel.h"
#include "demod/fgb/recent.h"
#include "demod/fgb/repeats.h"

#include <stdlib.h>

/* A burst this strong can hide another, and its sidebands look like carriers. */
static const double masking_dbhz = 38;
/* Once it is cancelled, what lies this near it is worth another look. */
static const double masking_reach_hz = 5000;
/* The limit on a frame's probability of error when its channel changed. No model of such a channel
 * is exact, and these bursts are seldom near the limit, so strictness costs little. */
static const double changing_error_limit = 3e-4;
/* A carrier may last for 600 ms, and a look reaches bits that begin within 250 ms. So one with no
 * sync word yet is looked at again, twice at most. Noise is seldom this strong. */
static const float follow_up_strength = 40;
enum { FOLLOW_UP_HOPS = 5, FOLLOW_UPS = 2, MAX_WAITING = 32 };
/* A relayed carrier that gave no whole frame is looked at once more, when its copies are in. */
enum { GUIDED_HOPS = 2 };
static const double longest_burst_s = 0.53;
/* The channel's filter reads a little past its end. */
static const double lookahead_s = CHANNEL_END_S + 0.001;

struct fgb_receiver {
    const struct band *band;
    struct deduplicator *deduplicator;
    struct fgb_search *search;
    struct fgb_demodulator *demodulator;
    struct fgb_canceller *canceller;
    struct fgb_repeats repeats;
    struct fgb_recent recent;
    int64_t next_center;

    struct follow_up {
        struct fgb_candidate candidate;
        unsigned left;
    } waiting[MAX_WAITING];
    size_t waiting_count;
    struct fgb_candidate unsettled[MAX_WAITING];
    size_t unsettled_count;

    struct attempt {
        struct fgb_burst burst;
        struct frame frame;
        struct fgb_verdict verdict;
    } attempt, best;
};

struct fgb_receiver *fgb_receiver_create(const struct band *band, struct deduplicator *deduplicator)
{
    struct fgb_receiver *receiver = calloc(1, sizeof *receiver);
    if (receiver == NULL) {
        return NULL;
    }
    receiver->band = band;
    receiver->deduplicator = deduplicator;
    receiver->repeats.relayed = band->relayed;
    receiver->search = fgb_search_create(band);
    receiver->demodulator = fgb_demodulator_create(band);
    receiver->canceller = fgb_canceller_create(band);
    if (receiver->search == NULL || receiver->demodulator == NULL || receiver->canceller == NULL) {
        fgb_receiver_destroy(receiver);
        return NULL;
    }
    return receiver;
}

void fgb_receiver_destroy(struct fgb_receiver *receiver)
{
    if (receiver != NULL) {
        fgb_search_destroy(receiver->search);
        fgb_demodulator_destroy(receiver->demodulator);
        fgb_canceller_destroy(receiver->canceller);
        free(receiver);
    }
}

static void go_back(struct fgb_receiver *receiver, int64_t sample)
{
    while (receiver->next_center > sample - band_samples(longest_burst_s)) {
        receiver->next_center -= FGB_SEARCH_HOP;
    }
}

void fgb_receiver_rewind(struct fgb_receiver *receiver, int64_t sample)
{
    fgb_recent_forget_looks(&receiver->recent, 0, INFINITY);
    go_back(receiver, sample);
}

static unsigned last_bit_of(const struct attempt *attempt)
{
    const struct frame *frame = &attempt->frame;
    const bool is_long = attempt->verdict.accepted && frame->complete
                             ? frame->bits[FGB_FORMAT_BIT] != 0
                             : attempt->burst.opinions.soft[OPINION_BEST].long_llr > 0;
    return is_long ? FGB_LONG_BITS : FGB_SHORT_BITS;
}

static void describe(const struct band *band, struct attempt *attempt)
{
    const struct fgb_burst *burst = &attempt->burst;
    struct frame *frame = &attempt->frame;
    const double start_s = burst->bit1_s - FGB_CARRIER_S;
    const struct chirp trend = channel_estimate_trend(&burst->estimate);
    const struct chirp chirp = chirp_product(&burst->chirp, &trend);
    frame->offset_s = band_seconds(burst->origin) + start_s;
    frame->duration_s = FGB_CARRIER_S + last_bit_of(attempt) * burst->bit_s;
    frame->frequency_hz =
        band->center_hz + chirp_frequency_hz(&chirp, start_s + frame->duration_s / 2);
    frame->drift_hz_per_s = chirp.drift_hz_per_s;
    frame->cn0_dbhz = burst->cn0_dbhz;
    frame->level_dbfs = decibels(burst->power);
    frame->bit_rate_hz = 1 / burst->bit_s;
    frame->chip_rate_hz = NAN;
    frame->combined_span_s = frame->bursts > 1 ? frame->combined_span_s : 0;
    frame->inverted = burst->inverted;
}

static bool is_whole(const struct attempt *attempt)
{
    return attempt->verdict.accepted && attempt->frame.complete;
}

static void validate(struct fgb_receiver *self, struct attempt *attempt)
{
    struct fgb_burst *burst = &attempt->burst;
    const double limit = channel_is_steady(&burst->model)
                             ? fgb_error_limit(burst->cn0_dbhz)
                             : fmin(fgb_error_limit(burst->cn0_dbhz), changing_error_limit);
    attempt->verdict = fgb_validate_within(&burst->opinions, limit, &attempt->frame);
    if (attempt->verdict.accepted) {
        fgb_demodulator_settle(self->demodulator, attempt->frame.bits, last_bit_of(attempt), burst);
    }
}

/* Leaves the attempt with the most evidence in `best`. Returns false if none has a sync word. */
static bool try_references(struct fgb_receiver *self)
{
    self->best.verdict = (struct fgb_verdict){.evidence = -INFINITY};
    for (enum fgb_reference reference = 0;
         reference < FGB_REFERENCE_COUNT && !is_whole(&self->best); reference++) {
        if (fgb_demodulate(self->demodulator, reference, &self->attempt.burst)) {
            validate(self, &self->attempt);
            if (self->attempt.verdict.evidence > self->best.verdict.evidence) {
                self->best = self->attempt;
            }
        }
    }
    return isfinite(self->best.verdict.evidence);
}

/* A relayed burst may be a weak copy of one that has been decoded. */
static void try_decoded_copies(const struct fgb_receiver *self, const struct fgb_repeat *burst,
                               struct attempt *attempt)
{
    const struct deduplicator *known = self->deduplicator;
    for (const struct pending_burst *entry = known->entries; entry < known->entries + known->count;
         entry++) {
        if (entry->decoded && (entry->frame.complete || !attempt->verdict.accepted) &&
            fgb_is_copy_of(burst, &entry->frame)) {
            copies_take_message(&attempt->frame, &entry->frame);
            attempt->verdict.accepted = true;
        }
    }
}

static void try_repeats(struct fgb_receiver *self, struct attempt *attempt)
{
    const struct fgb_repeat repeat = {.time_s = attempt->frame.offset_s + self->band->lost_s,
                                      .frequency_hz = attempt->frame.frequency_hz,
                                      .opinions = attempt->burst.opinions,
                                      .reading = attempt->frame};
    struct frame combined = attempt->frame;
    if (fgb_repeats_combine(&self->repeats, &repeat, &combined) &&
        (combined.complete || !attempt->verdict.accepted)) {
        attempt->frame = combined;
        attempt->verdict.accepted = true;
        describe(self->band, attempt);
    }
    if (self->band->relayed && !is_whole(attempt)) {
        try_decoded_copies(self, &repeat, attempt);
    }
}

/* Returns false if there is no room, or the carrier has been followed for long enough. */
static bool look_again(struct fgb_receiver *self, struct follow_up look, long hops)
{
    if (look.left == 0 || self->waiting_count == MAX_WAITING) {
        return false;
    }
    look.left--;
    look.candidate.center += hops * FGB_SEARCH_HOP;
    look.candidate.near_tone = false; /* the carrier itself would pass for the tone */
    for (size_t i = 0; i < self->waiting_count; i++) {
        const struct fgb_candidate *other = &self->waiting[i].candidate;
        if (fabs(other->frequency_hz - look.candidate.frequency_hz) < FGB_BIT_RATE_HZ / 4 &&
            llabs(other->center - look.candidate.center) <= FGB_SEARCH_HOP) {
            return true;
        }
    }
    self->waiting[self->waiting_count++] = look;
    return true;
}

static void follow_up(struct fgb_receiver *self, struct follow_up look)
{
    if (look.candidate.strength >= follow_up_strength) {
        look_again(self, look, FOLLOW_UP_HOPS);
    }
}

/* A burst that runs past the end of its channel is put off until all of it can be seen. */
static bool put_off(struct fgb_receiver *self, struct follow_up look)
{
    const struct fgb_burst *burst = &self->best.burst;
    look.left++;
    return !is_whole(&self->best) && self->best.verdict.is_beacon &&
           burst->bit1_s + FGB_LONG_BITS * burst->bit_s > CHANNEL_END_S &&
           look_again(self, look, band_samples(burst->bit1_s) / FGB_SEARCH_HOP - 1);
}

/* Returns true if it has sent the search back. */
static bool conclude(struct fgb_receiver *self, struct attempt *attempt, struct candidate *trace)
{
    const struct frame *frame = &attempt->frame;
    const bool masks = frame->cn0_dbhz >= masking_dbhz;
    /* An unsure second field stays in the band, for a later look may do better. */
    const bool cancelled = attempt->verdict.accepted && (frame->complete || masks);
    fgb_recent_add_burst(&self->recent, &attempt->burst, cancelled);
    if (cancelled) {
        fgb_cancel(self->canceller, &attempt->burst, frame->bits, last_bit_of(attempt));
    }
    const bool is_new = deduplicator_add(self->deduplicator, frame, trace);
    if (self->band->relayed) {
        fgb_repeats_list_copies(&self->repeats, frame, self->deduplicator);
    }
    if (!is_new || !masks) {
        return false;
    }
    fgb_recent_forget_looks(&self->recent, frame->frequency_hz - self->band->center_hz,
                            masking_reach_hz);
    go_back(self, band_samples(frame->offset_s));
    return true;
}

static void give_up(struct fgb_receiver *self, struct follow_up look, struct candidate *trace)
{
    const struct attempt *attempt = &self->best;
    if (attempt->verdict.is_beacon) {
        fgb_recent_add_burst(&self->recent, &attempt->burst, false);
        deduplicator_add_undecoded(self->deduplicator, &attempt->frame);
    } else {
        follow_up(self, look);
    }
    deduplicator_reject(self->deduplicator, trace, REJECTION_UNCERTAIN);
}

static void forget_unsettled(struct fgb_receiver *self, const struct fgb_candidate *candidate)
{
    for (size_t i = 0; i < self->unsettled_count; i++) {
        if (fabs(self->unsettled[i].frequency_hz - candidate->frequency_hz) <
            FGB_BIT_RATE_HZ / 16) {
            self->unsettled[i] = self->unsettled[--self->unsettled_count];
            return;
        }
    }
}

static void note_unsettled(struct fgb_receiver *self, const struct fgb_candidate *candidate)
{
    forget_unsettled(self, candidate);
    if (self->band->relayed && self->unsettled_count < MAX_WAITING) {
        self->unsettled[self->unsettled_count++] = *candidate;
    }
}

/* Returns true if it has sent the search back, which makes the other candidates stale. */
static bool examine(struct fgb_receiver *self, struct follow_up look)
{
    const struct fgb_candidate *candidate = &look.candidate;
    if (fgb_recent_repeats_look(&self->recent, candidate)) {
        return false;
    }
    struct candidate trace =
        candidate_found(GENERATION_FGB, band_seconds(candidate->center),
                        self->band->center_hz + candidate->frequency_hz, candidate->strength);
    if (fgb_recent_covers(&self->recent, candidate)) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_DUPLICATE);
        return false;
    }
    if (!fgb_demodulator_load(self->demodulator, candidate)) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_WEAK);
        return false;
    }
    trace.stage = STAGE_SUSTAINED;
    if (fgb_recent_has_image(&self->recent, candidate,
                             fgb_demodulator_channel(self->demodulator))) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_DUPLICATE);
        return false;
    }
    if (!try_references(self)) {
        follow_up(self, look);
        note_unsettled(self, candidate);
        deduplicator_reject(self->deduplicator, &trace, REJECTION_NO_SYNC);
        return false;
    }

    if (put_off(self, look)) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_DUPLICATE);
        return false;
    }

    struct attempt *attempt = &self->best;
    describe(self->band, attempt);
    if (!is_whole(attempt)) {
        try_repeats(self, attempt);
    }
    (is_whole(attempt) ? forget_unsettled : note_unsettled)(self, candidate);
    candidate_demodulated(&trace, &attempt->frame, &attempt->burst.model);
    if (!attempt->verdict.accepted) {
        give_up(self, look, &trace);
        return false;
    }
    return conclude(self, attempt, &trace);
}

static void examine_waiting(struct fgb_receiver *self, int64_t center)
{
    for (size_t i = 0; i < self->waiting_count;) {
        const struct follow_up look = self->waiting[i];
        if (look.candidate.center > center) {
            i++;
            continue;
        }
        self->waiting[i] = self->waiting[--self->waiting_count];
        examine(self, look);
    }
}

/* A copy may be too weak to find its own timing, but match the bits of another. */
static void examine_guided(struct fgb_receiver *self, const struct fgb_candidate *candidate)
{
    const double time_s = band_seconds(candidate->center);
    const double frequency_hz = self->band->center_hz + candidate->frequency_hz;
    struct fgb_guide guides[FGB_REPEATS_MAX_BURSTS];
    const size_t count = fgb_repeats_guides(&self->repeats, time_s, frequency_hz, guides);
    struct attempt *attempt = &self->best;
    if (count == 0 || !fgb_demodulator_load(self->demodulator, candidate) ||
        fgb_recent_has_image(&self->recent, candidate,
                             fgb_demodulator_channel(self->demodulator)) ||
        !fgb_demodulate_guided(self->demodulator, guides, count, &attempt->burst)) {
        return;
    }
    validate(self, attempt);
    describe(self->band, attempt);
    if (!is_whole(attempt)) {
        try_repeats(self, attempt);
    }
    struct candidate trace =
        candidate_found(GENERATION_FGB, time_s, frequency_hz, candidate->strength);
    candidate_demodulated(&trace, &attempt->frame, &attempt->burst.model);
    if (attempt->verdict.accepted) {
        conclude(self, attempt, &trace);
    } else {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_UNCERTAIN);
    }
}

static void examine_unsettled(struct fgb_receiver *self, int64_t center)
{
    for (size_t i = 0; i < self->unsettled_count;) {
        const struct fgb_candidate candidate = self->unsettled[i];
        if (candidate.center + (int64_t)GUIDED_HOPS * FGB_SEARCH_HOP > center) {
            i++;
            continue;
        }
        self->unsettled[i] = self->unsettled[--self->unsettled_count];
        examine_guided(self, &candidate);
    }
}

void fgb_receiver_execute(struct fgb_receiver *receiver)
{
    while (receiver->next_center + band_samples(lookahead_s) <=
           ring_head(receiver->band->residual)) {
        const int64_t center = receiver->next_center;
        struct fgb_candidates found;
        fgb_search_execute(receiver->search, center, &found);
        receiver->next_center += FGB_SEARCH_HOP;
        size_t examined = 0;
        while (examined < found.count &&
               !examine(receiver, (struct follow_up){.candidate = found.list[examined],
                                                     .left = FOLLOW_UPS})) {
            examined++;
        }
        if (examined == found.count) {
            receiver->deduplicator->rejected[REJECTION_OVERLOADED] += found.dropped;
            examine_waiting(receiver, center);
            examine_unsettled(receiver, center);
        }
    }
}
