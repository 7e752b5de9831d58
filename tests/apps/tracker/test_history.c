/* What the tracker makes of a drive: the route, and the bursts that were missed along it. */
#include "apps/tracker/tracker.h"
#include "decoder/decode.h"
#include "tests/unit.h"

#include <stdio.h>

/* Northwards, at 22 m/s. */
#define DEGREES_PER_S 0.0002

static struct {
    struct tracker *tracker;
    int now_s;
    enum fix_state fix;
    bool receiving;
    struct message message;
    struct frame frame;
    double gain_db;
} car;

static struct track track;

static void ignore(void *context, const struct record *record)
{
    (void)context, (void)record;
}

static int set_out(void **state)
{
    (void)state;
    car.tracker =
        tracker_create(&(struct tracker_config){.forget_after_s = 3600, .on_record = ignore});
    car.now_s = 0;
    car.fix = FIX_FRESH;
    car.receiving = true;
    car.frame = (struct frame){.complete = true, .bursts = 1};
    return message_from_hex(&car.message, "901618C0012BA3C2EA747798A35B33") ? 0 : 1;
}

static int come_home(void **state)
{
    (void)state;
    tracker_destroy(car.tracker);
    return 0;
}

static struct record record_now(enum record_type type)
{
    struct record record = record_begin(type, moment_unknown(), NULL);
    record.time.offset_s = car.now_s;
    struct fix fix = fix_at_place((struct place){car.now_s * DEGREES_PER_S, 10});
    fix.state = car.fix;
    record_set_fix(&record, fix);
    return record;
}

static void drive_until(int time_s)
{
    while (car.now_s < time_s) {
        car.now_s++;
        const struct status status = {.receiving = car.receiving};
        struct record record = record_now(RECORD_STATUS);
        record.status = &status;
        tracker_tick(car.tracker, &record, 0);
    }
}

static void hear_at(int time_s)
{
    drive_until(time_s);
    struct record record = record_now(RECORD_FRAME);
    record.frame = &car.frame;
    record.message = &car.message;
    record.gain_db = car.gain_db;
    tracker_execute(car.tracker, &record);
}

static size_t missed_count(void)
{
    assert_true(shelf_next_place(tracker_tracks(car.tracker), &(uint64_t){0}, &track));
    return track.history.missed_count;
}

static void history_is_bounded_and_ends_when_the_beacon_is_forgotten(void **state)
{
    (void)state;
    for (int i = 0; i < HISTORY_RECEPTIONS + 5; i++) {
        hear_at(50 * i);
    }
    assert_int_equal(missed_count(), 0);
    assert_int_equal(track.history.entry_count, HISTORY_RECEPTIONS);
    assert_near(track.history.entries[0].time.clock_s, 250, 0);
    hear_at(car.now_s + 3601);
    assert_int_equal(missed_count(), 0);
    assert_int_equal(track.history.entry_count, 1);
}

static void a_miss_is_marked_where_the_station_was_once_it_is_overdue(void **state)
{
    (void)state;
    hear_at(20);
    hear_at(72);
    uint64_t cursor = 0;
    assert_true(shelf_next_change(tracker_tracks(car.tracker), &cursor, &track));
    drive_until(125);
    assert_false(shelf_next_change(tracker_tracks(car.tracker), &cursor, &track));
    drive_until(130);
    assert_true(shelf_next_change(tracker_tracks(car.tracker), &cursor, &track));
    assert_near(track.history.missed[0].clock_s, 122, 1e-6);
    assert_near(track.history.missed[0].place.latitude_deg, 122 * DEGREES_PER_S, 1e-9);

    car.fix = FIX_STALE;
    hear_at(219);
    assert_int_equal(missed_count(), 2);
    assert_true(isnan(track.history.missed[1].place.latitude_deg));
    assert_near(track.history.entries[1].station.latitude_deg, 72 * DEGREES_PER_S, 1e-9);
    assert_true(isnan(track.history.entries[2].station.latitude_deg));

    drive_until(10000);
    assert_int_equal(missed_count(), 2 + HISTORY_MISSES_IN_A_ROW);
}

static void nothing_is_missed_while_the_radio_is_away(void **state)
{
    (void)state;
    hear_at(20);
    car.receiving = false;
    drive_until(150);
    car.receiving = true;
    hear_at(220);
    assert_int_equal(missed_count(), 1);
    assert_near(track.history.missed[0].clock_s, 170, 1e-6);
}

