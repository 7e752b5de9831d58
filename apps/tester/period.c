#include "apps/tester/judge.h"
#include "apps/tester/limits.h"

/* Of the starts of two bursts, as the receiver gives them. */
#define TIMING_UNCERTAINTY_S 0.002
/* After this long a silence, the beacon was more likely switched off than late. */
#define LONGEST_GAP_S 300.0

/* Missed bursts may spoil an interval or two, but hardly every one of this many. */
enum { SUSPECT_GAPS = 3 };

struct gap {
    double length_s;
    double uncertainty_s;
    bool starts_with_designator;
    bool ends_with_designator;
};

static struct gap gap_before(const struct beat *beat, const struct judge_settings *settings)
{
    const double length_s =
        fabs(beat->offset_s - beat[-1].offset_s) / (1 + settings->residual_ppm * 1e-6);
    return (struct gap){.length_s = length_s,
                        .uncertainty_s =
                            TIMING_UNCERTAINTY_S + length_s * clock_error_fraction(settings),
                        .starts_with_designator = beat[-1].has_designator == ANSWER_YES,
                        .ends_with_designator = beat->has_designator == ANSWER_YES};
}

/* Negative outside the period. */
static double margin_s(struct period period, struct gap gap)
{
    return fmin(gap.length_s - period.min_s, period.max_s - gap.length_s);
}

static bool may_fit(struct period period, struct gap gap)
{
    return margin_s(period, gap) >= -gap.uncertainty_s;
}

/* The first that surely fits, or else the nearest. */
static struct period better_period(struct period first, struct period second, struct gap gap)
{
    const double margin = margin_s(first, gap);
    return margin >= gap.uncertainty_s || margin >= margin_s(second, gap) ? first : second;
}

static struct period nearest_period(const struct schedule *schedule, struct gap gap)
{
    struct period nearest = schedule->stages[0].period;
    for (size_t i = 1; i < schedule->count; i++) {
        nearest = better_period(nearest, schedule->stages[i].period, gap);
    }
    return nearest;
}

/* What is left of the period that an extra burst has split, after a first part within `lead`. */
static struct period rest_of(const struct insertion *insertion, struct period lead)
{
    struct period rest = insertion->whole;
    rest.min_s -= lead.max_s;
    rest.max_s -= lead.min_s;
    return rest;
}

/* Whether `least` or more periods, of one stage or of two, add up to something in the span. */
static bool periods_add_up(const struct schedule *schedule, unsigned least, double min_s,
                           double max_s)
{
    for (size_t i = 0; i < schedule->count; i++) {
        for (size_t j = i; j < schedule->count; j++) {
            const struct period first = schedule->stages[i].period;
            const struct period second = schedule->stages[j].period;
            for (unsigned firsts = 0; firsts * first.min_s <= max_s; firsts++) {
                const double seconds = fmax(ceil((min_s - firsts * first.max_s) / second.max_s),
                                            firsts < least ? least - firsts : 0);
                if (firsts * first.min_s + seconds * second.min_s <= max_s) {
                    return true;
                }
            }
        }
    }
    return false;
}

/* Whether two or more intervals add up to the gap. Either end may be part of a split period. */
static bool may_hide_bursts(const struct schedule *schedule, struct gap gap)
{
    for (unsigned head = 0; head <= (gap.starts_with_designator ? INSERTION_COUNT : 0); head++) {
        for (unsigned tail = 0; tail <= (gap.ends_with_designator ? INSERTION_COUNT : 0); tail++) {
            const struct insertion *opening = &designator_insertions[head > 0 ? head - 1 : 0];
            const struct period none = {0};
            const struct period rest = head > 0 ? rest_of(opening, opening->lead) : none;
            const struct period lead = tail > 0 ? designator_insertions[tail - 1].lead : none;
            if (periods_add_up(schedule, head > 0 || tail > 0 ? 1 : 2,
                               gap.length_s - gap.uncertainty_s - rest.max_s - lead.max_s,
                               gap.length_s + gap.uncertainty_s - rest.min_s - lead.min_s)) {
                return true;
            }
        }
    }
    return false;
}

