/* Bursts that are damaged, crowded or badly received. */
#include "tests/demod/expect.h"

static void follows_the_drift_of_a_low_orbit(void **state)
{
    (void)state;
    struct reception *reception = reception_create(1);
    reception_add(reception, SYNTH_FGB_LONG, 33, 0.1)->drift_hz_per_s = -150;
    reception_add(reception, SYNTH_FGB_SHORT, 33, 0.7)->drift_hz_per_s = 150;
    reception_add(reception, SYNTH_SGB, 35, 1.3)->drift_hz_per_s = -150;
    reception_add(reception, SYNTH_SGB, 35, 2.4)->drift_hz_per_s = 80;
    expect_every_burst(reception);
    for (size_t i = 0; i < reception->sent_count; i++) {
        const struct synth_burst *burst = &reception->sent[i];
        assert_near(reception_find(reception, burst)->drift_hz_per_s, burst->drift_hz_per_s, 4);
    }
    free(reception);
}

/* Its alias, one chip rate away, then looks like an upright burst in the usual place. */
static void a_mirrored_sgb_is_not_taken_for_its_alias(void **state)
{
    (void)state;
    struct reception *reception = reception_create(13);
    reception->scene.center_hz += SGB_CHIP_RATE_HZ / 2;
    reception->scene.swap_iq = true;
    struct synth_burst *burst = reception_add(reception, SYNTH_SGB, 55, 0.2);
    burst->frequency_hz = BAND_CENTER_HZ + 700;
    expect_every_burst(reception);
    assert_true(reception->frames[0].inverted);
    assert_near(reception->frames[0].frequency_hz, burst->frequency_hz, 1);
    free(reception);
}

static void needs_no_carrier(void **state)
{
    (void)state;
    struct reception *reception = reception_create(2);
    /* The first has lost its carrier to the start of the capture. */
    reception_add(reception, SYNTH_FGB_LONG, 35, -FGB_CARRIER_S);
    reception_add(reception, SYNTH_FGB_LONG, 35, 0.5)->fgb.carrier_s = 0;
    reception_add(reception, SYNTH_FGB_SHORT, 35, 1.1)->fgb.carrier_s = 0.03;
    expect_every_burst(reception);
    free(reception);
}

static void a_long_message_that_stops_early_is_incomplete(void **state)
{
    (void)state;
    struct reception *reception = reception_create(3);
    for (unsigned i = 0; i < 6; i++) {
        reception_add(reception, SYNTH_FGB_LONG, 34 + 7 * i, 0.6 * i)->fgb.last_bit =
            FGB_SHORT_BITS;
    }
    reception->duration_s = reception_add(reception, SYNTH_FGB_LONG, 50, 3.6)->start_s + 0.46;
    reception_run(reception);
    struct score score = {0};
    reception_score(reception, &score);
    assert_int_equal(score.partial, 7);
    assert_int_equal(reception->frame_count, 7);
    free(reception);
}

static void a_poor_crystal_is_found_and_then_followed_to_weaker_bursts(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        struct reception *reception = reception_create(4);
        reception->scene.clock_error_ppm = 60 * sign;
        reception_add(reception, SYNTH_FGB_LONG, 34, 0.1);
        reception_add(reception, SYNTH_SGB, 35, 2.6);
        reception_add(reception, SYNTH_SGB, 29, 3.8);
        expect_every_burst(reception);
        free(reception);
    }
}

/* The later burst alone would explain the rise in power that calls for the wider search. */
static void a_burst_off_frequency_is_heard_just_before_one_in_place(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 4; i++) {
        struct reception *reception = reception_create(40 + i);
        reception_add(reception, SYNTH_SGB, 37, 2.3)->frequency_hz += 9e3;
        reception_add(reception, SYNTH_SGB, i % 2 == 0 ? 40 : 48, 2.55 + 0.05 * i);
        expect_every_burst(reception);
        free(reception);
    }
}

