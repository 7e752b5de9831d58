#include "demod/sgb/sgb_receiver.h"

#include "demod/copies.h"
#include "demod/monitor.h"
#include "demod/sgb/cancel.h"
#include "demod/sgb/coverage.h"
#include "demod/sgb/explain.h"
#include "demod/sgb/gate.h"
#include "dsp/arithmetic.h"

#include <stdlib.h>
#include <string.h>

enum {
    BURST_SAMPLES = BAND_SAMPLES_PER_CHIP * SGB_CHIPS,
    MAX_COPIES = 2 * FRAME_MAX_COPIES,
    MAX_FAILURES = 8, /* in a block. It bounds the work that interference can cause */
    SAME_PREAMBLE_SAMPLES = 4 * BAND_SAMPLES_PER_CHIP,
    EARLIEST_START = -SGB_BLOCK / 4, /* a capture may begin inside the preamble */
};

/* Each way from the carrier: 90 % of the power. */
static const double needed_reach_hz = 17e3;
/* A burst this strong raises the noise by more than half. */
static const double masking_dbhz = 44;
/* Of the power, in each hertz. It keeps C/N0 finite on input that has no noise at all. */
static const double least_density = 1e-12;
/* Under this share of a preamble's strength, a hit near it is its skirt. */
static const float skirt_share = 0.25F;
/* A hit at the same delay is another satellite's copy if it is this far away, and has this share of
 * the strength. A preamble's sidelobes are under a five-hundredth there. */
static const double copy_apart_hz = 100;
static const float copy_share = 0.01F;
/* How long the deep search stays on where an off-frequency or inverted burst was received. */
static const double follow_s = 600;

/* A relayed burst, which is cancelled once its message is known. */
struct sgb_copy {
    enum { COPY_UNUSED, COPY_UNDECODED, COPY_CANCELLED } state;
    struct weak_burst heard;
    struct sgb_burst burst;
    double power; /* once cancelled */
};

struct sgb_receiver {
    const struct band *band;
    struct deduplicator *deduplicator;
    struct combiner *combiner;
    struct sgb_codes codes;
    struct sgb_gate gate;
    struct sgb_search *search;
    struct sgb_demodulator *demodulator;
    struct sgb_canceller *canceller;
    struct sgb_attempt attempt;
    struct stages *stages; /* may be NULL */
    struct sgb_copy copies[MAX_COPIES];
    size_t copy_count; /* ever */

    int64_t next_block;
    bool is_searching;       /* that block already */
    bool wide_search_waits;  /* of the block before it */
    int64_t unlearned_block; /* the gate has learned from those before it */
    int64_t uncovered;       /* INT64_MAX when no strong burst has been cancelled */
    struct sgb_hit followed;
    int64_t follow_until;
};

bool sgb_fits_band(const struct band *band)
{
    const double nominal_hz = sgb_nominal_hz(band);
    return nominal_hz - needed_reach_hz >= band->low_hz &&
           nominal_hz + needed_reach_hz <= band->high_hz;
}

struct sgb_receiver *sgb_receiver_create(struct arena *arena, const struct band *band,
                                         struct combiner *combiner, unsigned threads)
{
    struct sgb_receiver *receiver = arena_calloc(arena, 1, sizeof *receiver);
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        sgb_spread(mode, (const uint8_t[BITS_SIZE]){0}, receiver->codes.chips[mode]);
    }
    receiver->band = band;
    receiver->deduplicator = combiner->deduplicator;
    receiver->combiner = combiner;
    receiver->gate.band = band;
    receiver->search = sgb_search_create(arena, band, &receiver->codes, threads);
    receiver->demodulator = sgb_demodulator_create(arena, band, &receiver->codes);
    receiver->canceller = sgb_canceller_create(arena, band);
    receiver->stages = band->is_explained ? arena_calloc(arena, 1, sizeof(struct stages)) : NULL;
    receiver->next_block = EARLIEST_START;
    receiver->unlearned_block = EARLIEST_START;
    receiver->follow_until = INT64_MIN;
    return receiver;
}

