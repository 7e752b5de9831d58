#include "apps/bench/scorecard.h"

#include "dsp/arithmetic.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A time further than this from every burst with that message is on some other clock. */
static const double farthest_report_s = 2;
/* One this near a burst's start is meant as that. */
static const double exact_report_s = 0.05;
/* A search sees a burst from this long before its start, and an FGB this near its carrier. */
static const double candidate_lead_s = 0.2;
static const double candidate_reach_hz = 1000;
/* Two unrelated messages differ in about half of their bits. */
static const double alike_share = 0.2;

const char *const result_names[] = {
    [RESULT_MISSED] = "missed", [RESULT_PARTIAL] = "partial", [RESULT_WHOLE] = "whole"};

void scorecard_free(struct scorecard *card)
{
    free(card->bursts);
    free(card->wrong);
    *card = (struct scorecard){0};
}

bool scorecard_add_burst(struct scorecard *card, const struct stated *truth, const char *beacon,
                         struct error *error)
{
    if (card->count == SCORECARD_MAX_BURSTS) {
        return fail(error, "the limit is %d bursts", SCORECARD_MAX_BURSTS);
    }
    const bool is_full = (card->count & (card->count - 1)) == 0;
    struct scored_burst *bursts =
        is_full ? reallocarray(card->bursts, 2 * card->count + 1, sizeof *bursts) : card->bursts;
    if (bursts == NULL) {
        return fail(error, "out of memory");
    }
    card->bursts = bursts;
    struct scored_burst *burst = &bursts[card->count++];
    *burst = (struct scored_burst){.truth = *truth, .deviations = {NAN, NAN, NAN}};
    snprintf(burst->beacon, sizeof burst->beacon, "%s", beacon != NULL ? beacon : "");
    return true;
}

static unsigned first_bit(const struct stated *stated)
{
    return stated->frame.generation == GENERATION_FGB ? FGB_FIELD1_FIRST : 1;
}

/* Of the bits that both vouch for. */
static size_t shared_bits(const struct stated *report, const struct stated *truth)
{
    return smaller_size(stated_last_bit(report), stated_last_bit(truth)) + 1 - first_bit(truth);
}

/* What the report would make of this burst. */
static enum result result_for(const struct stated *report, const struct stated *truth)
{
    const unsigned first = first_bit(truth);
    if (report->frame.generation != truth->frame.generation ||
        memcmp(report->frame.bits + first, truth->frame.bits + first, shared_bits(report, truth)) !=
            0 ||
        (report->mode_known && truth->mode_known && report->frame.mode != truth->frame.mode)) {
        return RESULT_MISSED;
    }
    /* A short message's last bits have no code. Given with a doubt, they count if they are right.
     */
    const bool guessed_right =
        report->frame.complete && report->frame.unprotected_bits_unsure &&
        memcmp(report->frame.bits + FGB_FIELD2_FIRST, truth->frame.bits + FGB_FIELD2_FIRST,
               FGB_SHORT_BITS - FGB_FIELD1_LAST) == 0 &&
        truth->frame.bits[FGB_FORMAT_BIT] == 0;
    return guessed_right || stated_last_bit(report) >= stated_last_bit(truth) ? RESULT_WHOLE
                                                                              : RESULT_PARTIAL;
}

/* Decoders differ on which moment of a burst they give. */
static double seconds_outside(const struct frame *truth, double time_s)
{
    return fabs(time_s - clamp(time_s, truth->offset_s, truth->offset_s + truth->duration_s));
}

static struct copy copy_nearest(const struct frame *truth, const struct frame *report)
{
    struct copy best = {.delay_s = 0, .frequency_hz = truth->frequency_hz};
    for (const struct copy *copy = truth->copies; copy < truth->copies + truth->copy_count;
         copy++) {
        const bool is_nearer = isnan(report->frequency_hz)
                                   ? fabs(report->offset_s - truth->offset_s - copy->delay_s) <
                                         fabs(report->offset_s - truth->offset_s - best.delay_s)
                                   : fabs(report->frequency_hz - copy->frequency_hz) <
                                         fabs(report->frequency_hz - best.frequency_hz);
        best = is_nearer ? *copy : best;
    }
    return best;
}

