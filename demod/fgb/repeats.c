#include "demod/fgb/repeats.h"

#include "demod/copies.h"
#include "demod/likeness.h"
#include "dsp/arithmetic.h"

#include <math.h>

/* A beacon moves by a few hertz between bursts, and a warming dongle by tens. */
static const double frequency_reach_hz = 100;
/* An ELT(DT) repeats every 5 s at first. What is nearer in time is the same burst seen again. */
static const double least_gap_s = 2;
/* Log-likelihoods that two bursts share a first field, and a mode. At 26.5 dB-Hz repeats give about
 * 18 and 2, and unrelated bursts -20 and -10. */
static const double least_field_agreement = 0;
static const double least_mode_agreement = -5;
/* Odds that a burst which passes for a repeat is in the other mode, or has a new second field. */
static const double other_mode_odds = 0.01;
static const double new_field2_odds = 0.05;
/* Through satellites the frequency no longer tells beacons apart. So the odds of another beacon are
 * this many times higher, and higher again by this share for each unrelated burst within reach. */
static const double relayed_odds_factor = 2;
static const double odds_share_per_stranger = 0.02;
/* Two looks at one carrier agree on its frequency this well, whatever they make of its bits. */
static const double same_carrier_hz = 10;
/* A carrier is seen this near to where its bits begin. */
static const double guide_reach_s = 0.25;
/* Below this a burst surely stopped at bit 112. */
static const float cut_short_llr = -3;

/* The bursts to add up: the latest, then its copies, likest first, then repeats, latest first. */
struct members {
    const struct fgb_repeat *list[FGB_REPEATS_MAX_BURSTS];
    unsigned count;
    unsigned copies;          /* with the latest itself */
    double other_beacon_odds; /* of the repeats */
};

static const struct fgb_soft_bits *best_of(const struct fgb_repeat *burst)
{
    return &burst->opinions.soft[OPINION_BEST];
}

static double field_agreement(const struct fgb_repeat *a, const struct fgb_repeat *b)
{
    return likeness_agreement(best_of(a)->llr, best_of(b)->llr, FGB_FIELD1_FIRST, FGB_FIELD1_LAST);
}

static bool may_be_repeats(const struct fgb_repeat *a, const struct fgb_repeat *b)
{
    return likeness_agreement(best_of(a)->llr, best_of(b)->llr, FGB_FIRST_MODE_BIT,
                              FGB_SYNC_BITS) >= least_mode_agreement &&
           field_agreement(a, b) >= least_field_agreement;
}

/* The odds that a burst's first field or mode is not the frame's. */
static double field1_doubt(const struct fgb_soft_bits *soft, const struct frame *frame,
                           double other_beacon_odds)
{
    const enum mode other_mode = frame->mode == MODE_NORMAL ? MODE_SELF_TEST : MODE_NORMAL;
    return other_beacon_odds * likeness_other_beacon_ratio(&bch_fgb1, soft->llr, frame->bits) +
           other_mode_odds * exp(fgb_sync_evidence(soft, other_mode, 0) -
                                 fgb_sync_evidence(soft, frame->mode, 0));
}

static double field2_doubt(const struct fgb_soft_bits *soft, const struct frame *frame)
{
    if (frame->bits[FGB_FORMAT_BIT] == 0 || !frame->complete) {
        return 0;
    }
    return soft->long_llr < cut_short_llr
               ? INFINITY
               : new_field2_odds * likeness_change_ratio(&bch_fgb2, soft->llr, frame->bits);
}

static struct fgb_opinions sum_of(const struct fgb_repeat *const *members, unsigned count)
{
    const struct fgb_opinions *opinions[FGB_REPEATS_MAX_BURSTS] = {0};
    for (unsigned i = 0; i < count; i++) {
        opinions[i] = &members[i]->opinions;
    }
    return fgb_opinions_sum(opinions, count);
}

static bool are_simultaneous(const struct fgb_repeat *a, const struct fgb_repeat *b)
{
    return fabs(a->time_s - b->time_s) < least_gap_s;
}

/* The odds that the sum's message is not what the latest transmission sent. */
struct doubt {
    double field1; /* and the mode */
    double field2;
};

/* One copy has to show by itself that it holds the message. The others have only to be likelier to
 * hold it than not, but one that is another beacon's would spoil the second field. */
