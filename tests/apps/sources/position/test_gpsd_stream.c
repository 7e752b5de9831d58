#include "apps/sources/position/gpsd.h"
#include "apps/sources/whereabouts.h"
#include "tests/unit.h"

#include <stdio.h>
#include <string.h>

static struct gpsd_stream stream;

static int reset(void **state)
{
    (void)state;
    memset(&stream, 0, sizeof stream);
    return 0;
}

static void report(double arrival_s, const char *members)
{
    char line[256];
    const int length = snprintf(line, sizeof line, "{\"class\":\"TPV\",%s}\r\n", members);
    for (int i = 0; i < length; i++) {
        gpsd_stream_execute(&stream, line + i, 1, arrival_s);
    }
}

static struct fix fix_at(double time_s)
{
    const struct neighbours points = track_neighbours(stream.points, stream.count, time_s);
    return fix_between(&points, time_s, 3);
}

static void a_past_moment_lies_between_two_fixes(void **state)
{
    (void)state;
    report(10, "\"mode\":3,\"lat\":60,\"lon\":179.9999,\"speed\":11,\"track\":90,\"eph\":7");
    report(11, "\"mode\":3,\"lat\":60,\"lon\":-179.9999,\"speed\":0.1,\"track\":17");
    assert_int_equal(fix_at(9).state, FIX_NONE);
    assert_near(fix_at(10.75).place.longitude_deg, -179.99995, 1e-9);
    assert_near(fix_at(10.75).course_deg, 90, 0);
    assert_near(fix_at(10.75).accuracy_m, 7, 0);
    assert_int_equal(fix_at(13.9).state, FIX_FRESH);
    assert_true(isnan(fix_at(13.9).course_deg));
    assert_int_equal(fix_at(14.1).state, FIX_STALE);
}

static void a_report_with_no_course_yet_takes_it_from_the_step(void **state)
{
    (void)state;
    report(0, "\"mode\":3,\"lat\":60.0001,\"lon\":10,\"speed\":11,\"track\":170");
    report(1, "\"mode\":3,\"lat\":60,\"lon\":10,\"speed\":11");
    assert_near(fix_at(1.5).course_deg, 180, 1e-6);
}

static void a_receiver_that_repeats_itself_goes_stale(void **state)
{
    (void)state;
    for (int second = 0; second < 6; second++) {
        report(second, "\"mode\":3,\"lat\":60,\"lon\":10,\"time\":\"2026-01-01T12:00:00.000Z\"");
    }
    assert_int_equal(fix_at(5).state, FIX_STALE);
    assert_near(fix_at(5).age_s, 5, 0);
}

static void a_place_without_a_fix_is_not_taken(void **state)
{
    (void)state;
    report(0, "\"mode\":2,\"lat\":60,\"lon\":10");
    report(1, "\"mode\":1,\"lat\":61,\"lon\":10");
    report(1, "\"mode\":3,\"status\":5,\"lat\":61,\"lon\":10");
    report(1, "\"mode\":3,\"lat\":91,\"lon\":10");
    report(1, "\"mode\":3,\"lat\":\"61\",\"lon\":10");
    report(2, "\"mode\":3,\"lat\":60,\"lon\":10");
    assert_int_equal(stream.count, 2);
    assert_int_equal(fix_at(1.5).state, FIX_STALE);
}

static void a_report_with_no_mode_yet_is_no_loss_of_the_fix(void **state)
{
    (void)state;
    report(0, "\"mode\":3,\"lat\":60,\"lon\":10");
    report(0.1, "\"mode\":0");
    report(1, "\"mode\":0,\"lat\":61,\"lon\":10,\"time\":\"2026-01-01T12:00:01.000Z\"");
    assert_int_equal(fix_at(2.9).state, FIX_FRESH);
    assert_near(fix_at(2.9).place.latitude_deg, 60, 0);
    assert_int_equal(fix_at(3.1).state, FIX_STALE);
}

static void a_place_with_a_huge_error_is_no_fix(void **state)
{
    (void)state;
    report(0, "\"mode\":3,\"lat\":60,\"lon\":10,\"eph\":9000");
    assert_near(fix_at(0).accuracy_m, 9000, 0);
    report(10, "\"mode\":3,\"lat\":61,\"lon\":10,\"eph\":4294967.295");
    report(11, "\"mode\":3,\"lat\":61,\"lon\":10");
    report(20, "\"mode\":3,\"lat\":61,\"lon\":10,\"epx\":3,\"epy\":1e999");
    report(30, "\"mode\":3,\"lat\":61,\"lon\":10,\"epy\":50000");
    report(40, "\"mode\":3,\"lat\":61,\"lon\":10,\"time\":\"2026-01-01T12:00:00Z\"");
    report(40, "\"mode\":3,\"lat\":61,\"lon\":10,\"time\":\"2026-01-01T12:00:00Z\",\"eph\":2e6");
    report(40.5, "\"mode\":3,\"lat\":0,\"lon\":0,\"eph\":5");
    assert_int_equal(stream.count, 1);
    report(41, "\"mode\":3,\"lat\":62,\"lon\":10,\"eph\":5");
    report(41.5, "\"mode\":3,\"lat\":63,\"lon\":10");
    assert_near(fix_at(41.5).place.latitude_deg, 63, 0);
}

static void a_second_receiver_counts_only_when_the_first_fails(void **state)
{
    (void)state;
    report(0, "\"device\":\"a\",\"mode\":3,\"lat\":60,\"lon\":10");
    report(0.2, "\"device\":\"b\",\"mode\":1");
    report(0.5, "\"device\":\"b\",\"mode\":3,\"lat\":61,\"lon\":10");
    assert_near(fix_at(1).place.latitude_deg, 60, 0);
    report(2.5, "\"device\":\"b\",\"mode\":3,\"lat\":61,\"lon\":10");
    assert_near(fix_at(3).place.latitude_deg, 61, 0);
}

static void lines_and_history_are_bounded(void **state)
{
    (void)state;
    for (int i = 0; i < GPSD_MAX_LINE_BYTES; i++) {
        gpsd_stream_execute(&stream, " ", 1, 0);
    }
    report(0, "\"mode\":3,\"lat\":60,\"lon\":10");
    assert_int_equal(stream.count, 0);
    for (int second = 0; second <= GPSD_HISTORY_POINTS; second++) {
        report(second, "\"mode\":3,\"lat\":60,\"lon\":10");
    }
    assert_int_equal(fix_at(0.5).state, FIX_NONE);
    assert_near(fix_at(GPSD_HISTORY_POINTS).age_s, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_past_moment_lies_between_two_fixes, reset),
        cmocka_unit_test_setup(a_report_with_no_course_yet_takes_it_from_the_step, reset),
        cmocka_unit_test_setup(a_receiver_that_repeats_itself_goes_stale, reset),
        cmocka_unit_test_setup(a_place_without_a_fix_is_not_taken, reset),
        cmocka_unit_test_setup(a_report_with_no_mode_yet_is_no_loss_of_the_fix, reset),
        cmocka_unit_test_setup(a_place_with_a_huge_error_is_no_fix, reset),
        cmocka_unit_test_setup(a_second_receiver_counts_only_when_the_first_fails, reset),
        cmocka_unit_test_setup(lines_and_history_are_bounded, reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
