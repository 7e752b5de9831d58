#include "demod/sgb/weak_copies.h"

#include "demod/copies.h"
#include "demod/likeness.h"

#include <math.h>

struct sgb_copy *sgb_copies_add(struct sgb_copies *copies, const struct frame *reading)
{
    for (struct sgb_copy *old = copies->list; old < copies->list + SGB_COPIES_CAPACITY; old++) {
        if (old->state == SGB_COPY_UNDECODED && copies_share_path(&old->reading, reading)) {
            old->state = SGB_COPY_UNUSED;
        }
    }
    struct sgb_copy *copy = &copies->list[copies->stored++ % SGB_COPIES_CAPACITY];
    copy->reading = *reading;
    return copy;
}

static bool may_be_copy_of(const struct sgb_copy *copy, const struct frame *frame)
{
    return copy->state == SGB_COPY_UNDECODED && copy->reading.mode == frame->mode &&
           copies_within_reach(&copy->reading, frame);
}

/* The odds that it is another beacon's. One whose sign slipped looks like that too. */
static double doubt_of(const struct sgb_copy *copy, const struct frame *frame)
{
    return OTHER_BEACON_ODDS *
           likeness_other_beacon_ratio(&bch_sgb, copy->opinions[OPINION_BEST].llr, frame->bits);
}

bool sgb_is_copy_of(const struct sgb_copy *copy, const struct frame *frame)
{
    return may_be_copy_of(copy, frame) && doubt_of(copy, frame) < LISTED_COPY_DOUBT;
}

/* The preamble gives every copy the same sign. A place where any of them may have lost it stays in
 * doubt in the sum. */
static struct sgb_soft_bits sum_of(const struct sgb_copy *const *members, unsigned count,
                                   enum opinion opinion)
{
    struct sgb_soft_bits sum = {.slip_count = 0};
    for (unsigned i = 0; i < count; i++) {
        for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
            sum.llr[bit] += members[i]->opinions[opinion].llr[bit];
        }
        fit_doubts_add(&sum.doubts, &members[i]->opinions[OPINION_BEST].doubts);
    }
    for (size_t rank = 0; rank < SOFT_BCH_MAX_SLIPS; rank++) {
        for (unsigned i = 0; i < count && sum.slip_count < SOFT_BCH_MAX_SLIPS; i++) {
            const struct sgb_soft_bits *soft = &members[i]->opinions[opinion];
            if (rank < soft->slip_count) {
                sum.slips[sum.slip_count++] = soft->slips[rank];
            }
        }
    }
    return sum;
}

/* The rules are those of an FGB's copies. The first member is the latest. */
static bool decode_sum(const struct sgb_copy *const *members, unsigned count, struct frame *frame)
{
    const struct sgb_soft_bits best = sum_of(members, count, OPINION_BEST);
    struct sgb_verdict verdict = sgb_validate(&best, frame);
    for (enum opinion opinion = OPINION_BEST + 1; opinion < OPINION_COUNT && verdict.accepted;
         opinion++) {
        double odds = 0;
        for (unsigned i = 0; i < count; i++) {
            odds += members[i]->odds[opinion] / count;
        }
        const struct sgb_soft_bits sum = sum_of(members, count, opinion);
        sgb_cross_check(&sum, odds, &verdict, frame);
    }
    if (!(frame->error_probability <= SUM_ERROR_LIMIT)) {
        return false;
    }
    double least = INFINITY;
    for (unsigned i = 0; i < count; i++) {
        const double doubt = doubt_of(members[i], frame);
        if (!(doubt < (i == 0 ? LISTED_COPY_DOUBT : OTHER_BEACON_ODDS))) {
            return false;
        }
        least = fmin(least, doubt);
    }
    frame->error_probability += least;
    return frame->error_probability <= SUM_IDENTITY_ERROR_LIMIT;
}

static double agreement(const struct sgb_copy *a, const struct sgb_copy *b)
{
    return likeness_agreement(a->opinions[OPINION_BEST].llr, b->opinions[OPINION_BEST].llr, 1,
                              SGB_BITS);
}

bool sgb_copies_combine(const struct sgb_copies *copies, const struct sgb_copy *latest,
                        struct frame *frame)
{
    const struct sgb_copy *members[SGB_COPIES_CAPACITY] = {latest};
    unsigned count = 1;
    for (const struct sgb_copy *other = copies->list; other < copies->list + SGB_COPIES_CAPACITY;
         other++) {
        if (other == latest || !may_be_copy_of(other, &latest->reading) ||
            agreement(latest, other) < 0) {
            continue;
        }
        unsigned place = count++;
        for (; place > 1 && agreement(latest, other) > agreement(latest, members[place - 1]);
             place--) {
            members[place] = members[place - 1];
        }
        members[place] = other;
    }
    /* The least alike is the first to be left out. */
    for (; count >= 2; count--) {
        struct frame trial = *frame;
        if (decode_sum(members, count, &trial)) {
            *frame = trial;
            return true;
        }
    }
    return false;
}
