#include "demod/fgb/fgb_receiver.h"

#include "demod/copies.h"
#include "demod/fgb/cancel.h"
#include "demod/fgb/explain.h"
#include "demod/fgb/recent.h"

#include <stdlib.h>

/* A burst this strong can hide another, and its sidebands look like carriers. */
static const double masking_dbhz = 38;
/* Once it is cancelled, what lies this near it is worth another look. */
static const double masking_reach_hz = 5000;
/* A carrier may last for 600 ms, and a look reaches bits that begin within 250 ms. So one with no
 * sync word yet is looked at again, twice at most. Noise is seldom this strong. */
static const float follow_up_strength = 40;
enum { FOLLOW_UP_HOPS = 5, FOLLOW_UPS = 2, MAX_PLANNED = 64 };
/* A relayed carrier that gave no whole frame is looked at once more, when its copies are in. Their
 * carriers are seen this near to where its bits begin, and are not this close to its own. */
enum { GUIDED_HOPS = 2 };
static const double guide_reach_s = 0.25;
static const double guide_apart_hz = 100;
/* Four bins of the search: a second plan for a carrier this near is the same plan. */
static const double same_carrier_hz = 25;
static const double longest_burst_s = 0.53;
/* The channel's filter reads a little past its end. */
static const double lookahead_s = CHANNEL_END_S + 0.001;

/* Every reading of a carrier is a look (docs/algorithms.md, "Looking again"). */
struct look {
    struct fgb_candidate candidate;
    int64_t due;   /* when the search has come this far */
    unsigned left; /* how many more may follow it */
    bool guided;   /* it takes its timing from the bits of other satellites' copies */
};

struct fgb_receiver {
    const struct band *band;
    struct deduplicator *deduplicator;
    struct combiner *combiner;
    struct fgb_search *search;
    struct fgb_reader *reader;
    struct fgb_canceller *canceller;
    struct fgb_explainer *explainer; /* may be NULL */
    struct fgb_recent recent;
    int64_t next_center;

    struct look planned[MAX_PLANNED];
    size_t planned_count;

    struct fgb_attempt best;
};

struct fgb_receiver *fgb_receiver_create(struct arena *arena, const struct band *band,
                                         struct combiner *combiner)
{
    struct fgb_receiver *receiver = arena_calloc(arena, 1, sizeof *receiver);
    receiver->band = band;
    receiver->deduplicator = combiner->deduplicator;
    receiver->combiner = combiner;
    receiver->search = fgb_search_create(arena, band);
    receiver->reader = fgb_reader_create(arena, band);
    receiver->canceller = fgb_canceller_create(arena, band);
    receiver->explainer = band->is_explained ? fgb_explainer_create(arena, band) : NULL;
    return receiver;
}

/* Searches again from before a burst that was cancelled, within `reach_hz` of its frequency. */
static void go_back(struct fgb_receiver *receiver, int64_t sample, double frequency_hz,
                    double reach_hz)
{
    fgb_search_forget_looks(receiver->search, frequency_hz, reach_hz);
    while (receiver->next_center > sample - band_samples(longest_burst_s)) {
        receiver->next_center -= FGB_SEARCH_HOP;
    }
}

void fgb_receiver_rewind(struct fgb_receiver *receiver, int64_t sample)
{
    go_back(receiver, sample, 0, INFINITY);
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
    frame->inverted = burst->inverted;
}

/* Returns false if there is no room. */
static bool plan(struct fgb_receiver *self, struct look look)
{
    for (struct look *other = self->planned; other < self->planned + self->planned_count; other++) {
        if (other->guided == look.guided && llabs(other->due - look.due) <= FGB_SEARCH_HOP &&
            fabs(other->candidate.frequency_hz - look.candidate.frequency_hz) < same_carrier_hz) {
            /* The later sight of a copy is the clearer, and more of its guides are in by then. */
            *other = look.guided ? look : *other;
            return true;
        }
    }
    if (self->planned_count == MAX_PLANNED) {
        return false;
    }
    self->planned[self->planned_count++] = look;
    return true;
}

