#include "apps/hub/clock_check.h"
#include "tests/unit.h"

#define START_S 1.8e9

/* Returns the error of the record's time once it is corrected. */
static double send(struct clock_check *check, enum stamp stamp, double made_s, double ahead_s,
                   double delay_s)
{
    struct moment time = moment_unknown();
    time.utc_s = START_S + made_s + ahead_s;
    clock_check_observe(check, stamp, time.utc_s, START_S + made_s + delay_s);
    clock_check_correct(check, stamp, START_S + made_s + delay_s, &time);
    return time.utc_s - START_S - made_s;
}

static void a_second_either_way_is_left_alone(void **state)
{
    (void)state;
    for (int ahead_s = -1; ahead_s <= 1; ahead_s++) {
        struct clock_check check = {0};
        for (int i = 0; i < 20; i++) {
            assert_true(send(&check, STAMP_OF_STATUS, 30.0 * i, ahead_s, 0.25 * (i % 3)) ==
                        ahead_s);
            assert_true(send(&check, STAMP_OF_FRAME, 30.0 * i + 7, ahead_s, 0.5 + i % 4) ==
                        ahead_s);
            assert_int_equal(check.verdict, CLOCK_GOOD);
        }
    }
}

static void any_other_clock_is_put_right_by_its_second_status(void **state)
{
    (void)state;
    static const double leads_s[] = {3, -3, 30, -30, 3600, -86400};
    for (size_t i = 0; i < sizeof leads_s / sizeof *leads_s; i++) {
        struct clock_check check = {0};
        send(&check, STAMP_OF_STATUS, 0, leads_s[i], 0.1);
        send(&check, STAMP_OF_FRAME, 10, leads_s[i], 1);
        send(&check, STAMP_OF_STATUS, 30, leads_s[i], 0.1);
        assert_near(send(&check, STAMP_OF_FRAME, 60, leads_s[i], 2), 0, 0.2);
        assert_int_equal(check.verdict, CLOCK_OFF);
        assert_true(send(&check, STAMP_OF_STATUS, 90, 0, 0.1) == 0);
        assert_int_equal(check.verdict, CLOCK_GOOD);
    }
}

static void a_backlog_keeps_its_times_however_slowly_it_comes(void **state)
{
    (void)state;
    for (int ahead_s = 0; ahead_s >= -600; ahead_s -= 600) {
        struct clock_check check = {0};
        send(&check, STAMP_OF_STATUS, 0, ahead_s, 0);
        send(&check, STAMP_OF_STATUS, 30, ahead_s, 0);
        for (int i = 1; i < 100; i++) {
            assert_true(
                send(&check, STAMP_OF_STATUS, 60.0 * i, ahead_s, 7000 + 5.0 * i - 60.0 * i) == 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_second_either_way_is_left_alone),
        cmocka_unit_test(any_other_clock_is_put_right_by_its_second_status),
        cmocka_unit_test(a_backlog_keeps_its_times_however_slowly_it_comes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