static void a_burst_that_was_cut_is_not_taken_for_the_quiet_band(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 4; i++) {
        struct reception *reception = reception_create(50 + i);
        reception_add(reception, SYNTH_SGB, 45, -0.15);
        struct synth_burst *burst = reception_add(reception, SYNTH_SGB, 36, 0.95 + 0.32 * i);
        burst->frequency_hz -= 9e3;
        reception_run(reception);
        assert_non_null(reception_find(reception, burst));
        free(reception);
    }
}

/* An SGB also correlates a chip rate away, with its polarity inverted. */
static void a_crystal_beyond_the_search_gives_no_false_measurement(void **state)
{
    (void)state;
    const double errors_ppm[] = {70, -85, 110};
    for (size_t i = 0; i < sizeof errors_ppm / sizeof errors_ppm[0]; i++) {
        struct reception *reception = reception_create(11 + i);
        reception->scene.clock_error_ppm = errors_ppm[i];
        const struct synth_burst *burst = reception_add(reception, SYNTH_SGB, 50, 0.1);
        expect_every_burst(reception);
        assert_false(reception->frames[0].inverted);
        assert_near(reception->frames[0].frequency_hz,
                    synth_apparent_hz(&reception->scene, burst->frequency_hz), 5);
        free(reception);
    }
}

static void swapped_i_and_q_are_undone(void **state)
{
    (void)state;
    struct reception *reception = reception_create(5);
    reception->scene.swap_iq = true;
    reception_add(reception, SYNTH_FGB_LONG, 34, 0.1);
    reception_add(reception, SYNTH_SGB, 36, 0.7);
    expect_every_burst(reception);
    for (size_t i = 0; i < 2; i++) {
        const struct frame *frame = reception_find(reception, &reception->sent[i]);
        assert_true(frame->inverted);
        assert_near(frame->frequency_hz, reception->sent[i].frequency_hz, 1);
    }
    free(reception);
}

static void a_burst_that_clips_gives_one_frame(void **state)
{
    (void)state;
    struct reception *reception = reception_create(6);
    reception_add(reception, SYNTH_FGB_LONG, 100, 0.1);
    reception_add(reception, SYNTH_SGB, 100, 0.9);
    reception->duration_s = 3.5;
    expect_every_burst(reception);
    assert_near(reception_find(reception, reception->sent)->frequency_hz,
                reception->sent->frequency_hz, 1);
    assert_true(reception->stats.clipped_samples > reception->stats.samples / 3);
    assert_true(reception->stats.rejected[REJECTION_DUPLICATE] > 0);
    free(reception);
}

static void the_images_of_clipped_bursts_give_no_frames(void **state)
{
    (void)state;
    struct reception *reception = reception_create(14);
    reception->effort = EFFORT_FGB_ONLY;
    for (unsigned i = 0; i < 10; i++) {
        reception_add(reception, i % 2 == 0 ? SYNTH_FGB_LONG : SYNTH_FGB_SHORT, 85 + 3 * i,
                      0.1 + 0.8 * i);
    }
    expect_every_burst(reception);
    free(reception);
}

static void hears_a_burst_beside_the_dc_spike_or_a_tone(void **state)
{
    (void)state;
    const double offsets_hz[] = {0, 3, -9, 18};
    for (size_t i = 0; i < sizeof offsets_hz / sizeof offsets_hz[0]; i++) {
        struct reception *reception = reception_create(15 + i);
        const double tone_hz = i % 2 == 0 ? BAND_CENTER_HZ : 406.031e6;
        reception->effort = EFFORT_FGB_ONLY;
        reception->carriers[reception->carrier_count++] =
            (struct synth_carrier){.duration_s = INFINITY, .frequency_hz = tone_hz, .cn0_dbhz = 55};
        reception_add(reception, SYNTH_FGB_LONG, 40, 1.5)->frequency_hz = tone_hz + offsets_hz[i];
        reception->duration_s = 3;
        expect_every_burst(reception);
        free(reception);
    }
}

