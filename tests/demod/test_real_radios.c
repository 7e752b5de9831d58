/* Radios that lose samples, pump their gain, hear a neighbour or overload. */
#include "dsp/arithmetic.h"
#include "tests/demod/expect.h"

static double time_of_bit(const struct synth_burst *burst, double bit)
{
    return burst->start_s + FGB_CARRIER_S + (bit - 1) / burst->fgb.bit_rate_hz;
}

static struct reception *fgb_reception(uint64_t seed)
{
    struct reception *reception = reception_create(seed);
    reception->effort = EFFORT_FGB_ONLY;
    return reception;
}

static void an_fgb_is_mended_across_lost_and_doubled_samples(void **state)
{
    (void)state;
    /* In bits: where, and how many. A half inverts what follows, and a whole one shifts it. */
    const double cuts[][2] = {{60.3, 0.42}, {80.5, 0.5},  {45.2, 1},   {125.4, 0.8},
                              {70.7, 6.3},  {90.1, -0.6}, {52.6, -2.2}};
    struct reception *reception = fgb_reception(1);
    for (size_t i = 0; i < sizeof cuts / sizeof cuts[0]; i++) {
        const struct synth_burst *burst =
            reception_add(reception, SYNTH_FGB_LONG, 42, 0.1 + 0.8 * (double)i);
        reception_break(reception,
                        (struct break_in_stream){.at_s = time_of_bit(burst, cuts[i][0]),
                                                 .lost_s = cuts[i][1] / burst->fgb.bit_rate_hz});
        reception->duration_s = burst->start_s + 0.8;
    }
    expect_every_burst(reception);
    for (size_t i = 0; i < reception->frame_count; i++) {
        assert_int_equal(reception->frames[i].fit, FIT_MENDED);
        assert_near(reception->frames[i].cn0_dbhz, 42, 1);
        assert_near(reception->frames[i].frequency_hz, reception->sent[i].frequency_hz, 3);
    }
    free(reception);
}

static void an_sgb_is_mended_across_lost_and_doubled_samples(void **state)
{
    (void)state;
    const double lost_s[] = {80e-6, 12e-3, -0.7e-3};
    struct reception *reception = reception_create(2);
    for (size_t i = 0; i < 3; i++) {
        const double start_s =
            reception_add(reception, SYNTH_SGB, 38, 0.1 + 1.2 * (double)i)->start_s;
        reception_break(reception,
                        (struct break_in_stream){start_s + 0.3, lost_s[i], BREAK_UNTOLD});
        reception_break(reception, (struct break_in_stream){start_s + 0.6, 1e-3, BREAK_UNTOLD});
    }
    expect_every_burst(reception);
    for (size_t i = 0; i < reception->frame_count; i++) {
        assert_int_equal(reception->frames[i].fit, FIT_MENDED);
        assert_near(reception->frames[i].cn0_dbhz, 38, 1);
    }
    free(reception);
}

static void a_gap_that_is_told_or_filled_with_zeros_keeps_the_burst_and_its_time(void **state)
{
    (void)state;
    struct reception *reception = reception_create(3);
    for (size_t i = 0; i < 4; i++) {
        const double start_s = 0.1 + 1.1 * (double)i;
        reception_add(reception, i < 2 ? SYNTH_FGB_LONG : SYNTH_SGB, 42, start_s);
        reception_break(reception, (struct break_in_stream){start_s + 0.3, 0.0137,
                                                            i % 2 ? BREAK_TOLD : BREAK_ZEROED});
    }
    expect_every_burst(reception);
    for (size_t i = 0; i < reception->frame_count; i++) {
        assert_near(reception->frames[i].offset_s, reception->sent[i].start_s, 1e-4);
    }
    free(reception);
}

static void a_burst_past_mending_is_counted_as_a_poor_fit(void **state)
{
    (void)state;
    struct reception *reception = fgb_reception(4);
    const struct synth_burst *burst = reception_add(reception, SYNTH_FGB_LONG, 50, 0.1);
    for (unsigned bit = 40; bit < 120; bit += 9) {
        reception_break(
            reception, (struct break_in_stream){.at_s = time_of_bit(burst, bit), .lost_s = 1.1e-3});
    }
    reception_run(reception);
    assert_int_equal(reception->frame_count, 0);
    assert_true(reception->stats.rejected[REJECTION_POOR_FIT] > 0);
    free(reception);
}

