#include "apps/tracker/history.h"

#include <string.h>

/* From the start of a burst until the receiver has reported it. */
#define REPORT_DELAY_S 2.5

/* Many times the second between ticks: time has passed that was not in the input. */
#define CLOCK_JUMP_S 15.0

void watch_take(struct watch *watch, double clock_s, const struct fix *fix, bool is_receiving)
{
    const bool has_jumped = !(fabs(clock_s - watch->last_s) <= CLOCK_JUMP_S);
    if (has_jumped) {
        trail_break(&watch->trail);
    }
    trail_add(&watch->trail, clock_s, fix);
    watch->since_s = !is_receiving ? INFINITY
                     : has_jumped  ? clock_s
                                   : fmin(watch->since_s, clock_s);
    watch->last_s = clock_s;
}

void history_clear(struct history *history)
{
    history->entry_count = 0;
    history->missed_count = 0;
    history->last_s = NAN;
    history->expected.clock_s = NAN;
}

void history_add_miss(struct history *history, struct visit miss)
{
    if (history->missed_count > 0 &&
        miss.clock_s <= history->missed[history->missed_count - 1].clock_s) {
        return;
    }
    if (history->missed_count == HISTORY_MISSES) {
        memmove(history->missed, history->missed + 1, --history->missed_count * sizeof miss);
    }
    history->missed[history->missed_count++] = miss;
}

static void expect_after(struct history *history, const struct beacon *beacon, double clock_s,
                         double gap_s)
{
    struct expectation *expected = &history->expected;
    expected->repetition =
        beacon->is_test_alert
            ? (struct repetition){.period_s = NAN, .tolerance_s = NAN}
            : schedule_next(&beacon->message, clock_s - beacon->first_heard.clock_s, gap_s);
    expected->clock_s =
        expected->passed < HISTORY_MISSES_IN_A_ROW ? clock_s + expected->repetition.period_s : NAN;
}

/* Returns whether it counts as missed. */
static bool pass_expected(struct history *history, const struct beacon *beacon,
                          const struct watch *watch)
{
    const double clock_s = history->expected.clock_s;
    const bool was_receiving = clock_s >= watch->since_s;
    if (was_receiving) {
        history_add_miss(history, (struct visit){.clock_s = clock_s,
                                                 .place = trail_place_at(&watch->trail, clock_s)});
    }
    history->expected.passed++;
    expect_after(history, beacon, clock_s, history->expected.repetition.period_s);
    return was_receiving;
}

/* The scatter adds up from burst to burst, until one cannot be told from the next. */
static double overdue_at_s(const struct expectation *expected)
{
    const struct repetition repetition = expected->repetition;
    return expected->clock_s + REPORT_DELAY_S +
           fmin((expected->passed + 1) * repetition.tolerance_s, repetition.period_s / 2);
}

bool history_add_misses(struct history *history, const struct beacon *beacon, double clock_s,
                        const struct watch *watch)
{
    bool found = false;
    while (clock_s > overdue_at_s(&history->expected)) {
        found |= pass_expected(history, beacon, watch);
    }
    return found;
}

/* Settles what lies between the last burst and one at `clock_s`. The new one may show that the
 * beacon had slowed down, or was only late, and that nothing was missed after all. */
static void close_gap(struct history *history, const struct beacon *beacon, double clock_s,
                      const struct watch *watch)
{
    while (history->expected.clock_s < clock_s - history->expected.repetition.period_s / 2) {
        pass_expected(history, beacon, watch);
    }
    const double last_s = history->last_s;
    const struct repetition next =
        schedule_next(&beacon->message, clock_s - beacon->first_heard.clock_s, clock_s - last_s);
    const double margin_s = fmax(next.period_s, history->repetition.period_s) / 2;
    const bool is_next = clock_s - last_s <= next.period_s + next.tolerance_s;
    const double kept_until_s = is_next ? last_s : fmax(last_s, clock_s - margin_s);
    while (history->missed_count > 0 &&
           history->missed[history->missed_count - 1].clock_s > kept_until_s) {
        history->missed_count--;
    }
}

static double antenna_db(const struct history_entry *entry)
{
    return entry->level_dbfs - entry->gain_db;
}

/* The noise is the antenna's own at the highest gain. */
bool history_is_better_reference(const struct history_entry *entry,
                                 const struct history_entry *reference)
{
    if (isnan(antenna_db(reference) - reference->cn0_dbhz)) {
        return true;
    }
    return !isnan(antenna_db(entry) - entry->cn0_dbhz) &&
           (entry->clipped != reference->clipped ? reference->clipped
                                                 : entry->gain_db > reference->gain_db);
}

struct antenna_level history_level(const struct history_entry *reference,
                                   const struct history_entry *entry)
{
    if (reference->time.station != entry->time.station) {
        reference = entry;
    }
    const double dbhz = reference->cn0_dbhz + antenna_db(entry) - antenna_db(reference);
    if (!isnan(dbhz)) {
        return (struct antenna_level){.dbhz = dbhz, .is_lower_bound = entry->clipped};
    }
    /* Among bursts whose gain is known, this one's was changing, and may have been low. */
    return (struct antenna_level){.dbhz = entry->cn0_dbhz,
                                  .is_lower_bound =
                                      entry->clipped ||
                                      (!isnan(entry->cn0_dbhz) && !isnan(antenna_db(reference)))};
}

/* Through a satellite, a level does not say how near the beacon is. */
struct history_entry history_entry_of(const struct record *record)
{
    const struct frame *frame = record->frame;
    return (struct history_entry){
        .time = record->time,
        .station = record->station,
        .cn0_dbhz = frame->relayed ? NAN : frame->cn0_dbhz,
        .level_dbfs = frame->relayed ? NAN : frame->level_dbfs,
        .clipped = !frame->relayed && frame->clipped,
        .gain_db = record->gain_db,
        .frequency_hz = frame->frequency_hz,
        .place = PLACE_UNKNOWN,
    };
}

static void insert(struct history *history, const struct history_entry *entry, bool is_late)
{
    struct history_entry *entries = history->entries;
    if (history->entry_count == HISTORY_RECEPTIONS) {
        memmove(entries, entries + 1, --history->entry_count * sizeof *entry);
    }
    size_t place = history->entry_count++;
    for (; is_late && place > 0 && moment_age_s(&entries[place - 1].time, &entry->time) < 0;
         place--) {
        entries[place] = entries[place - 1];
    }
    entries[place] = *entry;
}

void history_add(struct history *history, const struct beacon *beacon,
                 const struct arrival *arrival, const struct watch *watch)
{
    struct history_entry entry = history_entry_of(arrival->record);
    entry.station_name = arrival->station_name;
    entry.place = message_place(arrival->is_late ? arrival->record->message : &beacon->message);
    if (history->entry_count == 0 || history_is_better_reference(&entry, &history->reference)) {
        history->reference = entry;
    }
    insert(history, &entry, arrival->is_late);
    if (!arrival->is_new || arrival->is_late) {
        return;
    }
    const double clock_s = entry.time.clock_s;
    close_gap(history, beacon, clock_s, watch);
    history->expected.passed = 0;
    expect_after(history, beacon, clock_s, clock_s - history->last_s);
    history->repetition = history->expected.repetition;
    history->last_s = clock_s;
    if (arrival->record->frame->relayed) { /* nor does a miss */
        history->expected.clock_s = NAN;
    }
}
