#include "demod/combiner.h"

#include "demod/copies.h"
#include "demod/fgb/validate.h"
#include "demod/sgb/validate.h"
#include "dsp/arithmetic.h"

/* A beacon moves by a few hertz between bursts, and a warming dongle by tens. */
static const double repeat_reach_hz = 100;
/* An ELT(DT) repeats every 5 s at first. What is nearer in time is the same transmission. */
static const double least_gap_s = 2;
/* Two looks at one FGB's carrier agree on its frequency this well, whatever they make of its bits.
 */
static const double same_carrier_hz = 10;
/* Log-likelihoods that two bursts share an identity, and a mode. At 26.5 dB-Hz an FGB's repeats
 * give about 18 and 2, and unrelated bursts -20 and -10. */
static const double least_agreement = 0;
static const double least_mode_agreement = -5;
/* No one bit tells two bursts apart for certain. */
static const double greatest_certainty = 0.9999;

/* Assumed odds that a burst which passes for a repeat or a copy is another beacon's, is in the
 * other mode, or has a new second field. */
static const double other_beacon_odds = 0.01;
static const double other_mode_odds = 0.01;
static const double new_field2_odds = 0.05;
/* Through satellites the frequency does not tell beacons apart. So the odds of another beacon are
 * taken to be this many times higher, and higher again by this share for each stranger in reach. */
static const double relayed_odds_factor = 2;
static const double odds_share_per_stranger = 0.02;
/* That a data bit differs, if a burst has another position or comes from a similar beacon, and if
 * it comes from one of the same batch. The two kinds of beacon are taken to be equally likely. */
static const double change_per_bit = 0.2;
static const double batch_change_per_bit = 0.03;
/* Codewords to try when one burst is weighed against the sum. */
static const size_t weighing_budget = 1000;
/* With odds of 20 to 1, a burst stopped at bit 112. */
static const float cut_short_llr = -3;

/* The limit on a sum's codeword is strict, because the next burst will settle any doubt. As much
 * again is allowed for the doubt that the bursts belong together at all. */
static const double codeword_error_limit = DOUBTFUL_ERROR_PROBABILITY;
static const double identity_error_limit = 2 * DOUBTFUL_ERROR_PROBABILITY;

/* The bursts to add up: the latest, then its copies, likest first, then repeats, latest first. */
struct members {
    const struct weak_burst *list[COMBINER_MAX_BURSTS];
    unsigned count;
    unsigned copies;          /* with the latest itself */
    double other_beacon_odds; /* of the repeats */
};

static bool is_fgb(const struct weak_burst *burst)
{
    return burst->reading.generation == GENERATION_FGB;
}

static const struct bch_code *identity_code(const struct weak_burst *burst)
{
    return is_fgb(burst) ? &bch_fgb1 : &bch_sgb;
}

/* The log-likelihood that two bursts share these bits, against their being unrelated. */
static double agreement_of(const struct weak_burst *a, const struct weak_burst *b, unsigned first,
                           unsigned end)
{
    double sum = 0;
    for (unsigned bit = first; bit < end; bit++) {
        sum += log1p(greatest_certainty * tanhf(a->opinions.soft[OPINION_BEST].llr[bit] / 2) *
                     tanhf(b->opinions.soft[OPINION_BEST].llr[bit] / 2));
    }
    return sum;
}

static double agreement(const struct weak_burst *a, const struct weak_burst *b)
{
    const struct bch_code *code = identity_code(a);
    return agreement_of(a, b, code->first_bit, code->first_bit + code->length);
}

static bool may_share_message(const struct weak_burst *a, const struct weak_burst *b)
{
    const bool may_share_mode =
        is_fgb(a) ? agreement_of(a, b, FGB_FIRST_MODE_BIT, FGB_FIELD1_FIRST) >= least_mode_agreement
                  : a->reading.mode == b->reading.mode;
    return may_share_mode && agreement(a, b) >= least_agreement;
}

/* The likelihood that a burst holds a changed codeword, over that of its holding the one in `bits`.
 * Each data bit is taken to change on its own, and a prior that does so can be folded into the
 * ratios. */
static double change_ratio(const struct bch_code *code, const float *llr,
                           const uint8_t bits[BITS_SIZE], double change)
{
    const unsigned data_bits = code->length - code->parity_bits;
    const float bias = (float)log((1 - change) / change);
    float biased[BITS_SIZE] = {0};
    for (unsigned i = 0; i < code->length; i++) {
        const unsigned bit = code->first_bit + i;
        biased[bit] = llr[bit] + (i >= data_bits ? 0 : bits[bit] != 0 ? bias : -bias);
    }
    const struct soft_bch_result result = soft_bch_weigh(
        &(struct soft_bch_request){.code = code, .llr = biased, .budget = weighing_budget}, bits);
    return result.best > 0 ? pow(1 - change, data_bits) * result.rivals / result.best : INFINITY;
}

