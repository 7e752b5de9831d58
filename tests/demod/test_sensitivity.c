/* One point on each curve of docs/performance.md, with floors about half a decibel under it. */
#include "tests/demod/yield.h"
#include "tests/unit.h"

static void single_fgb(void **state)
{
    (void)state;
    assert_true(whole_of("fgb --cn0 30 --trials 256") >= 231);
}

static void repeated_fgb(void **state)
{
    (void)state;
    assert_true(whole_of("fgb --cn0 26.5 --trials 48 --repeat 4") >= 42);
}

static void single_sgb(void **state)
{
    (void)state;
    assert_true(whole_of("sgb --cn0 28 --trials 20") >= 19);
}

static void single_sgb_self_test(void **state)
{
    (void)state;
    assert_true(whole_of("sgb --cn0 29.5 --trials 10 --self-test") >= 9);
}

static void single_sgb_through_a_satellite(void **state)
{
    (void)state;
    assert_true(whole_of("sgb --cn0 28.5 --trials 10 --satellite galileo") >= 9);
}

/* At the levels where the curves give 90 %. */
static void effort_is_shed_by_degrees(void **state)
{
    (void)state;
    assert_true(whole_of("sgb --cn0 28.5 --trials 40 --effort half") >= 35);
    assert_true(whole_of("sgb --cn0 31 --trials 40 --effort quarter") >= 32);
}

static void single_sgb_at_low_effort(void **state)
{
    (void)state;
    assert_true(whole_of("sgb --cn0 32.7 --trials 40 --effort low") >= 35);
}

static void too_weak_is_silent_not_wrong(void **state)
{
    (void)state;
    assert_true(whole_of("fgb --cn0 27 --trials 256") < 26);
    assert_true(whole_of("sgb --cn0 25 --trials 10") < 5);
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