static void describe(const struct band *band, const struct sgb_burst *burst, struct frame *frame)
{
    const struct chirp trend = channel_estimate_trend(&burst->estimate);
    const struct chirp chirp = chirp_product(&burst->chirp, &trend);
    const double start_s = fmin(burst->starts_s[0], burst->starts_s[burst->paths - 1]);
    frame->mode = burst->hit.mode;
    frame->offset_s = band_seconds(burst->hit.start) + start_s;
    frame->duration_s = (SGB_CHIPS + 0.5) / burst->chip_rate_hz;
    frame->frequency_hz =
        band->center_hz + chirp_frequency_hz(&chirp, start_s + frame->duration_s / 2);
    frame->drift_hz_per_s = chirp.drift_hz_per_s;
    frame->cn0_dbhz = NAN;
    frame->level_dbfs = NAN;
    frame->bit_rate_hz = NAN;
    frame->chip_rate_hz = burst->chip_rate_hz;
    frame->inverted = burst->hit.inverted;
}

/* The noise is measured once the burst is gone: the correlator's own scatter would hide it. */
static double weigh(struct sgb_receiver *self, int64_t start, double power,
                    const struct frame *frame)
{
    const struct band *band = self->band;
    const double carrier_hz = frame->frequency_hz - band->center_hz;
    float spectrum[PERIODOGRAM_BINS];
    periodogram_execute(band->periodogram, band->residual, start, BURST_SAMPLES, spectrum);
    const double density = band_median_density(band, spectrum, carrier_hz - needed_reach_hz,
                                               carrier_hz + needed_reach_hz);
    return decibels(power / fmax(density, least_density * power));
}

/* The fault is most likely the receiver's, so other beacons will share it. */
static void follow(struct sgb_receiver *self, const struct sgb_hit *hit)
{
    if (!sgb_narrow_search_covers(self->band, hit)) {
        self->followed = *hit;
        self->follow_until = hit->start + band_samples(follow_s);
    }
}

/* Keeps the latest burst, in place of any undecoded look at the same copy. */
static struct sgb_copy *keep_copy(struct sgb_receiver *self, const struct frame *reading)
{
    for (struct sgb_copy *old = self->copies; old < self->copies + MAX_COPIES; old++) {
        if (old->state == COPY_UNDECODED && copies_share_path(&old->heard.reading, reading)) {
            old->state = COPY_UNUSED;
        }
    }
    struct sgb_copy *copy = &self->copies[self->copy_count++ % MAX_COPIES];
    copy->state = COPY_UNDECODED;
    copy->burst = self->attempt.burst;
    copy->heard = (struct weak_burst){.time_s = reading->offset_s + self->band->lost_s,
                                      .reading = *reading,
                                      .opinions = copy->burst.opinions};
    return copy;
}

/* Cancels the frame's copies that did not decode, and lists them. Each copy was noise to the
 * others, so all are weighed afresh. */
static void list_copies(struct sgb_receiver *self, const struct frame *frame)
{
    for (struct sgb_copy *copy = self->copies; copy < self->copies + MAX_COPIES; copy++) {
        if (copy->state == COPY_UNDECODED && combiner_is_copy(&copy->heard, frame)) {
            copies_take_message(&copy->heard.reading, frame);
            copy->power = sgb_cancel(self->canceller, &copy->burst, frame->bits);
            copy->state = COPY_CANCELLED;
        }
    }
    for (struct sgb_copy *copy = self->copies; copy < self->copies + MAX_COPIES; copy++) {
        struct frame *reading = &copy->heard.reading;
        if (copy->state == COPY_CANCELLED && copies_within_reach(reading, frame) &&
            memcmp(reading->bits, frame->bits, sizeof frame->bits) == 0) {
            reading->level_dbfs = decibels(copy->power);
            reading->cn0_dbhz = weigh(self, band_samples(reading->offset_s), copy->power, reading);
            deduplicator_merge(self->deduplicator, reading);
        }
    }
}

