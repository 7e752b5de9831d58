#include "tests/locate/trial.h"
#include "tests/unit.h"

enum { TRIALS = 6 };

static struct sky_reception *receptions_of(const struct trial *trial)
{
    return BUFFER_ITEMS(&trial->evidence.relayed, struct sky_reception);
}

static struct location assert_located(struct trial *trial)
{
    struct location location;
    assert_int_equal(locate(&trial->evidence, &trial->orbits, &location), SKY_LOCATED);
    assert_true(trial_error_m(trial, &location) < 2 * location.uncertainty_m);
    trial_free(trial);
    return location;
}

static void three_copies_of_one_burst_are_enough(void **state)
{
    (void)state;
    struct synth_random random = {1};
    for (int i = 0; i < TRIALS; i++) {
        struct trial trial = sky_trial(&(struct sky_scenario){1, 3, 3, .stations = 1}, &random);
        const struct location location = assert_located(&trial);
        assert_int_equal(location.evidence.satellites, 3);
        assert_false(location.is_moving);
    }
}

static void two_copies_of_one_burst_give_only_candidates(void **state)
{
    (void)state;
    struct synth_random random = {2};
    for (int i = 0; i < TRIALS; i++) {
        struct trial trial = sky_trial(&(struct sky_scenario){1, 2, 2, .stations = 1}, &random);
        /* A second antenna's copy of one of them checks nothing. */
        struct sky_reception *reception = receptions_of(&trial);
        reception->copies[reception->copy_count++] = reception->copies[0];
        reception->copies[2].delay_s += 5e-6;
        struct location location;
        assert_int_equal(locate(&trial.evidence, &trial.orbits, &location), SKY_UNSETTLED);
        assert_false(location_has_place(&location));
        assert_true(isnan(location.uncertainty_m));
        assert_int_equal(location.evidence.copies, 2);
        assert_true(location.candidate_count >= 2);
        assert_true(location.candidates[0].probability >= location.candidates[1].probability);
        trial_free(&trial);
    }
}

static void two_copies_are_enough_over_time_or_at_several_stations(void **state)
{
    (void)state;
    struct synth_random random = {3};
    struct trial trial = sky_trial(&(struct sky_scenario){20, 2, 2, .stations = 1}, &random);
    assert_int_equal(assert_located(&trial).evidence.bursts, 20);
    trial = sky_trial(&(struct sky_scenario){1, 2, 2, .stations = 3}, &random);
    const struct location_evidence evidence = assert_located(&trial).evidence;
    assert_int_equal(evidence.stations, 3);
    assert_int_equal(evidence.bursts, 1);
}

static void a_false_copy_is_set_aside(void **state)
{
    (void)state;
    struct synth_random random = {4};
    for (int i = 0; i < TRIALS; i++) {
        struct trial trial = sky_trial(&(struct sky_scenario){1, 4, 4, .false_share = 1}, &random);
        const struct location_evidence evidence = assert_located(&trial).evidence;
        assert_int_equal(evidence.copies, 4);
        assert_int_equal(evidence.rejected_copies, 1);
    }
}

static void a_beacon_that_moves_is_noticed_and_followed(void **state)
{
    (void)state;
    static const double speeds_m_per_s[] = {8, 30, 220};
    struct synth_random random = {5};
    for (size_t i = 0; i < sizeof speeds_m_per_s / sizeof *speeds_m_per_s; i++) {
        struct trial trial =
            sky_trial(&(struct sky_scenario){8, 5, 5, .speed_m_per_s = speeds_m_per_s[i]}, &random);
        const struct location location = assert_located(&trial);
        assert_true(location.is_moving);
        assert_near(location.speed_m_per_s, speeds_m_per_s[i], 2 + 0.05 * speeds_m_per_s[i]);
    }
}

static void a_beacon_that_was_carried_elsewhere_is_found_there(void **state)
{
    (void)state;
    struct synth_random random = {6};
    struct trial before = sky_trial(&(struct sky_scenario){10, 5, 5, .stations = 1}, &random);
    struct trial after = sky_trial(&(struct sky_scenario){1, 4, 4, .orbit_age_s = 86400}, &random);
    for (size_t i = 0; i < 10; i++) {
        receptions_of(&before)[i].station = 1;
        BUFFER_ADD(&after.evidence.relayed, &receptions_of(&before)[i]);
    }
    assert_int_equal(assert_located(&after).evidence.bursts, 1);
    trial_free(&before);
}

static void a_clock_that_is_an_hour_out_gives_no_place(void **state)
{
    (void)state;
    struct synth_random random = {7};
    for (unsigned i = 0; i < TRIALS; i++) {
        struct trial trial = sky_trial(
            &(struct sky_scenario){1 + 2 * i, 2 + i % 3, 2 + i % 3, .clock_ahead_s = 3600},
            &random);
        struct location location;
        assert_int_not_equal(locate(&trial.evidence, &trial.orbits, &location), SKY_LOCATED);
        trial_free(&trial);
    }
}

static void old_orbits_widen_the_radius_and_then_give_none(void **state)
{
    (void)state;
    const struct tally fresh =
        run_trials(&(struct sky_scenario){1, 5, 5, .stations = 1}, NULL, TRIALS, 8);
    struct sky_scenario scenario = {1, 5, 5, .orbit_age_s = 40 * 86400};
    assert_true(run_trials(&scenario, NULL, TRIALS, 8).radius_m > 2 * fresh.radius_m);
    struct synth_random random = {8};
    struct trial trial = sky_trial(&scenario, &random);
    assert_true(assert_located(&trial).evidence.has_stale_orbits);

    scenario.orbit_age_s = 200 * 86400;
    trial = sky_trial(&scenario, &random);
    struct location location;
    assert_int_equal(locate(&trial.evidence, &trial.orbits, &location), SKY_NO_ORBITS);
    assert_int_equal(location.method, LOCATION_NONE);
    trial_free(&trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_copies_of_one_burst_are_enough),
        cmocka_unit_test(two_copies_of_one_burst_give_only_candidates),
        cmocka_unit_test(two_copies_are_enough_over_time_or_at_several_stations),
        cmocka_unit_test(a_false_copy_is_set_aside),
        cmocka_unit_test(a_beacon_that_moves_is_noticed_and_followed),
        cmocka_unit_test(a_beacon_that_was_carried_elsewhere_is_found_there),
        cmocka_unit_test(a_clock_that_is_an_hour_out_gives_no_place),
        cmocka_unit_test(old_orbits_widen_the_radius_and_then_give_none)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