static struct doubt doubt_of_copies(const struct fgb_repeat *const *copies, unsigned count,
                                    const struct frame *frame, double other_beacon_odds)
{
    double least = INFINITY;
    double total = 0;
    for (unsigned i = 0; i < count; i++) {
        const double doubt = field1_doubt(best_of(copies[i]), frame, other_beacon_odds);
        if (!(doubt < (i == 0 ? LISTED_COPY_DOUBT : other_beacon_odds))) {
            return (struct doubt){.field1 = INFINITY, .field2 = INFINITY};
        }
        least = fmin(least, doubt);
        total += doubt;
    }
    return (struct doubt){.field1 = least, .field2 = total - least};
}

/* Decodes the sum of the first `count` members. The frame is that of the latest transmission, so
 * that has to show by itself that it holds the sum's message (docs/algorithms.md, "Combining
 * repeats"). An earlier one has only to be likelier to hold it than not. */
static bool decode_sum(const struct members *members, unsigned count, struct frame *frame)
{
    const struct fgb_repeat *const *list = members->list;
    const struct fgb_opinions sum = sum_of(list, count);
    const struct fgb_verdict verdict = fgb_validate(&sum, SUM_ERROR_LIMIT, frame);
    if (!verdict.accepted) {
        return false;
    }
    const unsigned copies = count < members->copies ? count : members->copies;
    const double odds = count > copies ? members->other_beacon_odds : OTHER_BEACON_ODDS;
    const struct fgb_soft_bits latest = sum_of(list, copies).soft[OPINION_BEST];
    struct doubt doubt = doubt_of_copies(list, copies, frame, odds);
    doubt.field2 += count > copies ? field2_doubt(&latest, frame) : 0;
    frame->bursts = 1;
    for (unsigned i = copies; i < count; i++) {
        doubt.field1 += field1_doubt(best_of(list[i]), frame, odds) < odds ? 0 : INFINITY;
        doubt.field2 += field2_doubt(best_of(list[i]), frame) < new_field2_odds ? 0 : INFINITY;
        frame->bursts += !are_simultaneous(list[i - 1], list[i]);
    }
    const double field1 =
        frame->error_probability - verdict.field2_error_probability + doubt.field1;
    const double whole = frame->error_probability + doubt.field1 + doubt.field2;
    frame->complete &= whole <= SUM_FRAME_ERROR_LIMIT;
    frame->error_probability = frame->complete ? whole : field1;
    /* What no code protects may have changed unseen, so it is the latest transmission's alone. */
    fgb_finish_frame(&latest, frame);
    frame->combined_span_s = count > copies ? list[0]->time_s - list[count - 1]->time_s : 0;
    return field1 <= SUM_IDENTITY_ERROR_LIMIT;
}

static size_t capacity_of(const struct fgb_repeats *repeats)
{
    return repeats->relayed ? FGB_REPEATS_RELAYED_CAPACITY : FGB_REPEATS_CAPACITY;
}

/* The same noise must never be added twice. */
static bool are_independent(const struct fgb_repeats *repeats, const struct fgb_repeat *a,
                            const struct fgb_repeat *b)
{
    return !are_simultaneous(a, b) ||
           (repeats->relayed && copies_within_reach(&a->reading, &b->reading) &&
            !copies_share_path(&a->reading, &b->reading) &&
            fabs(a->frequency_hz - b->frequency_hz) > same_carrier_hz);
}

static void enrol(const struct fgb_repeats *repeats, const struct fgb_repeat *burst,
                  struct members *members)
{
    for (unsigned i = 0; i < members->count; i++) {
        if (!are_independent(repeats, members->list[i], burst)) {
            return;
        }
    }
    if (members->count == FGB_REPEATS_MAX_BURSTS) {
        return;
    }
    const struct fgb_repeat **list = members->list;
    unsigned place = members->count++;
    if (are_simultaneous(list[0], burst)) {
        const double agreement = field_agreement(list[0], burst);
        for (; place > members->copies ||
               (place > 1 && agreement > field_agreement(list[0], list[place - 1]));
             place--) {
            list[place] = list[place - 1];
        }
        members->copies++;
    }
    list[place] = burst;
}

