#include "decoder/schedule.h"

#include <math.h>

/* For the error in the times of two bursts. */
#define TIMING_SLACK_S 0.3

/* An ELT(DT) has reached its slow stage by then, so that quick bursts mean a new beginning. */
#define RESTART_AFTER_S 300.0

static const struct schedule first_generation = {
    1, {{{FGB_LEAST_PERIOD_S, FGB_MOST_PERIOD_S, "T.001 2.2.1"}, 50, INFINITY}}};

/* 24 bursts and then 18, each up to 0.2 s early. The last two stages come only after a crash: that
 * of a beacon which is also an automatic ELT, and that of one which is built to survive it. */
static const struct schedule distress_tracking[] = {
    [GENERATION_FGB] = {5,
                        {{{4.8, 5, "T.001 2.2.1"}, 5, 110.2},
                         {{9.8, 10, "T.001 2.2.1"}, 10, 286},
                         {{27, 30, "T.001 2.2.1"}, 28.5, INFINITY},
                         {{FGB_LEAST_PERIOD_S, FGB_MOST_PERIOD_S, "T.001 4.5.11.3"}, 50, INFINITY},
                         {{115, 125, "T.001 4.5.10.3"}, 120, INFINITY}}},
    [GENERATION_SGB] = {5,
                        {{{4.8, 5, "T.018 2.2.1"}, 5, 110.2},
                         {{9.8, 10, "T.018 2.2.1"}, 10, 286},
                         {{27, 30, "T.018 2.2.1"}, 28.5, INFINITY},
                         {{25, 35, "T.018 4.5.16.3"}, NAN, INFINITY},
                         {{115, 125, "T.018 4.5.15.3"}, 120, INFINITY}}},
};

/* 6 bursts and then 59, or 119 with two-way messages. */
static const struct schedule second_generation = {3,
                                                  {{{4.8, 5, "T.018 2.2.1"}, 5, 22},
                                                   {{25, 35, "T.018 2.2.1"}, 30, 1780},
                                                   {{115, 125, "T.018 2.2.1"}, 120, INFINITY}}};

static const struct schedule two_way = {3,
                                        {{{4.8, 5, "T.018 2.2.1"}, 5, 22},
                                         {{25, 35, "T.018 2.2.1"}, 30, 3580},
                                         {{115, 125, "T.018 2.2.1"}, 120, INFINITY}}};

const struct schedule *schedule_of(const struct message *message)
{
    if (message->beacon_type == BEACON_ELT_DT) {
        return &distress_tracking[message->generation];
    }
    if (message->generation == GENERATION_FGB) {
        return &first_generation;
    }
    return message->rls.two_way_acknowledged != ANSWER_UNKNOWN ? &two_way : &second_generation;
}

static struct repetition repetition_of(const struct schedule_stage *stage)
{
    return (struct repetition){stage->nominal_s, stage->nominal_s - stage->period.min_s};
}

static size_t earliest_stage(const struct schedule *schedule, double age_s)
{
    size_t stage = 0;
    while (age_s >= schedule->stages[stage].until_s) {
        stage++;
    }
    return stage;
}

static bool spans(struct repetition repetition, double periods, double gap_s)
{
    return periods >= 1 && fabs(gap_s - periods * repetition.period_s) <=
                               periods * repetition.tolerance_s + TIMING_SLACK_S;
}

struct repetition schedule_next(const struct message *message, double heard_for_s, double gap_s)
{
    const struct repetition unknown = {.period_s = NAN, .tolerance_s = NAN};
    /* It is about to stop, or keeps to no published schedule. */
    if (message->cancellation ||
        (message->category != CATEGORY_DISTRESS && message->category != CATEGORY_TEST)) {
        return unknown;
    }
    const struct schedule *schedule = schedule_of(message);
    const double least_age_s = fmax(heard_for_s, fmax(message->elapsed_h, 0) * 3600);
    const size_t earliest = earliest_stage(schedule, least_age_s);

    /* The slowest stage that explains the gap, since it assumes the fewest missed bursts. */
    for (size_t stage = schedule->count; stage-- > 0;) {
        const struct repetition repetition = repetition_of(&schedule->stages[stage]);
        if (stage >= earliest && spans(repetition, round(gap_s / repetition.period_s), gap_s)) {
            return repetition;
        }
        const bool began_again = least_age_s - gap_s > RESTART_AFTER_S &&
                                 least_age_s - gap_s >= schedule->stages[stage].until_s;
        if (began_again && spans(repetition, 1, gap_s)) {
            return repetition;
        }
    }
    /* A gap that fits no stage most likely holds the end of one. */
    const bool is_known = earliest > 0 && !isnan(gap_s);
    return is_known || earliest == schedule->count - 1 ? repetition_of(&schedule->stages[earliest])
                                                       : unknown;
}
