/* The radius must hold the beacon 92 to 98 times in 100. */
#include "tests/locate/trial.h"
#include "tests/unit.h"

/* The share that is held then has a standard deviation of 1 %. */
enum { TRIALS = 500 };

static void assert_honest(struct tally tally, double least_located_share)
{
    assert_true(tally.located >= least_located_share * tally.trials);
    assert_near((double)tally.held / tally.located, 0.95, 0.03);
    assert_true(tally.wild <= tally.located / 100);
}

static void one_burst(void **state)
{
    (void)state;
    const struct tally tally =
        run_trials(&(struct sky_scenario){1, 3, 5, .speed_m_per_s = NAN}, NULL, TRIALS, 1);
    assert_honest(tally, 0.93);
    assert_true(tally.median_m < 3.3e3);
}

static void one_burst_with_old_elements(void **state)
{
    (void)state;
    const struct sky_scenario scenario = {1, 3, 5, .speed_m_per_s = NAN, .orbit_age_s = 30 * 86400};
    assert_honest(run_trials(&scenario, NULL, TRIALS, 2), 0.9);
}

static void two_copies_of_each_burst(void **state)
{
    (void)state;
    assert_honest(
        run_trials(&(struct sky_scenario){12, 2, 2, .speed_m_per_s = NAN}, NULL, TRIALS, 3), 0.7);
}

static void levels(void **state)
{
    (void)state;
    const struct tally tally =
        run_trials(NULL, &(struct ground_scenario){.masts = 4, .cars = 1}, TRIALS, 4);
    assert_honest(tally, 1);
    assert_near((double)tally.held_by_area / tally.located, 0.95, 0.03);
}

static void bearings(void **state)
{
    (void)state;
    assert_honest(run_trials(NULL, &(struct ground_scenario){.cars = 1, .bearings = 4}, TRIALS, 5),
                  1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_burst),
                                       cmocka_unit_test(one_burst_with_old_elements),
                                       cmocka_unit_test(two_copies_of_each_burst),
                                       cmocka_unit_test(levels), cmocka_unit_test(bearings)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