/* Returns an earlier look at the same burst, which this one is to replace, or NULL. */
static struct fgb_repeat *find_members(struct fgb_repeats *repeats, const struct fgb_repeat *burst,
                                       struct members *members)
{
    *members = (struct members){
        .list = {burst}, .count = 1, .copies = 1, .other_beacon_odds = OTHER_BEACON_ODDS};
    const double reach_hz = repeats->relayed ? COPY_REACH_HZ : frequency_reach_hz;
    const size_t capacity = capacity_of(repeats);
    struct fgb_repeat *same = NULL;
    unsigned strangers = 0;
    for (size_t back = 1; back <= smaller_size(repeats->stored, capacity); back++) {
        struct fgb_repeat *earlier = &repeats->bursts[(repeats->stored - back) % capacity];
        const double apart_hz = fabs(earlier->frequency_hz - burst->frequency_hz);
        if (apart_hz > reach_hz || burst->time_s - earlier->time_s > LONGEST_COMBINED_SPAN_S) {
            continue;
        }
        if (!may_be_repeats(earlier, burst)) {
            strangers++;
        } else if (apart_hz <= frequency_reach_hz && !are_independent(repeats, earlier, burst)) {
            same = earlier;
        } else {
            enrol(repeats, earlier, members);
        }
    }
    if (repeats->relayed) {
        members->other_beacon_odds *=
            relayed_odds_factor * (1 + odds_share_per_stranger * strangers);
    }
    return same;
}

/* Keeps the first sum that decodes, until one gives a whole frame. */
static void try_sum(const struct members *members, unsigned count, bool *decoded,
                    struct frame *frame)
{
    if (*decoded && frame->complete) {
        return;
    }
    struct frame trial = *frame;
    if (decode_sum(members, count, &trial) && (trial.complete || !*decoded)) {
        *frame = trial;
        *decoded = true;
    }
}

bool fgb_repeats_combine(struct fgb_repeats *repeats, const struct fgb_repeat *burst,
                         struct frame *frame)
{
    struct members members;
    struct fgb_repeat *slot = find_members(repeats, burst, &members);

    /* As many copies as belong, and as few repeats as will do: the fewer, the less the position can
     * have changed. */
    bool decoded = false;
    for (unsigned count = members.copies; count >= 2; count--) {
        try_sum(&members, count, &decoded, frame);
    }
    for (unsigned count = members.copies + 1; count <= members.count; count++) {
        try_sum(&members, count, &decoded, frame);
    }
    if (slot == NULL) {
        slot = &repeats->bursts[repeats->stored++ % capacity_of(repeats)];
    }
    *slot = *burst;
    return decoded;
}

bool fgb_is_copy_of(const struct fgb_repeat *burst, const struct frame *frame)
{
    return frame->generation == GENERATION_FGB && copies_within_reach(&burst->reading, frame) &&
           field1_doubt(best_of(burst), frame, OTHER_BEACON_ODDS) < LISTED_COPY_DOUBT;
}

void fgb_repeats_list_copies(const struct fgb_repeats *repeats, const struct frame *frame,
                             struct deduplicator *deduplicator)
{
    for (size_t i = 0; i < smaller_size(repeats->stored, capacity_of(repeats)); i++) {
        if (fgb_is_copy_of(&repeats->bursts[i], frame)) {
            struct frame copy = repeats->bursts[i].reading;
            copies_take_message(&copy, frame);
            deduplicator_add_copy(deduplicator, &copy);
        }
    }
}

static struct fgb_guide guide_from(const struct fgb_repeat *burst, double origin_s)
{
    const struct frame *reading = &burst->reading;
    const struct fgb_soft_bits *soft = best_of(burst);
    struct fgb_guide guide = {
        .timing = {.start = channel_position(reading->offset_s + FGB_CARRIER_S - origin_s),
                   .bit_length = CHANNEL_RATE_HZ / reading->bit_rate_hz,
                   .mode = reading->mode,
                   .inverted = reading->inverted}};
    for (unsigned bit = 1; bit <= (soft->long_llr > 0 ? FGB_LONG_BITS : FGB_SHORT_BITS); bit++) {
        guide.symbols[bit] = tanhf(soft->llr[bit] / 2);
    }
    return guide;
}

size_t fgb_repeats_guides(const struct fgb_repeats *repeats, double time_s, double frequency_hz,
                          struct fgb_guide guides[FGB_REPEATS_MAX_BURSTS])
{
    const size_t capacity = capacity_of(repeats);
    size_t count = 0;
    for (size_t back = 1;
         back <= smaller_size(repeats->stored, capacity) && count < FGB_REPEATS_MAX_BURSTS;
         back++) {
        const struct fgb_repeat *burst = &repeats->bursts[(repeats->stored - back) % capacity];
        const double apart_hz = fabs(burst->frequency_hz - frequency_hz);
        if (apart_hz > frequency_reach_hz && apart_hz <= COPY_REACH_HZ &&
            fabs(burst->reading.offset_s + FGB_CARRIER_S - time_s) < guide_reach_s) {
            guides[count++] = guide_from(burst, time_s);
        }
    }
    return count;
}