/* `before` is the gap that ended where this one starts, or NULL if that is not known. */
static struct period period_for(const struct schedule *schedule, struct gap gap,
                                const struct gap *before)
{
    struct period period = nearest_period(schedule, gap);
    if (gap.starts_with_designator == gap.ends_with_designator) {
        return period;
    }
    const bool knows_lead = before != NULL && !may_hide_bursts(schedule, *before);
    for (size_t i = 0; i < INSERTION_COUNT; i++) {
        const struct insertion *insertion = &designator_insertions[i];
        if (gap.ends_with_designator) {
            period = better_period(period, insertion->lead, gap);
        } else if (before != NULL && may_fit(insertion->lead, *before)) {
            const struct period rest = rest_of(
                insertion, (struct period){.min_s = before->length_s, .max_s = before->length_s});
            const bool was_split =
                knows_lead && !may_fit(nearest_period(schedule, *before), *before);
            period = was_split ? rest : better_period(period, rest, gap);
        } else if (!knows_lead) {
            period = better_period(period, rest_of(insertion, insertion->lead), gap);
        }
    }
    return period;
}

/* A crash begins the schedule again at any moment, and the message then gives a new cause. */
static bool follows_on(const struct beat *beat, struct gap gap)
{
    const bool is_restart = beat->activation != beat[-1].activation &&
                            beat->activation != ACTIVATION_UNKNOWN &&
                            beat[-1].activation != ACTIVATION_UNKNOWN;
    return beat->stretch == beat[-1].stretch && gap.length_s <= LONGEST_GAP_S && !is_restart;
}

/* Whether something that was not received could account for a gap that fits no period. */
static bool has_excuse(const struct schedule *schedule, const struct beat *beat, struct gap gap)
{
    return beat->has_designator == ANSWER_UNKNOWN || beat[-1].has_designator == ANSWER_UNKNOWN ||
           may_hide_bursts(schedule, gap);
}

static void take_gap(struct reading *reading, struct gap gap, struct period period)
{
    reading->value = gap.length_s;
    reading->uncertainty = gap.uncertainty_s;
    reading->min = period.min_s;
    reading->max = period.max_s;
    reading->clause = period.clause;
    reading->verdict = reading_verdict(reading);
}

void judge_period(const struct series *series, const struct judge_settings *settings,
                  struct inspection *inspection)
{
    const struct message *message = &series->shown.message;
    const struct schedule *schedule = schedule_of(message);
    struct reading *worst = add_reading(inspection, &period_limit);
    worst->clause = schedule->stages[0].period.clause;
    struct reading excused = *worst;
    double least_margin_s = INFINITY;
    unsigned judged_count = 0;
    unsigned excused_count = 0;
    struct gap before = {.length_s = NAN}; /* NAN unless it fitted */
    for (size_t i = 1; i < series->beat_count && message->category != CATEGORY_SYSTEM; i++) {
        const struct beat *beat = &series->beats[i];
        const struct gap gap = gap_before(beat, settings);
        const struct period period =
            period_for(schedule, gap, isnan(before.length_s) ? NULL : &before);
        before.length_s = NAN;
        if (!follows_on(beat, gap)) {
            continue;
        }
        if (!may_fit(period, gap) && has_excuse(schedule, beat, gap)) {
            excused_count++;
            take_gap(&excused, gap, period);
            continue;
        }
        judged_count++;
        if (may_fit(period, gap) && beat[-1].has_designator == ANSWER_NO) {
            before = gap;
        }
        struct reading reading = *worst;
        take_gap(&reading, gap, period);
        if (reading.verdict > worst->verdict ||
            (reading.verdict == worst->verdict && margin_s(period, gap) < least_margin_s)) {
            least_margin_s = margin_s(period, gap);
            *worst = reading;
        }
    }
    if (judged_count > 0) {
        conclude(worst, worst->verdict, "The worst of %u.%s", judged_count,
                 worst->verdict == VERDICT_INCONCLUSIVE
                     ? " It lies too near the limit for this receiver's timing."
                     : "");
    } else if (excused_count >= SUSPECT_GAPS) {
        *worst = excused;
        conclude(worst, VERDICT_INCONCLUSIVE,
                 "None of %u intervals fits. The beacon is at fault, unless bursts were missed "
                 "each time.",
                 excused_count);
    } else {
        conclude(worst, VERDICT_NOT_MEASURED, "It takes bursts in a row, in normal mode.");
    }
}