static bool plan_later(struct fgb_receiver *self, struct fgb_candidate candidate, long hops,
                       unsigned left)
{
    candidate.center += hops * FGB_SEARCH_HOP;
    candidate.near_tone = false; /* the carrier itself would pass for the tone */
    return plan(self, (struct look){.candidate = candidate, .due = candidate.center, .left = left});
}

/* A burst that runs past the end of its channel is put off until all of it can be seen. */
static bool put_off(struct fgb_receiver *self, const struct look *look)
{
    const struct fgb_burst *burst = &self->best.burst;
    return !fgb_attempt_is_whole(&self->best) && self->best.reading.verdict.is_beacon &&
           burst->bit1_s + FGB_LONG_BITS * burst->bit_s > CHANNEL_END_S &&
           plan_later(self, look->candidate, band_samples(burst->bit1_s) / FGB_SEARCH_HOP - 1,
                      look->left);
}

/* For a carrier that has given no whole frame. */
static void follow_up(struct fgb_receiver *self, const struct look *look, bool has_burst)
{
    const struct fgb_candidate *candidate = &look->candidate;
    if (!has_burst && look->left > 0 && candidate->strength >= follow_up_strength) {
        plan_later(self, *candidate, FOLLOW_UP_HOPS, look->left - 1);
    }
    if (self->band->relayed && !look->guided) {
        plan(self, (struct look){.candidate = *candidate,
                                 .due = candidate->center + (int64_t)GUIDED_HOPS * FGB_SEARCH_HOP,
                                 .guided = true});
    }
}

/* A copy may be too weak to find its own timing, but match the bits of another. */
static void find_guides(const struct fgb_receiver *self, const struct candidate *seen,
                        struct fgb_guides *guides)
{
    const struct weak_burst *burst = NULL;
    for (size_t back = 0;
         guides->count < FGB_MAX_GUIDES && (burst = combiner_recall(self->combiner, back)) != NULL;
         back++) {
        const struct frame *reading = &burst->reading;
        const double apart_hz = fabs(reading->frequency_hz - seen->frequency_hz);
        const double bit1_s = reading->offset_s + FGB_CARRIER_S - seen->offset_s;
        if (reading->generation == GENERATION_FGB && apart_hz > guide_apart_hz &&
            apart_hz <= COPY_REACH_HZ && fabs(bit1_s) < guide_reach_s) {
            guides->list[guides->count++] =
                (struct fgb_guide){.timing = {.start = channel_position(bit1_s),
                                              .bit_length = CHANNEL_RATE_HZ / reading->bit_rate_hz,
                                              .mode = reading->mode,
                                              .inverted = reading->inverted},
                                   .soft = &burst->opinions.soft[OPINION_BEST]};
        }
    }
}

static void list_copies(const struct fgb_receiver *self, const struct frame *frame)
{
    const struct weak_burst *burst = NULL;
    for (size_t back = 0; (burst = combiner_recall(self->combiner, back)) != NULL; back++) {
        if (combiner_is_copy(burst, frame)) {
            struct frame copy = burst->reading;
            copies_take_message(&copy, frame);
            deduplicator_merge(self->deduplicator, &copy);
        }
    }
}

/* Returns true if it has sent the search back. */
static bool conclude(struct fgb_receiver *self, struct fgb_attempt *attempt,
                     struct candidate *trace)
{
    const struct frame *frame = &attempt->reading.frame;
    const bool masks = frame->cn0_dbhz >= masking_dbhz;
    /* An unsure second field stays in the band, for a later look may do better. */
    const bool cancelled = frame->complete || masks;
    fgb_recent_add_burst(&self->recent, &attempt->burst, cancelled);
    if (cancelled) {
        fgb_cancel(self->canceller, &attempt->burst, frame->bits, fgb_attempt_last_bit(attempt));
    }
    const bool is_new = deduplicator_add(self->deduplicator, frame, trace);
    if (self->band->relayed) {
        list_copies(self, frame);
    }
    if (!is_new || !masks) {
        return false;
    }
    go_back(self, band_samples(frame->offset_s), frame->frequency_hz - self->band->center_hz,
            masking_reach_hz);
    return true;
}

