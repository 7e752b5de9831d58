#include "apps/web/history.h"

#include <string.h>

/* From the start of a burst until the receiver has reported it. */
#define REPORT_DELAY_S 2.5

static void expect_after(struct stored_beacon *stored, double clock_s, double gap_s)
{
    const struct beacon *beacon = &stored->beacon;
    struct expectation *expected = &stored->expected;
    expected->repetition =
        beacon->is_test_alert
            ? (struct repetition){.period_s = NAN, .tolerance_s = NAN}
            : schedule_next(&beacon->message, clock_s - beacon->first_heard.clock_s, gap_s);
    expected->clock_s =
        expected->passed < HISTORY_MISSES_IN_A_ROW ? clock_s + expected->repetition.period_s : NAN;
}

/* Returns whether it counts as missed. */
static bool pass_expected(struct stored_beacon *stored, const struct watch *watch)
{
    const double clock_s = stored->expected.clock_s;
    const bool was_receiving = clock_s >= watch->since_s;
    if (was_receiving) {
        if (stored->missed_count == HISTORY_MISSES) {
            memmove(stored->missed, stored->missed + 1,
                    --stored->missed_count * sizeof *stored->missed);
        }
        stored->missed[stored->missed_count++] =
            (struct visit){.clock_s = clock_s, .place = trail_place_at(&watch->trail, clock_s)};
    }
    stored->expected.passed++;
    expect_after(stored, clock_s, stored->expected.repetition.period_s);
    return was_receiving;
}

/* The scatter adds up from burst to burst, until one cannot be told from the next. */
static double overdue_at_s(const struct expectation *expected)
{
    const struct repetition repetition = expected->repetition;
    return expected->clock_s + REPORT_DELAY_S +
           fmin((expected->passed + 1) * repetition.tolerance_s, repetition.period_s / 2);
}

bool history_add_misses(struct stored_beacon *stored, double clock_s, const struct watch *watch)
{
    bool found = false;
    while (clock_s > overdue_at_s(&stored->expected)) {
        found |= pass_expected(stored, watch);
    }
    return found;
}

/* Settles what lies between the last burst and one at `clock_s`. The new one may show that the
 * beacon had slowed down, or was only late, and that nothing was missed after all. */
static void close_gap(struct stored_beacon *stored, double clock_s, struct repetition next,
                      const struct watch *watch)
{
    while (stored->expected.clock_s < clock_s - stored->expected.repetition.period_s / 2) {
        pass_expected(stored, watch);
    }
    const double last_s = stored->beacon.last_heard.clock_s;
    const double margin_s = fmax(next.period_s, stored->repetition.period_s) / 2;
    const bool is_next = clock_s - last_s <= next.period_s + next.tolerance_s;
    const double kept_until_s = is_next ? last_s : fmax(last_s, clock_s - margin_s);
    while (stored->missed_count > 0 &&
           stored->missed[stored->missed_count - 1].clock_s > kept_until_s) {
        stored->missed_count--;
    }
}

static double antenna_db(const struct sighting *sighting)
{
    return sighting->level_dbfs - sighting->gain_db;
}

/* The noise is the antenna's own at the highest gain. */
static bool is_better_reference(const struct sighting *sighting, const struct sighting *reference)
{
    if (isnan(antenna_db(reference) - reference->cn0_dbhz)) {
        return true;
    }
    return !isnan(antenna_db(sighting) - sighting->cn0_dbhz) &&
           (sighting->clipped != reference->clipped ? reference->clipped
                                                    : sighting->gain_db > reference->gain_db);
}

struct antenna_level history_level(const struct stored_beacon *stored,
                                   const struct sighting *sighting)
{
    const struct sighting *reference = &stored->reference;
    const double dbhz = reference->cn0_dbhz + antenna_db(sighting) - antenna_db(reference);
    if (!isnan(dbhz)) {
        return (struct antenna_level){.dbhz = dbhz, .is_lower_bound = sighting->clipped};
    }
    /* Among bursts whose gain is known, this one's was changing, and may have been low. */
    return (struct antenna_level){
        .dbhz = sighting->cn0_dbhz,
        .is_lower_bound =
            sighting->clipped || (!isnan(sighting->cn0_dbhz) && !isnan(antenna_db(reference)))};
}

void history_add_burst(struct stored_beacon *stored, const struct beacon *beacon,
                       const struct fix *fix, const struct watch *watch)
{
    const double clock_s = beacon->last_heard.clock_s;
    double gap_s = NAN;
    if (stored->beacon.number != beacon->number) {
        stored->history_count = 0;
        stored->missed_count = 0;
    } else {
        gap_s = clock_s - stored->beacon.last_heard.clock_s;
        close_gap(stored, clock_s,
                  schedule_next(&beacon->message, clock_s - beacon->first_heard.clock_s, gap_s),
                  watch);
    }
    if (stored->history_count == HISTORY_BURSTS) {
        memmove(stored->history, stored->history + 1,
                --stored->history_count * sizeof *stored->history);
    }
    /* Through a satellite, neither a level nor a miss says how near the beacon is. */
    const bool is_direct = !beacon->frame.relayed;
    const struct sighting sighting = {
        .heard = beacon->last_heard,
        .cn0_dbhz = is_direct ? beacon->frame.cn0_dbhz : NAN,
        .level_dbfs = is_direct ? beacon->frame.level_dbfs : NAN,
        .clipped = is_direct && beacon->frame.clipped,
        .gain_db = beacon->gain_db,
        .frequency_hz = is_direct ? beacon->frame.frequency_hz : NAN,
        .place = message_place(&beacon->message),
        .station = fix_usable_place(fix),
    };
    if (stored->history_count == 0 || is_better_reference(&sighting, &stored->reference)) {
        stored->reference = sighting;
    }
    stored->history[stored->history_count++] = sighting;
    stored->beacon = *beacon;
    stored->fix = *fix;
    stored->expected.passed = 0;
    expect_after(stored, clock_s, gap_s);
    stored->repetition = stored->expected.repetition;
    if (!is_direct) {
        stored->expected.clock_s = NAN;
    }
}