static void misses_are_taken_back_when_the_beacon_had_only_slowed_down(void **state)
{
    (void)state;
    car.message.generation = GENERATION_SGB;
    hear_at(10);
    hear_at(40);
    drive_until(150);
    assert_int_equal(missed_count(), 3);
    hear_at(162);
    assert_int_equal(missed_count(), 0);
    assert_near(track.history.repetition.period_s, 120, 0);
}

static void a_long_route_is_thinned_and_keeps_its_ends_and_its_gap(void **state)
{
    (void)state;
    drive_until(101);
    car.fix = FIX_STALE;
    drive_until(200);
    car.fix = FIX_FRESH;
    drive_until(2 * TRAIL_POINTS);
    struct route_point point;
    double last_s = 0;
    size_t count = 0;
    for (uint64_t cursor = 0; tracker_next_point(car.tracker, &cursor, &point); count++) {
        const double time_s = point.visit.clock_s;
        assert_true(count > 0 ? time_s > last_s : time_s == 1);
        assert_false(time_s > 101 && time_s <= 200);
        assert_int_equal(point.starts_segment, count == 0 || (last_s <= 101 && time_s > 200));
        last_s = time_s;
    }
    assert_in_range(count, TRAIL_POINTS / 2, TRAIL_POINTS);
    assert_near(last_s, 2 * TRAIL_POINTS, 0);
}

static void self_tests_do_not_push_a_distress_off_the_list_of_alerts(void **state)
{
    (void)state;
    for (int beacon = 1; beacon <= TRACKER_ALERTS + 10; beacon++) {
        hear_at(0);
        snprintf(car.message.hex_id, sizeof car.message.hex_id, "%d", beacon);
        car.message.category = CATEGORY_SELF_TEST;
    }
    static struct kept_alert alert;
    uint64_t cursor = 0;
    for (uint64_t i = 1; i <= TRACKER_ALERTS; i++) {
        assert_true(shelf_next_change(tracker_alerts(car.tracker), &cursor, &alert));
        assert_int_equal(alert.beacon.number, i == 1 ? 1 : i + 10);
    }
    assert_false(shelf_next_change(tracker_alerts(car.tracker), &cursor, &alert));
}

#define DRIVE(test) cmocka_unit_test_setup_teardown(test, set_out, come_home)

static struct antenna_level hear_level(double cn0_dbhz, double level_dbfs, double gain_db,
                                       bool clipped)
{
    car.frame.cn0_dbhz = cn0_dbhz;
    car.frame.level_dbfs = level_dbfs;
    car.frame.clipped = clipped;
    car.gain_db = gain_db;
    hear_at(car.now_s + 50);
    assert_int_equal(missed_count(), 0);
    return history_level(&track.history.reference,
                         &track.history.entries[track.history.entry_count - 1]);
}

static void assert_level(struct antenna_level level, double dbhz, bool is_lower_bound)
{
    assert_near(level.dbhz, dbhz, 1e-9);
    assert_int_equal(level.is_lower_bound, is_lower_bound);
}

static void the_level_goes_on_rising_where_a_lower_gain_makes_cn0_fall(void **state)
{
    (void)state;
    assert_level(hear_level(80, -6, 40, false), 80, false);
    assert_level(hear_level(87, 1, 40, true), 87, true);
    assert_level(hear_level(84, -15, 20, false), 91, false);
    assert_level(hear_level(70, -30, 0, false), 96, false);
    assert_level(hear_level(71, -29, NAN, false), 71, true);
}

static void levels_are_given_against_the_best_burst_or_are_cn0_with_no_gain(void **state)
{
    (void)state;
    assert_level(hear_level(60, -20, NAN, false), 60, false);
    assert_level(hear_level(50, 2, 40, true), 50, true);
    assert_level(hear_level(84, -15, 20, false), 84, false);
    assert_level(hear_level(80, -6, 40, false), 80, false);
    assert_level(history_level(&track.history.reference, &track.history.entries[2]), 91, false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DRIVE(history_is_bounded_and_ends_when_the_beacon_is_forgotten),
        DRIVE(a_miss_is_marked_where_the_station_was_once_it_is_overdue),
        DRIVE(nothing_is_missed_while_the_radio_is_away),
        DRIVE(misses_are_taken_back_when_the_beacon_had_only_slowed_down),
        DRIVE(a_long_route_is_thinned_and_keeps_its_ends_and_its_gap),
        DRIVE(self_tests_do_not_push_a_distress_off_the_list_of_alerts),
        DRIVE(the_level_goes_on_rising_where_a_lower_gain_makes_cn0_fall),
        DRIVE(levels_are_given_against_the_best_burst_or_are_cn0_with_no_gain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
