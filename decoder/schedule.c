#include "decoder/schedule.h"

#include <math.h>

/* For the error in the times of two bursts. */
#define TIMING_SLACK_S 0.3

/* An ELT(DT) has reached its slow stage by then, so that quick bursts mean a new beginning. */
#define RESTART_AFTER_S 300.0

struct stage {
    struct repetition repetition;
    double until_s; /* a burst this long after the first is followed by a later stage */
    bool is_fgb_only;
};

/* The last stage of each lasts for ever. */
struct schedule {
    size_t count;
    struct stage stages[5];
};

static const struct schedule first_generation = {
    .count = 1, .stages = {{{.period_s = 50, .tolerance_s = 2.5}, .until_s = INFINITY}}};

/* 24 bursts and then 18, each up to 0.2 s early. The last two stages come only after a crash: that
 * of an FGB which is also an automatic ELT, and that of a beacon which is built to survive it. */
static const struct schedule distress_tracking = {
    .count = 5,
    .stages = {{{.period_s = 5, .tolerance_s = 0.2}, .until_s = 110.2},
               {{.period_s = 10, .tolerance_s = 0.2}, .until_s = 286},
               {{.period_s = 28.5, .tolerance_s = 1.5}, .until_s = INFINITY},
               {{.period_s = 50, .tolerance_s = 2.5}, .until_s = INFINITY, .is_fgb_only = true},
               {{.period_s = 120, .tolerance_s = 5}, .until_s = INFINITY}}};

/* 6 bursts and then 59, or 119 with two-way messages. */
static const struct schedule second_generation = {
    .count = 3,
    .stages = {{{.period_s = 5, .tolerance_s = 0.2}, .until_s = 22},
               {{.period_s = 30, .tolerance_s = 5}, .until_s = 1780},
               {{.period_s = 120, .tolerance_s = 5}, .until_s = INFINITY}}};

static const struct schedule two_way = {
    .count = 3,
    .stages = {{{.period_s = 5, .tolerance_s = 0.2}, .until_s = 22},
               {{.period_s = 30, .tolerance_s = 5}, .until_s = 3580},
               {{.period_s = 120, .tolerance_s = 5}, .until_s = INFINITY}}};

/* NULL for a beacon that is about to stop, or that keeps to no published schedule. */
static const struct schedule *schedule_of(const struct message *message)
{
    if (message->cancellation ||
        (message->category != CATEGORY_DISTRESS && message->category != CATEGORY_TEST)) {
        return NULL;
    }
    if (message->beacon_type == BEACON_ELT_DT) {
        return &distress_tracking;
    }
    if (message->generation == GENERATION_FGB) {
        return &first_generation;
    }
    return message->rls.two_way_acknowledged != ANSWER_UNKNOWN ? &two_way : &second_generation;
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
    const struct schedule *schedule = schedule_of(message);
    if (schedule == NULL) {
        return unknown;
    }
    const double least_age_s = fmax(heard_for_s, fmax(message->elapsed_h, 0) * 3600);
    const size_t earliest = earliest_stage(schedule, least_age_s);

    /* The slowest stage that explains the gap, since it assumes the fewest missed bursts. */
    for (size_t stage = schedule->count; stage-- > 0;) {
        if (schedule->stages[stage].is_fgb_only && message->generation != GENERATION_FGB) {
            continue;
        }
        const struct repetition repetition = schedule->stages[stage].repetition;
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
    return is_known || earliest == schedule->count - 1 ? schedule->stages[earliest].repetition
                                                       : unknown;
}
