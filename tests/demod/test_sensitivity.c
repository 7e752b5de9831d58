/* One point on each curve of docs/performance.md, with floors about half a decibel under it. */
#include "tests/demod/curves.h"
#include "tests/unit.h"

static void expect_at_least(struct score score, unsigned whole)
{
    assert_in_range(score.whole, whole, score.sent);
    assert_int_equal(score.wrong, 0);
    assert_int_equal(score.twice, 0);
}

static void single_fgb(void **state)
{
    (void)state;
    expect_at_least(fgb_point(&(struct point){.cn0_dbhz = 30, .count = 256, .seed = 1}), 231);
}

static void repeated_fgb(void **state)
{
    (void)state;
    expect_at_least(fgb_repeats_point(&(struct point){.cn0_dbhz = 26.5, .count = 48, .seed = 1}),
                    42);
}

static void single_sgb(void **state)
{
    (void)state;
    const struct point point = {.cn0_dbhz = 28, .count = 20, .seed = 1, .modes = SEND_NORMAL};
    expect_at_least(sgb_point(&point, EFFORT_NORMAL), 19);
}

static void single_sgb_self_test(void **state)
{
    (void)state;
    const struct point point = {.cn0_dbhz = 29.5, .count = 10, .seed = 1, .modes = SEND_SELF_TESTS};
    expect_at_least(sgb_point(&point, EFFORT_NORMAL), 9);
}

static void single_sgb_through_a_satellite(void **state)
{
    (void)state;
    const struct point point = {
        .cn0_dbhz = 28.5, .count = 10, .seed = 1, .modes = SEND_NORMAL, .relayed = true};
    expect_at_least(sgb_point(&point, EFFORT_NORMAL), 9);
}

/* At the levels where the curves give 90 %. With a decibel less, each misses its floor. */
static void effort_is_shed_by_degrees(void **state)
{
    (void)state;
    struct point point = {.cn0_dbhz = 28.5, .count = 40, .seed = 2, .modes = SEND_NORMAL};
    expect_at_least(sgb_point(&point, EFFORT_HALF), 35);
    point.cn0_dbhz = 31;
    expect_at_least(sgb_point(&point, EFFORT_QUARTER), 35);
}

static void single_sgb_at_low_effort(void **state)
{
    (void)state;
    const struct point point = {.cn0_dbhz = 32.7, .count = 40, .seed = 1};
    expect_at_least(sgb_point(&point, EFFORT_LOW), 35);
}

static void too_weak_is_silent_not_wrong(void **state)
{
    (void)state;
    expect_at_least(fgb_point(&(struct point){.cn0_dbhz = 27, .count = 256, .seed = 1}), 0);
    expect_at_least(
        sgb_point(&(struct point){.cn0_dbhz = 25, .count = 10, .seed = 1}, EFFORT_NORMAL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(single_fgb),
        cmocka_unit_test(repeated_fgb),
        cmocka_unit_test(single_sgb),
        cmocka_unit_test(single_sgb_self_test),
        cmocka_unit_test(single_sgb_through_a_satellite),
        cmocka_unit_test(effort_is_shed_by_degrees),
        cmocka_unit_test(single_sgb_at_low_effort),
        cmocka_unit_test(too_weak_is_silent_not_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