/* No code ties the second field to the first. */
static void a_cut_does_not_give_one_beacon_the_position_of_another(void **state)
{
    (void)state;
    struct reception *reception = fgb_reception(5);
    for (unsigned i = 0; i < 4; i++) {
        const struct synth_burst *first = reception_add(reception, SYNTH_FGB_LONG, 50, 0.1 + 2 * i);
        struct synth_burst *second = reception_add(reception, SYNTH_FGB_LONG, 45, 1.1 + 2 * i);
        second->frequency_hz = first->frequency_hz;
        second->fgb = first->fgb;
        reception_break(reception, (struct break_in_stream){.at_s = time_of_bit(first, 107.2),
                                                            .lost_s = 1 + 4e-4 * (i + 1)});
    }
    reception_run(reception);
    struct score score = {0};
    reception_score(reception, &score);
    assert_int_equal(score.wrong, 0);
    assert_int_equal(score.partial, 4);
    free(reception);
}

static void hears_through_a_pumped_gain(void **state)
{
    (void)state;
    struct reception *reception = reception_create(6);
    const struct synth_mishap pumping = {SYNTH_GAIN, .length_s = 0.0415, .every_s = 0.083,
                                         .change_db = -18};
    reception->scene.mishaps = (struct synth_mishaps){&pumping, 1};
    reception_add(reception, SYNTH_FGB_LONG, 36, 0.1);
    reception_add(reception, SYNTH_SGB, 36, 0.8);
    expect_every_burst(reception);
    for (size_t i = 0; i < 2; i++) {
        const double full_db = 2 * decibels(synth_amplitude(&reception->scene, 36));
        assert_int_equal(reception->frames[i].fit, FIT_MENDED);
        assert_near(reception->frames[i].level_dbfs, full_db - 3, 1.5);
    }
    free(reception);
}

static void hears_past_a_neighbour_that_keys_up(void **state)
{
    (void)state;
    const double offsets_hz[] = {3000, -1300, 2400, -700};
    struct reception *reception = fgb_reception(7);
    for (size_t i = 0; i < 4; i++) {
        const struct synth_burst *burst =
            reception_add(reception, SYNTH_FGB_LONG, 38, 0.1 + 1.2 * (double)i);
        reception->carriers[reception->carrier_count++] =
            (struct synth_carrier){.start_s = burst->start_s + 0.1 * (double)i,
                                   .duration_s = 0.7,
                                   .frequency_hz = burst->frequency_hz + offsets_hz[i],
                                   .drift_hz_per_s = 200,
                                   .cn0_dbhz = 68};
    }
    expect_every_burst(reception);
    free(reception);
}

static void approach(enum synth_kind kind, enum sample_format format)
{
    const double levels_dbhz[] = {45, 70, 84, 90, 105, 120};
    enum { STEPS = sizeof levels_dbhz / sizeof levels_dbhz[0] };
    struct reception *reception = reception_create(8);
    reception->effort = kind == SYNTH_SGB ? EFFORT_QUARTER : EFFORT_FGB_ONLY;
    reception->scene.format = format;
    reception->scene.noise_rms = format == SAMPLE_CF32 ? 2e-4 : 0.02;
    for (size_t i = 0; i < STEPS; i++) {
        reception_add(reception, kind, levels_dbhz[i],
                      0.3 + (kind == SYNTH_SGB ? 1.4 : 0.9) * (double)i);
    }
    expect_every_burst(reception);
    for (size_t i = 0; i < STEPS; i++) {
        const struct frame *frame = &reception->frames[i];
        const double level_dbfs = 2 * decibels(synth_amplitude(&reception->scene, levels_dbhz[i]));
        assert_int_equal(frame->clipped, level_dbfs > 0);
        if (frame->clipped) {
            assert_true(frame->level_dbfs > frame[-1].level_dbfs - 0.3);
            assert_true(frame->cn0_dbhz > frame[-1].cn0_dbhz - 0.5);
            assert_true(frame->level_dbfs < level_dbfs && frame->cn0_dbhz < levels_dbhz[i]);
        } else {
            assert_near(frame->level_dbfs, level_dbfs, 1);
            assert_near(frame->cn0_dbhz, levels_dbhz[i], 1);
        }
    }
    free(reception);
}

static void both_levels_are_right_until_they_clip_and_then_never_fall(void **state)
{
    (void)state;
    approach(SYNTH_FGB_LONG, SAMPLE_CF32);
    approach(SYNTH_FGB_LONG, SAMPLE_CU8);
    approach(SYNTH_SGB, SAMPLE_CF32);
    approach(SYNTH_SGB, SAMPLE_CU8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_fgb_is_mended_across_lost_and_doubled_samples),
        cmocka_unit_test(an_sgb_is_mended_across_lost_and_doubled_samples),
        cmocka_unit_test(a_gap_that_is_told_or_filled_with_zeros_keeps_the_burst_and_its_time),
        cmocka_unit_test(a_burst_past_mending_is_counted_as_a_poor_fit),
        cmocka_unit_test(a_cut_does_not_give_one_beacon_the_position_of_another),
        cmocka_unit_test(hears_through_a_pumped_gain),
        cmocka_unit_test(hears_past_a_neighbour_that_keys_up),
        cmocka_unit_test(both_levels_are_right_until_they_clip_and_then_never_fall),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