/* Leaves the burst in `best`. If there is none, it returns false, and the trace has the reason. */
static bool read_burst(struct fgb_receiver *self, const struct look *look,
                       const struct fgb_guides *guides, struct candidate *trace)
{
    const struct fgb_candidate *candidate = &look->candidate;
    trace->rejection = REJECTION_DUPLICATE;
    if (!look->guided && fgb_recent_covers(&self->recent, candidate)) {
        return false;
    }
    const struct integral *channel = fgb_reader_load(self->reader, candidate);
    if (channel == NULL) {
        trace->rejection = REJECTION_WEAK;
        return false;
    }
    trace->stage = STAGE_SUSTAINED;
    if (fgb_recent_has_image(&self->recent, candidate, channel)) {
        return false;
    }
    if (!fgb_read(self->reader, guides, &self->best)) {
        follow_up(self, look, false);
        trace->rejection = REJECTION_NO_SYNC;
        return false;
    }
    return !fgb_recent_has_ghost(&self->recent, &self->best.burst) && !put_off(self, look);
}

/* Returns true if it has sent the search back, which makes the other candidates stale. */
static bool examine(struct fgb_receiver *self, struct look look)
{
    const struct fgb_candidate *candidate = &look.candidate;
    struct candidate trace =
        candidate_found(GENERATION_FGB, band_seconds(candidate->center),
                        self->band->center_hz + candidate->frequency_hz, candidate->strength);
    struct fgb_guides guides = {.count = 0};
    if (look.guided) {
        find_guides(self, &trace, &guides);
    }
    if (look.guided && guides.count == 0) {
        return false;
    }
    const bool is_read = read_burst(self, &look, &guides, &trace);
    if (self->explainer != NULL) {
        trace.stages = fgb_explain(self->explainer, candidate, is_read ? &self->best : NULL);
    }
    if (!is_read) {
        deduplicator_reject(self->deduplicator, &trace, trace.rejection);
        return false;
    }

    struct fgb_attempt *attempt = &self->best;
    struct frame *frame = &attempt->reading.frame;
    struct fgb_verdict *verdict = &attempt->reading.verdict;
    describe(self->band, attempt);
    const struct weak_burst weak = {.time_s = frame->offset_s + self->band->lost_s,
                                    .reading = *frame,
                                    .opinions = attempt->burst.opinions};
    if (!fgb_attempt_is_whole(attempt) &&
        combiner_execute(self->combiner, &weak, verdict->accepted, frame)) {
        verdict->accepted = true;
        describe(self->band, attempt);
    }
    if (!fgb_attempt_is_whole(attempt)) {
        follow_up(self, &look, verdict->accepted || verdict->is_beacon);
    }
    candidate_demodulated(&trace, frame, &attempt->burst.model);
    if (verdict->accepted) {
        return conclude(self, attempt, &trace);
    }
    if (verdict->is_beacon) {
        fgb_recent_add_burst(&self->recent, &attempt->burst, false);
        deduplicator_add_undecoded(self->deduplicator, frame);
    }
    deduplicator_reject(self->deduplicator, &trace, verdict->rejection);
    return false;
}

static void examine_planned(struct fgb_receiver *self, int64_t center)
{
    for (size_t i = 0; i < self->planned_count;) {
        const struct look look = self->planned[i];
        if (look.due > center) {
            i++;
            continue;
        }
        self->planned[i] = self->planned[--self->planned_count];
        examine(self, look);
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
        bool went_back = false;
        for (size_t i = 0; i < found.count && !went_back; i++) {
            fgb_search_note_look(receiver->search, &found.list[i]);
            went_back =
                examine(receiver, (struct look){.candidate = found.list[i], .left = FOLLOW_UPS});
        }
        if (!went_back) {
            receiver->deduplicator->rejected[REJECTION_OVERLOADED] += found.dropped;
            examine_planned(receiver, center);
        }
    }
}