static void hears_seven_bursts_at_once(void **state)
{
    (void)state;
    struct reception *reception = reception_create(7);
    for (unsigned i = 0; i < 5; i++) {
        reception_add(reception, SYNTH_FGB_LONG, 40 + i, 0.3 + 0.03 * i)->frequency_hz =
            406.025e6 + 3e3 * i;
    }
    reception_add(reception, SYNTH_SGB, 39, 0.05);
    reception_add(reception, SYNTH_SGB, 43, 0.1);
    expect_every_burst(reception);
    free(reception);
}

static void hears_weak_bursts_under_strong_ones(void **state)
{
    (void)state;
    struct reception *reception = reception_create(8);
    reception_add(reception, SYNTH_FGB_LONG, 38, 0.1)->frequency_hz = 406.0401e6;
    reception_add(reception, SYNTH_FGB_LONG, 55, 0.2)->frequency_hz = 406.0404e6;
    reception_add(reception, SYNTH_SGB, 34, 1);
    reception_add(reception, SYNTH_SGB, 62, 1.3);
    reception_add(reception, SYNTH_FGB_LONG, 35, 1.6)->frequency_hz = 406.052e6;
    reception->duration_s = 4;
    expect_every_burst(reception);
    assert_true(reception->longest_delay_s < 1.3);
    free(reception);
}

static void hears_through_spurs_keyed_carriers_and_impulses(void **state)
{
    (void)state;
    struct reception *reception = reception_create(9);
    reception->scene.impulses_per_s = 200;
    reception->scene.impulse_rms = 0.9;
    reception->carriers[0] = (struct synth_carrier){0, INFINITY, BAND_CENTER_HZ, 0, 60, .on_s = 0};
    reception->carriers[1] = (struct synth_carrier){0, INFINITY, 406.0313e6, 0.5, 52, .on_s = 0};
    reception->carriers[2] =
        (struct synth_carrier){0, INFINITY, 406.058e6, 0, 55, .on_s = 0.16, .off_s = 0.3};
    reception->carrier_count = 3;
    reception_add(reception, SYNTH_FGB_LONG, 34, 0.8)->frequency_hz = 406.031e6;
    reception_add(reception, SYNTH_SGB, 31, 1.5);
    reception->duration_s = 4;
    expect_every_burst(reception);
    assert_true(reception->stats.rejected[REJECTION_NO_SYNC] > 0);
    free(reception);
}

static void hears_self_tests_that_follow_without_a_gap(void **state)
{
    (void)state;
    struct reception *reception = reception_create(10);
    struct synth_burst *first = reception_add(reception, SYNTH_SGB, 45, 0.1);
    first->message.mode = MODE_SELF_TEST;
    reception_repeat(reception, first, 1.101);
    expect_every_burst(reception);
    free(reception);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_the_drift_of_a_low_orbit),
        cmocka_unit_test(a_mirrored_sgb_is_not_taken_for_its_alias),
        cmocka_unit_test(needs_no_carrier),
        cmocka_unit_test(a_long_message_that_stops_early_is_incomplete),
        cmocka_unit_test(a_poor_crystal_is_found_and_then_followed_to_weaker_bursts),
        cmocka_unit_test(a_burst_off_frequency_is_heard_just_before_one_in_place),
        cmocka_unit_test(a_burst_that_was_cut_is_not_taken_for_the_quiet_band),
        cmocka_unit_test(a_crystal_beyond_the_search_gives_no_false_measurement),
        cmocka_unit_test(swapped_i_and_q_are_undone),
        cmocka_unit_test(a_burst_that_clips_gives_one_frame),
        cmocka_unit_test(the_images_of_clipped_bursts_give_no_frames),
        cmocka_unit_test(hears_a_burst_beside_the_dc_spike_or_a_tone),
        cmocka_unit_test(hears_seven_bursts_at_once),
        cmocka_unit_test(hears_weak_bursts_under_strong_ones),
        cmocka_unit_test(hears_through_spurs_keyed_carriers_and_impulses),
        cmocka_unit_test(hears_self_tests_that_follow_without_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