/* How unlikely the report is to be of this burst and not of another with its message, in seconds.
 * A time at its very start beats one inside another, and the frequency parts those that coincide.
 */
static double remoteness_s(const struct frame *truth, const struct frame *report)
{
    const double from_start_s = fabs(report->offset_s - truth->offset_s);
    const double apart_hz = fabs(report->frequency_hz - copy_nearest(truth, report).frequency_hz);
    return (from_start_s < exact_report_s ? from_start_s - exact_report_s
                                          : seconds_outside(truth, report->offset_s)) +
           (apart_hz > candidate_reach_hz ? exact_report_s : 0);
}

static bool is_needier(const struct scored_burst *burst, const struct scored_burst *other)
{
    return other == NULL || burst->result + burst->doubled < other->result + other->doubled;
}

/* The first burst from this time on. They are in order of their first samples, which is nearly that
 * of their offsets. */
static size_t index_at(const struct scorecard *card, double time_s)
{
    size_t first = 0;
    for (size_t end = card->count; first < end;) {
        const size_t middle = first + (end - first) / 2;
        if (card->bursts[middle].truth.frame.offset_s < time_s) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    return first;
}

static struct scored_burst *find_by_time(const struct scorecard *card, const struct stated *report)
{
    const double time_s = report->frame.offset_s;
    struct scored_burst *nearest = NULL;
    double least_s = farthest_report_s;
    const size_t end = index_at(card, time_s + 2 * farthest_report_s);
    for (size_t i = index_at(card, time_s - 2 * farthest_report_s); i < end; i++) {
        struct scored_burst *burst = &card->bursts[i];
        const double remote_s = remoteness_s(&burst->truth.frame, &report->frame);
        if (result_for(report, &burst->truth) != RESULT_MISSED &&
            (remote_s < least_s || (remote_s == least_s && is_needier(burst, nearest)))) {
            least_s = remote_s;
            nearest = burst;
        }
    }
    return nearest;
}

/* A report whose time does not tell gets the benefit of the doubt: the first burst that has none,
 * or else one that has a worse report. */
static struct scored_burst *find_by_need(struct scorecard *card, const struct stated *report)
{
    struct scored_burst *neediest = NULL;
    size_t matches = 0;
    for (size_t i = 0; i < card->count && (matches < 2 || neediest->result != RESULT_MISSED); i++) {
        struct scored_burst *burst = &card->bursts[i];
        if ((matches < 2 || is_needier(burst, neediest)) &&
            result_for(report, &burst->truth) != RESULT_MISSED) {
            matches++;
            neediest = is_needier(burst, neediest) ? burst : neediest;
        }
    }
    card->is_guessed |= matches > 1;
    return neediest;
}

static void credit(struct scored_burst *burst, const struct stated *report, enum result result)
{
    const struct frame *truth = &burst->truth.frame;
    const struct copy copy = copy_nearest(truth, &report->frame);
    burst->result = result;
    burst->line = report->line;
    burst->deviations[DEVIATION_TIME] = report->frame.offset_s - (truth->offset_s + copy.delay_s);
    burst->deviations[DEVIATION_FREQUENCY] = report->frame.frequency_hz - copy.frequency_hz;
    burst->deviations[DEVIATION_CN0] = report->frame.cn0_dbhz - truth->cn0_dbhz;
}

static void list_wrong(struct scorecard *card, const struct stated *report)
{
    card->wrong =
        card->wrong != NULL ? card->wrong : calloc(SCORECARD_MAX_LISTED, sizeof *card->wrong);
    if (card->wrong == NULL || card->listed == SCORECARD_MAX_LISTED) {
        return;
    }
    struct wrong_message *wrong = &card->wrong[card->listed++];
    *wrong = (struct wrong_message){.report = *report};
    for (size_t i = 0; i < card->count; i++) {
        const struct stated *truth = &card->bursts[i].truth;
        if (truth->frame.generation != report->frame.generation) {
            continue;
        }
        const size_t shared = shared_bits(report, truth);
        unsigned apart = 0;
        for (size_t bit = first_bit(truth); bit < first_bit(truth) + shared; bit++) {
            apart += report->frame.bits[bit] != truth->frame.bits[bit];
        }
        const bool is_nearer =
            wrong->nearest == NULL || apart < wrong->bits_apart ||
            (apart == wrong->bits_apart &&
             seconds_outside(&truth->frame, report->frame.offset_s) <
                 seconds_outside(&wrong->nearest->truth.frame, report->frame.offset_s));
        if (is_nearer && apart <= alike_share * (double)shared) {
            wrong->nearest = &card->bursts[i];
            wrong->bits_apart = apart;
        }
    }
}

void scorecard_add_report(struct scorecard *card, const struct stated *report)
{
    struct scored_burst *burst = find_by_time(card, report);
    burst = burst != NULL ? burst : find_by_need(card, report);
    tally_add_claim(&card->reports, report->frame.error_probability, burst == NULL);
    if (burst == NULL) {
        card->reports.wrong++;
        list_wrong(card, report);
        return;
    }
    burst->doubled += burst->result != RESULT_MISSED;
    card->reports.doubled += burst->result != RESULT_MISSED;
    const enum result result = result_for(report, &burst->truth);
    if (result > burst->result) {
        credit(burst, report, result);
    }
}

void scorecard_add_frame(struct scorecard *card, const struct frame *frame)
{
    struct stated report = {.frame = *frame, .mode_known = true};
    if (frame->copy_count > 0) {
        report.frame.frequency_hz = frame->copies[0].frequency_hz;
    }
    scorecard_add_report(card, &report);
}

void scorecard_add_candidate(struct scorecard *card, const struct candidate *candidate)
{
    if (candidate->accepted || candidate->rejection == REJECTION_DUPLICATE) {
        return;
    }
    const struct frame seen = {.offset_s = candidate->offset_s,
                               .frequency_hz = candidate->frequency_hz};
    for (size_t i = 0; i < card->count; i++) {
        struct scored_burst *burst = &card->bursts[i];
        const struct frame *truth = &burst->truth.frame;
        if (truth->generation == candidate->generation &&
            seconds_outside(truth, candidate->offset_s) < candidate_lead_s &&
            !(fabs(copy_nearest(truth, &seen).frequency_hz - seen.frequency_hz) >
              candidate_reach_hz) &&
            (!burst->has_candidate || candidate->stage > burst->candidate.stage)) {
            burst->has_candidate = true;
            burst->candidate = *candidate;
        }
    }
}

static void count_trial(struct tally *tally, enum result result)
{
    tally->sent++;
    tally->whole += result == RESULT_WHOLE;
    tally->partial += result == RESULT_PARTIAL;
}

struct tally scorecard_tally(const struct scorecard *card)
{
    struct tally tally = card->reports;
    for (size_t i = 0; i < card->count; i++) {
        count_trial(&tally, card->bursts[i].result);
    }
    return tally;
}

struct tally scorecard_tally_beacons(const struct scorecard *card)
{
    struct tally tally = card->reports;
    for (size_t i = 0; i < card->count; i++) {
        const struct scored_burst *burst = &card->bursts[i];
        bool is_best = true;
        for (size_t j = 0; j < card->count; j++) {
            const struct scored_burst *other = &card->bursts[j];
            is_best &= strcmp(other->beacon, burst->beacon) != 0 || other->result < burst->result ||
                       (other->result == burst->result && j >= i);
        }
        if (is_best) {
            count_trial(&tally, burst->result);
        }
    }
    return tally;
}

struct spread scorecard_spread(const struct scorecard *card, enum deviation deviation)
{
    struct spread spread = {.count = 0};
    for (size_t i = 0; i < card->count; i++) {
        const double value = card->bursts[i].deviations[deviation];
        if (isfinite(value)) {
            spread.count++;
            spread.mean += value;
            spread.rms += value * value;
            spread.worst = fabs(value) > fabs(spread.worst) ? value : spread.worst;
        }
    }
    if (spread.count == 0) {
        return (struct spread){.mean = NAN, .rms = NAN, .worst = NAN};
    }
    spread.mean /= (double)spread.count;
    spread.rms = sqrt(spread.rms / (double)spread.count);
    return spread;
}
