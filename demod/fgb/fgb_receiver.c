#include "demod/fgb/fgb_receiver.h"

#include "demod/copies.h"
#include "demod/fgb/cancel.h"
#include "demod/fgb/channel.h"
#include "demod/fgb/reader.h"
#include "demod/fgb/recent.h"
#include "demod/fgb/repeats.h"

#include <stdlib.h>

/* A burst this strong can hide another, and its sidebands look like carriers. */
static const double masking_dbhz = 38;
/* Once it is cancelled, what lies this near it is worth another look. */
static const double masking_reach_hz = 5000;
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
    struct fgb_reader *reader;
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

    struct fgb_attempt best;
};

struct fgb_receiver *fgb_receiver_create(struct arena *arena, const struct band *band,
                                         struct deduplicator *deduplicator)
{
    struct fgb_receiver *receiver = arena_calloc(arena, 1, sizeof *receiver);
    if (receiver != NULL) {
        receiver->band = band;
        receiver->deduplicator = deduplicator;
        receiver->repeats.relayed = band->relayed;
        receiver->search = fgb_search_create(arena, band);
        receiver->reader = fgb_reader_create(arena, band);
        receiver->canceller = fgb_canceller_create(arena, band);
    }
    return receiver;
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

static void describe(const struct band *band, struct fgb_attempt *attempt)
{
    const struct fgb_burst *burst = &attempt->burst;
    struct frame *frame = &attempt->reading.frame;
    const double start_s = burst->bit1_s - FGB_CARRIER_S;
    const struct chirp trend = channel_estimate_trend(&burst->estimate);
    const struct chirp chirp = chirp_product(&burst->chirp, &trend);
    frame->offset_s = band_seconds(burst->origin) + start_s;
    frame->duration_s = FGB_CARRIER_S + fgb_attempt_last_bit(attempt) * burst->bit_s;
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

/* A relayed burst may be a weak copy of one that has been decoded. */
static void try_decoded_copies(const struct fgb_receiver *self, const struct fgb_repeat *burst,
                               struct fgb_attempt *attempt)
{
    const struct deduplicator *known = self->deduplicator;
    for (const struct pending_burst *entry = known->entries; entry < known->entries + known->count;
         entry++) {
        if (entry->decoded && (entry->frame.complete || !attempt->reading.verdict.accepted) &&
            fgb_is_copy_of(burst, &entry->frame)) {
            copies_take_message(&attempt->reading.frame, &entry->frame);
            attempt->reading.verdict.accepted = true;
        }
    }
}

static void try_repeats(struct fgb_receiver *self, struct fgb_attempt *attempt)
{
    const struct fgb_repeat repeat = {.time_s =
                                          attempt->reading.frame.offset_s + self->band->lost_s,
                                      .frequency_hz = attempt->reading.frame.frequency_hz,
                                      .opinions = attempt->burst.opinions,
                                      .reading = attempt->reading.frame};
    struct frame combined = attempt->reading.frame;
    if (fgb_repeats_combine(&self->repeats, &repeat, &combined) &&
        (combined.complete || !attempt->reading.verdict.accepted)) {
        attempt->reading.frame = combined;
        attempt->reading.verdict.accepted = true;
        describe(self->band, attempt);
    }
    if (self->band->relayed && !fgb_attempt_is_whole(attempt)) {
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
    return !fgb_attempt_is_whole(&self->best) && self->best.reading.verdict.is_beacon &&
           burst->bit1_s + FGB_LONG_BITS * burst->bit_s > CHANNEL_END_S &&
           look_again(self, look, band_samples(burst->bit1_s) / FGB_SEARCH_HOP - 1);
}

/* Returns true if it has sent the search back. */
static bool conclude(struct fgb_receiver *self, struct fgb_attempt *attempt,
                     struct candidate *trace)
{
    const struct frame *frame = &attempt->reading.frame;
    const bool masks = frame->cn0_dbhz >= masking_dbhz;
    /* An unsure second field stays in the band, for a later look may do better. */
    const bool cancelled = attempt->reading.verdict.accepted && (frame->complete || masks);
    fgb_recent_add_burst(&self->recent, &attempt->burst, cancelled);
    if (cancelled) {
        fgb_cancel(self->canceller, &attempt->burst, frame->bits, fgb_attempt_last_bit(attempt));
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
    const struct fgb_attempt *attempt = &self->best;
    if (attempt->reading.verdict.is_beacon) {
        fgb_recent_add_burst(&self->recent, &attempt->burst, false);
        deduplicator_add_undecoded(self->deduplicator, &attempt->reading.frame);
    } else {
        follow_up(self, look);
    }
    deduplicator_reject(self->deduplicator, trace, attempt->reading.verdict.rejection);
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
    const struct integral *channel = fgb_reader_load(self->reader, candidate);
    if (channel == NULL) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_WEAK);
        return false;
    }
    trace.stage = STAGE_SUSTAINED;
    if (fgb_recent_has_image(&self->recent, candidate, channel)) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_DUPLICATE);
        return false;
    }
    if (!fgb_read(self->reader, &self->best)) {
        follow_up(self, look);
        note_unsettled(self, candidate);
        deduplicator_reject(self->deduplicator, &trace, REJECTION_NO_SYNC);
        return false;
    }

    if (fgb_recent_has_ghost(&self->recent, &self->best.burst) || put_off(self, look)) {
        deduplicator_reject(self->deduplicator, &trace, REJECTION_DUPLICATE);
        return false;
    }

    struct fgb_attempt *attempt = &self->best;
    describe(self->band, attempt);
    if (!fgb_attempt_is_whole(attempt)) {
        try_repeats(self, attempt);
    }
    (fgb_attempt_is_whole(attempt) ? forget_unsettled : note_unsettled)(self, candidate);
    candidate_demodulated(&trace, &attempt->reading.frame, &attempt->burst.model);
    if (!attempt->reading.verdict.accepted) {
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
    struct fgb_attempt *attempt = &self->best;
    const struct integral *channel = count > 0 ? fgb_reader_load(self->reader, candidate) : NULL;
    if (channel == NULL || fgb_recent_has_image(&self->recent, candidate, channel) ||
        !fgb_read_guided(self->reader, guides, count, attempt)) {
        return;
    }
    describe(self->band, attempt);
    if (!fgb_attempt_is_whole(attempt)) {
        try_repeats(self, attempt);
    }
    struct candidate trace =
        candidate_found(GENERATION_FGB, time_s, frequency_hz, candidate->strength);
    candidate_demodulated(&trace, &attempt->reading.frame, &attempt->burst.model);
    if (attempt->reading.verdict.accepted) {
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