/* The odds that a burst's identity or mode is not the frame's. An SGB whose sign slipped looks like
 * another beacon's too. */
static double identity_doubt(const struct weak_burst *burst, const struct frame *frame, double odds)
{
    const struct soft_bits *soft = &burst->opinions.soft[OPINION_BEST];
    const struct bch_code *code = identity_code(burst);
    const double doubt = odds *
                         (change_ratio(code, soft->llr, frame->bits, change_per_bit) +
                          change_ratio(code, soft->llr, frame->bits, batch_change_per_bit)) /
                         2;
    if (!is_fgb(burst)) {
        return burst->reading.mode == frame->mode ? doubt : INFINITY;
    }
    const enum mode other_mode = frame->mode == MODE_NORMAL ? MODE_SELF_TEST : MODE_NORMAL;
    return doubt + other_mode_odds * exp(fgb_sync_evidence(soft, other_mode, 0) -
                                         fgb_sync_evidence(soft, frame->mode, 0));
}

static double field2_doubt(const struct soft_bits *soft, const struct frame *frame)
{
    if (frame->bits[FGB_FORMAT_BIT] == 0 || !frame->complete) {
        return 0;
    }
    return soft->long_llr < cut_short_llr
               ? INFINITY
               : new_field2_odds * change_ratio(&bch_fgb2, soft->llr, frame->bits, change_per_bit);
}

static struct opinions sum_of(const struct members *members, unsigned count)
{
    const struct opinions *opinions[COMBINER_MAX_BURSTS] = {0};
    for (unsigned i = 0; i < count; i++) {
        opinions[i] = &members->list[i]->opinions;
    }
    return opinions_sum(opinions, count);
}

static bool are_simultaneous(const struct weak_burst *a, const struct weak_burst *b)
{
    return fabs(a->time_s - b->time_s) < least_gap_s;
}

/* Decodes the sum of the first `count` members. The frame is that of the latest transmission, so
 * one of its copies has to show by itself that it holds the sum's message. Any other burst has only
 * to be likelier to hold it than not, but a copy that does not would spoil the second field. */
static bool decode_sum(const struct members *members, unsigned count, struct frame *frame)
{
    const struct weak_burst *const *list = members->list;
    const struct opinions sum = sum_of(members, count);
    struct fgb_verdict verdict = {0};
    if (is_fgb(list[0])) {
        verdict = fgb_validate(&sum, codeword_error_limit, frame);
    } else {
        verdict.accepted =
            sgb_validate(&sum, frame).accepted && frame->error_probability <= codeword_error_limit;
    }
    if (!verdict.accepted) {
        return false;
    }

    const unsigned copies = count < members->copies ? count : members->copies;
    const double odds = count > copies ? members->other_beacon_odds : other_beacon_odds;
    double least = INFINITY;
    double total = 0;
    for (unsigned i = 0; i < count; i++) {
        const double doubt = identity_doubt(list[i], frame, odds);
        if (!(doubt < (i == 0 ? ACCEPTED_ERROR_PROBABILITY : odds))) {
            return false;
        }
        least = i < copies ? fmin(least, doubt) : least;
        total += i < copies ? doubt : 0;
    }
    const double identity = frame->error_probability - verdict.field2_error_probability + least;
    if (!is_fgb(list[0])) {
        frame->error_probability = identity;
        return identity <= identity_error_limit;
    }

    const struct soft_bits latest = sum_of(members, copies).soft[OPINION_BEST];
    double whole =
        frame->error_probability + total + (count > copies ? field2_doubt(&latest, frame) : 0);
    for (unsigned i = copies; i < count; i++) {
        whole += field2_doubt(&list[i]->opinions.soft[OPINION_BEST], frame) < new_field2_odds
                     ? 0
                     : INFINITY;
        frame->bursts += !are_simultaneous(list[i - 1], list[i]);
    }
    frame->complete &= whole <= ACCEPTED_ERROR_PROBABILITY;
    frame->error_probability = frame->complete ? whole : identity;
    /* What no code protects may have changed unseen, so it is the latest transmission's alone. */
    fgb_finish_frame(&latest, frame);
    frame->combined_span_s = count > copies ? list[0]->time_s - list[count - 1]->time_s : 0;
    return identity <= identity_error_limit;
}

static size_t capacity_of(const struct combiner *self)
{
    return self->deduplicator->relayed ? COMBINER_RELAYED_CAPACITY : COMBINER_CAPACITY;
}

const struct weak_burst *combiner_recall(const struct combiner *self, size_t back)
{
    return back < smaller_size(self->stored, capacity_of(self))
               ? &self->bursts[(self->stored - 1 - back) % capacity_of(self)]
               : NULL;
}

