/* The adaptive gain, driven through hours of a model of the air. */
#include "apps/sources/gain/gain_control.h"
#include "apps/sources/radio/tuner.h"
#include "apps/sources/source.h"
#include "dsp/arithmetic.h"
#include "tests/unit.h"

#include <rtl-sdr.h>

#define START_DB 40.2
#define ROUNDING_DBFS (-49.9)
#define NOISE_CREST_DB 6.0
#define BAND_SHARE 0.1
#define OFF (-INFINITY)

/* Levels are in dBFS at the starting gain. */
static struct {
    struct gain_control control;
    double noise_dbfs;
    bool ignores_gain;
    bool is_behind;
    unsigned steps;
    unsigned steps_in_bursts;
} site;

static int set_up(void **state)
{
    (void)state;
    const struct gain_steps steps = tuner_gain_steps(RTLSDR_TUNER_R820T);
    gain_control_start(&site.control, &steps, DEFAULT_GAIN_DB);
    site.noise_dbfs = -26;
    site.ignores_gain = site.is_behind = false;
    site.steps = site.steps_in_bursts = 0;
    return 0;
}

static double gain_db(void)
{
    return site.control.steps.db[site.control.step];
}

static double power_at_gain(double level_dbfs)
{
    return pow(10, (level_dbfs + (site.ignores_gain ? 0 : gain_db() - START_DB)) / 10);
}

static void pass(double seconds, double in_band_dbfs, double outside_dbfs)
{
    for (long i = lround(seconds / GAIN_READING_S); i > 0; i--) {
        const double noise = power_at_gain(site.noise_dbfs) + 4 * pow(10, ROUNDING_DBFS / 10);
        const double in_band = power_at_gain(in_band_dbfs);
        const double signals = in_band + power_at_gain(outside_dbfs);
        const struct gain_reading reading = {
            .peak_dbfs = decibels(signals + noise * pow(10, NOISE_CREST_DB / 10)),
            .power_dbfs = decibels(signals + noise),
            .band_dbfs = decibels(in_band + BAND_SHARE * noise),
            .margin_db = decibels(noise) - ROUNDING_DBFS};
        const bool stepped = gain_control_update(&site.control, &reading, !site.is_behind);
        site.steps += stepped;
        site.steps_in_bursts += stepped && in_band > 0;
    }
}

static void rest(double seconds)
{
    pass(seconds, OFF, OFF);
}

/* Returns whether it clipped. */
static bool send_burst(double length_s, double period_s, double level_dbfs)
{
    const bool clips = power_at_gain(level_dbfs) >= 1;
    pass(length_s, level_dbfs, OFF);
    rest(0.7);
    site.control.frame_s = site.control.now_s;
    rest(period_s - length_s - 0.7);
    return clips;
}

static double seconds_until_gain(double wanted_db)
{
    const double began_s = site.control.now_s;
    while (gain_db() != wanted_db && site.control.now_s < began_s + 7200) {
        rest(GAIN_READING_S);
    }
    return site.control.now_s - began_s;
}

static void a_sound_gain_stays_through_bursts_and_pulses(void **state)
{
    (void)state;
    for (int i = 0; i < 100; i++) {
        send_burst(0.5, 20, -3);
        pass(1, OFF, 20);
        rest(10);
        pass(0.1, 20, OFF);
        rest(10);
    }
    assert_int_equal(site.steps, 0);
}

static void it_rises_only_as_far_as_the_noise_needs_and_falls_back(void **state)
{
    (void)state;
    site.noise_dbfs = -38;
    rest(3600);
    assert_int_equal(site.steps, 1);
    assert_true(gain_db() > START_DB + 2 && gain_db() < START_DB + 6);
    site.noise_dbfs = -80;
    assert_true(seconds_until_gain(49.6) < 10);
    rest(3600);
    assert_int_equal(site.steps, 2);
    site.noise_dbfs = -24;
    assert_near(seconds_until_gain(START_DB), 600, 10);
}

static void noise_that_comes_and_goes_causes_no_hunting(void **state)
{
    (void)state;
    for (int i = 0; i < 200; i++) {
        site.noise_dbfs = i % 2 == 0 ? -45 : -22;
        rest(30);
    }
    assert_in_range(site.steps, 1, 3);
}

static void a_passing_signal_of_any_strength_is_ridden_out(void **state)
{
    for (int level_dbfs = 1; level_dbfs <= 70; level_dbfs += 3) {
        for (int seconds = 2; seconds < 3000; seconds *= 4) {
            set_up(state);
            rest(10);
            pass(seconds, OFF, level_dbfs);
            assert_true(seconds < 8 || power_at_gain(level_dbfs) < 1 || gain_db() == 0);
            assert_in_range(site.steps, 1, 3);
            assert_true(seconds_until_gain(START_DB) < 30);
        }
    }
}