static struct stages *explain(struct sgb_receiver *self, const struct sgb_hit *hit,
                              const struct sgb_attempt *attempt)
{
    if (self->stages != NULL) {
        sgb_explain(self->demodulator, self->band, hit, attempt, self->stages);
    }
    return self->stages;
}

/* Returns whether the burst decoded. */
static bool examine(struct sgb_receiver *self, const struct sgb_hit *hit, struct candidate trace)
{
    sgb_read(self->demodulator, self->band, hit, &self->attempt);
    const struct sgb_burst *burst = &self->attempt.burst;
    struct frame frame = self->attempt.frame;
    trace.stage = self->attempt.stage;
    trace.stages = explain(self, hit, &self->attempt);
    if (trace.stage < STAGE_DEMODULATED) {
        deduplicator_reject(self->deduplicator, &trace,
                            trace.stage == STAGE_FOUND ? REJECTION_WEAK : REJECTION_NO_SYNC);
        return false;
    }
    describe(self->band, burst, &frame);
    struct sgb_copy *copy = self->band->relayed ? keep_copy(self, &frame) : NULL;
    if (trace.stage < STAGE_DECODED &&
        !(copy != NULL && combiner_execute(self->combiner, &copy->heard, false, &frame))) {
        candidate_demodulated(&trace, &frame, &burst->fit.best);
        deduplicator_add_undecoded(self->deduplicator, &frame);
        deduplicator_reject(self->deduplicator, &trace,
                            frame.fit == FIT_POOR ? REJECTION_POOR_FIT : REJECTION_UNCERTAIN);
        return false;
    }
    const double power = sgb_cancel(self->canceller, burst, frame.bits);
    frame.level_dbfs = decibels(power);
    frame.cn0_dbhz = weigh(self, burst->hit.start, power, &frame);
    candidate_demodulated(&trace, &frame, &burst->fit.best);
    if (deduplicator_add(self->deduplicator, &frame, &trace)) {
        if (frame.cn0_dbhz >= masking_dbhz && hit->start < self->uncovered) {
            self->uncovered = hit->start;
        }
        follow(self, &burst->hit);
    }
    if (copy != NULL) {
        copy->state = COPY_CANCELLED;
        copy->heard.reading = frame;
        copy->power = power;
        list_copies(self, &frame);
    }
    return true;
}

static bool may_be_copies(const struct band *band, const struct sgb_hit *stronger,
                          const struct sgb_hit *hit)
{
    const double apart_hz = fabs(stronger->frequency_hz - hit->frequency_hz);
    return band->relayed && apart_hz > copy_apart_hz && apart_hz <= COPY_REACH_HZ &&
           hit->strength > copy_share * stronger->strength;
}

/* A strong preamble also shows in other sub-bands, and at the delays next to its own. */
static void examine_all(struct sgb_receiver *self, const struct sgb_hits *hits)
{
    /* A weak copy fails until there are enough to add up. */
    const unsigned max_failures = self->band->relayed ? MAX_COPIES : MAX_FAILURES;
    unsigned failures = 0;
    for (size_t i = 0; i < hits->count; i++) {
        const struct sgb_hit *hit = &hits->list[i];
        bool echo = false;
        for (const struct sgb_hit *stronger = hits->list; stronger < hit; stronger++) {
            echo |= stronger->mode == hit->mode && !may_be_copies(self->band, stronger, hit) &&
                    llabs(stronger->start - hit->start) <= SAME_PREAMBLE_SAMPLES &&
                    (skirt_share * stronger->strength > hit->strength ||
                     llabs(stronger->start - hit->start) <= BAND_SAMPLES_PER_CHIP);
        }
        if (echo) {
            continue;
        }
        struct candidate trace =
            candidate_found(GENERATION_SGB, band_seconds(hit->start),
                            self->band->center_hz + hit->frequency_hz, hit->strength);
        if (failures < max_failures) {
            failures += !examine(self, hit, trace);
        } else {
            trace.stages = explain(self, hit, NULL);
            deduplicator_reject(self->deduplicator, &trace, REJECTION_OVERLOADED);
        }
    }
}