/* The same noise must never be added twice. */
static bool are_independent(const struct combiner *self, const struct weak_burst *a,
                            const struct weak_burst *b)
{
    return !are_simultaneous(a, b) ||
           (self->deduplicator->relayed && copies_within_reach(&a->reading, &b->reading) &&
            !copies_share_path(&a->reading, &b->reading) &&
            (!is_fgb(a) ||
             fabs(a->reading.frequency_hz - b->reading.frequency_hz) > same_carrier_hz));
}

static void enrol(const struct combiner *self, const struct weak_burst *burst,
                  struct members *members)
{
    const struct weak_burst **list = members->list;
    for (unsigned i = 0; i < members->count; i++) {
        if (members->count == COMBINER_MAX_BURSTS || !are_independent(self, list[i], burst)) {
            return;
        }
    }
    unsigned place = members->count++;
    if (are_simultaneous(list[0], burst)) {
        for (; place > members->copies ||
               (place > 1 && agreement(list[0], burst) > agreement(list[0], list[place - 1]));
             place--) {
            list[place] = list[place - 1];
        }
        members->copies++;
    }
    list[place] = burst;
}

/* Returns an earlier look at the same burst, which this one is to replace, or NULL. */
static const struct weak_burst *
find_members(const struct combiner *self, const struct weak_burst *burst, struct members *members)
{
    const bool relayed = self->deduplicator->relayed;
    const double reach_hz = relayed ? COPY_REACH_HZ : repeat_reach_hz;
    /* An SGB's rotating field changes from burst to burst, and one code covers it with the rest. */
    const double reach_s = is_fgb(burst) ? LONGEST_COMBINED_SPAN_S : COPY_REACH_S;
    *members = (struct members){.list = {burst}, .count = 1, .copies = 1};
    const struct weak_burst *same = NULL;
    const struct weak_burst *earlier = NULL;
    unsigned strangers = 0;
    for (size_t back = 0; (earlier = combiner_recall(self, back)) != NULL; back++) {
        const double apart_hz = fabs(earlier->reading.frequency_hz - burst->reading.frequency_hz);
        if (is_fgb(earlier) != is_fgb(burst) || apart_hz > reach_hz ||
            fabs(burst->time_s - earlier->time_s) > reach_s) {
            continue;
        }
        if (!may_share_message(earlier, burst)) {
            strangers++;
        } else if (apart_hz <= repeat_reach_hz && !are_independent(self, earlier, burst)) {
            same = earlier;
        } else {
            enrol(self, earlier, members);
        }
    }
    members->other_beacon_odds =
        other_beacon_odds *
        (relayed ? relayed_odds_factor * (1 + odds_share_per_stranger * strangers) : 1);
    return same;
}

/* 0 for no frame, 1 for an FGB's first field alone, and 2 for a whole one. */
static unsigned fullness_of(bool accepted, const struct frame *frame)
{
    return accepted ? 1U + frame->complete : 0;
}

bool combiner_execute(struct combiner *self, const struct weak_burst *burst, bool accepted,
                      struct frame *frame)
{
    struct members members;
    const struct weak_burst *same = find_members(self, burst, &members);
    unsigned fullness = accepted;
    /* As many copies as belong, and as few repeats as will do: the fewer, the less the position can
     * have changed. */
    for (unsigned turn = 1; turn < members.count && fullness < 2; turn++) {
        const unsigned count = turn < members.copies ? members.copies + 1 - turn : turn + 1;
        struct frame trial = *frame;
        if (fullness_of(decode_sum(&members, count, &trial), &trial) > fullness) {
            fullness = fullness_of(true, &trial);
            *frame = trial;
        }
    }
    /* A relayed burst may also be a weak copy of one that has been decoded. */
    const struct deduplicator *known = self->deduplicator;
    for (size_t i = 0; known->relayed && i < known->count; i++) {
        const struct pending_burst *entry = &known->entries[i];
        if (fullness_of(entry->decoded, &entry->frame) > fullness &&
            combiner_is_copy(burst, &entry->frame)) {
            fullness = fullness_of(true, &entry->frame);
            copies_take_message(frame, &entry->frame);
        }
    }
    self->bursts[same != NULL ? (size_t)(same - self->bursts)
                              : self->stored++ % capacity_of(self)] = *burst;
    return fullness > accepted;
}

bool combiner_is_copy(const struct weak_burst *burst, const struct frame *frame)
{
    return burst->reading.generation == frame->generation &&
           copies_within_reach(&burst->reading, frame) &&
           identity_doubt(burst, frame, other_beacon_odds) < ACCEPTED_ERROR_PROBABILITY;
}