static void a_signal_that_keeps_returning_is_waited_for(void **state)
{
    (void)state;
    for (int i = 0; i < 100; i++) {
        pass(5, OFF, 10);
        rest(55);
    }
    assert_in_range(site.steps, 1, 7);
    assert_true(seconds_until_gain(START_DB) < 90);
}

static void a_searcher_gets_a_level_all_the_way_in_and_the_gain_back_after(void **state)
{
    static const double schedules_s[][2] = {{0.5, 5}, {0.5, 28.5}, {0.5, 52.5},
                                            {1, 5},   {1, 35},     {1, 125}};
    for (size_t i = 0; i < sizeof schedules_s / sizeof schedules_s[0]; i++) {
        set_up(state);
        rest(10);
        bool clipped = false;
        for (int level_dbfs = -21; level_dbfs < 38; level_dbfs += 2) {
            const bool clips = send_burst(schedules_s[i][0], schedules_s[i][1], level_dbfs);
            assert_false(clips && clipped);
            clipped = clips;
        }
        for (int j = 0; j < 100; j++) {
            assert_false(send_burst(schedules_s[i][0], schedules_s[i][1], 37));
        }
        assert_in_range(site.steps, 3, 4);
        assert_int_equal(site.steps_in_bursts, 0);
        assert_true(seconds_until_gain(START_DB) < (schedules_s[i][0] < 1 ? 75 : 145));
    }
}

static void a_rise_waits_for_a_burst_to_end_or_for_the_next_frame_of_a_weak_one(void **state)
{
    for (int tenths = 1; tenths < 25; tenths++) {
        set_up(state);
        site.noise_dbfs = -38;
        rest(tenths * 0.1 + 0.5);
        pass(1, -40, OFF);
        rest(3);
        assert_int_equal(site.steps, 1);
        assert_int_equal(site.steps_in_bursts, 0);
    }
    set_up(state);
    send_burst(0.5, 10, -70);
    site.noise_dbfs = -38;
    rest(40);
    assert_int_equal(site.steps, 0);
    send_burst(0.5, 1.5, -70);
    assert_int_equal(site.steps, 1);
    assert_int_equal(site.steps_in_bursts, 0);
}

static void a_backlog_delays_a_step_a_while_unless_the_overload_goes_on(void **state)
{
    (void)state;
    site.is_behind = true;
    rest(5);
    send_burst(0.5, 10, 5);
    assert_int_equal(site.steps, 0);
    rest(1);
    assert_int_equal(site.steps, 1);
    rest(5);
    pass(1.6, OFF, 25);
    assert_int_equal(site.steps, 2);
}

static void a_gain_with_no_effect_is_left_alone(void **state)
{
    site.ignores_gain = true;
    rest(5);
    for (int i = 0; i < 600; i++) {
        send_burst(0.5, 5, 2);
    }
    assert_int_equal(site.steps, 3);
    assert_near(gain_db(), START_DB, 0);

    /* Where that cannot be told from a dead antenna or a deep overload, it stops at the end. */
    for (int is_loud = 0; is_loud <= 1; is_loud++) {
        set_up(state);
        site.ignores_gain = true;
        site.noise_dbfs = is_loud ? 10 : -60;
        rest(7200);
        assert_in_range(site.steps, 1, 3);
    }
}

static void a_burst_has_a_gain_only_if_one_held_throughout(void **state)
{
    (void)state;
    struct timeline log = {0};
    assert_true(isnan(timeline_steady_value(&log, 0, 1)));
    timeline_mark(&log, 0, 40);
    timeline_mark(&log, 50, NAN);
    timeline_mark(&log, 52, 20);
    assert_near(timeline_steady_value(&log, -0.1, 0.4), 40, 0);
    assert_near(timeline_steady_value(&log, 49, 49.9), 40, 0);
    assert_true(isnan(timeline_steady_value(&log, 49.5, 50.5)) &&
                isnan(timeline_steady_value(&log, 51.5, 52.5)));
    assert_near(timeline_steady_value(&log, 52, 53), 20, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_sound_gain_stays_through_bursts_and_pulses, set_up),
        cmocka_unit_test_setup(it_rises_only_as_far_as_the_noise_needs_and_falls_back, set_up),
        cmocka_unit_test_setup(noise_that_comes_and_goes_causes_no_hunting, set_up),
        cmocka_unit_test(a_passing_signal_of_any_strength_is_ridden_out),
        cmocka_unit_test_setup(a_signal_that_keeps_returning_is_waited_for, set_up),
        cmocka_unit_test(a_searcher_gets_a_level_all_the_way_in_and_the_gain_back_after),
        cmocka_unit_test(a_rise_waits_for_a_burst_to_end_or_for_the_next_frame_of_a_weak_one),
        cmocka_unit_test_setup(a_backlog_delays_a_step_a_while_unless_the_overload_goes_on, set_up),
        cmocka_unit_test_setup(a_gain_with_no_effect_is_left_alone, set_up),
        cmocka_unit_test(a_burst_has_a_gain_only_if_one_held_throughout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