/* Any burst that starts in the block covers this stretch. */
static bool power_has_risen(const struct sgb_receiver *self, int64_t block)
{
    return sgb_gate_is_open(&self->gate, block + SGB_BLOCK, BURST_SAMPLES - SGB_BLOCK);
}

static void start_narrow_search(struct sgb_receiver *self, int64_t block, enum effort effort)
{
    const struct sgb_hit *followed = block < self->follow_until ? &self->followed : NULL;
    sgb_search_start(self->search, block, sgb_cover_narrow(self->band, effort, followed));
    self->is_searching = true;
}

static void finish_search(struct sgb_receiver *self)
{
    const struct sgb_hits hits = sgb_search_finish(self->search);
    self->is_searching = false;
    examine_all(self, &hits);
}

static void search_widely(struct sgb_receiver *self, int64_t block, enum effort effort)
{
    sgb_search_start(self->search, block, sgb_cover_wide(self->band, effort));
    finish_search(self);
}

static void search_block(struct sgb_receiver *self, int64_t block, enum effort effort)
{
    if (!self->is_searching) {
        if (effort == EFFORT_FGB_ONLY || (effort == EFFORT_LOW && !power_has_risen(self, block))) {
            return;
        }
        start_narrow_search(self, block, effort);
    }
    finish_search(self);
    if (self->wide_search_waits && power_has_risen(self, block - SGB_BLOCK)) {
        search_widely(self, block - SGB_BLOCK, effort);
    }
    self->wide_search_waits = false;
    /* What a strong burst leaves behind opens the gate too, and the sub-band it was in is followed.
     */
    const bool after_strong_burst = self->uncovered != INT64_MAX || block < self->unlearned_block;
    if (after_strong_burst || !power_has_risen(self, block)) {
        return;
    }
    /* A burst in the next block may be all that raises the power. That shows once it is gone. */
    start_narrow_search(self, block + SGB_BLOCK, effort);
    self->wide_search_waits = sgb_search_finish(self->search).count > 0;
    if (!self->wide_search_waits) {
        search_widely(self, block, effort);
    }
}

int64_t sgb_receiver_execute(struct sgb_receiver *receiver, enum effort effort)
{
    int64_t uncovered = INT64_MAX;
    const int64_t head = ring_head(receiver->band->residual);
    while (receiver->next_block + SGB_BLOCK + SGB_DEMODULATOR_REACH <= head) {
        const int64_t block = receiver->next_block;
        receiver->uncovered = INT64_MAX;
        search_block(receiver, block, effort);
        receiver->next_block += SGB_BLOCK;
        if (block == receiver->unlearned_block) {
            sgb_gate_learn(&receiver->gate, block, SGB_BLOCK);
            receiver->unlearned_block += SGB_BLOCK;
        }
        if (receiver->uncovered == INT64_MAX) {
            continue;
        }
        uncovered = receiver->uncovered < uncovered ? receiver->uncovered : uncovered;
        /* Back for the bursts that overlap the strong one, as far as the band remembers. */
        const int64_t reach = effort < EFFORT_LOW ? BURST_SAMPLES - SGB_BLOCK : 0;
        while (receiver->next_block > receiver->uncovered - reach &&
               receiver->next_block > receiver->unlearned_block - BURST_SAMPLES - SGB_BLOCK) {
            receiver->next_block -= SGB_BLOCK;
        }
    }
    /* The next block's preambles have come, though not the rest of their bursts. So other threads
     * can search it while the caller takes in samples. */
    if (!receiver->is_searching && effort < EFFORT_LOW &&
        receiver->next_block + SGB_DEMODULATOR_REACH <= head) {
        start_narrow_search(receiver, receiver->next_block, effort);
    }
    return uncovered;
}
