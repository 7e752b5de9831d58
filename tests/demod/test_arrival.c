/* When each copy of a burst arrived, and on what frequency. */
#include "tests/demod/arrivals.h"
#include "tests/demod/expect.h"

/* The root mean square of n normal values is out by 1 / sqrt(2 n). This allows 2.5 times that. */
static double sampling_margin(const struct scatter *scatter)
{
    return 1 + 2.5 / sqrt(2.0 * scatter->count);
}

static void expect_near_bound_and_calibrated(const struct scatter *scatter)
{
    assert_true(scatter_over_bound(scatter) < 2);
    assert_true(scatter_over_sigma(scatter) < 1.25 * sampling_margin(scatter));
    assert_true(scatter_over_sigma(scatter) > 0.8 / sampling_margin(scatter));
}

static void expect_no_bias(const struct scatter *scatter)
{
    assert_true(fabs(scatter_mean(scatter)) < 3.5 * scatter_rms(scatter) / sqrt(scatter->count));
}

static void expect_well_measured(struct arrival_trial trial, double listed_share)
{
    const struct arrival_result result = arrival_trial_run(&trial);
    assert_true(result.listed >= listed_share * trial.bursts * trial.copies);
    assert_int_equal(result.false_copies, 0);
    expect_near_bound_and_calibrated(&result.time_s);
    expect_near_bound_and_calibrated(&result.frequency_hz);
    if (trial.copies == 1) {
        assert_true(scatter_over_bound(&result.start_s) < 2);
        expect_no_bias(&result.time_s);
        expect_no_bias(&result.start_s);
    }
}

static void an_fgb_is_timed_near_its_bound_whatever_its_edges(void **state)
{
    (void)state;
    const struct arrival_trial trials[] = {
        {.kind = SYNTH_FGB_LONG, .cn0_dbhz = 30.5, .rise_s = 50e-6},
        {.kind = SYNTH_FGB_SHORT, .cn0_dbhz = 30.5, .rise_s = 250e-6},
        {.kind = SYNTH_FGB_SHORT, .cn0_dbhz = 50, .rise_s = 50e-6},
        {.kind = SYNTH_FGB_LONG, .cn0_dbhz = 50, .rise_s = 250e-6},
    };
    for (size_t i = 0; i < sizeof trials / sizeof trials[0]; i++) {
        struct arrival_trial trial = trials[i];
        trial.seed = 1 + i;
        trial.bursts = 40;
        trial.copies = 1;
        expect_well_measured(trial, 0.9);
    }
}

static void an_sgb_is_timed_near_its_bound_whatever_its_chips(void **state)
{
    (void)state;
    expect_well_measured((struct arrival_trial){.seed = 5,
                                                .bursts = 24,
                                                .kind = SYNTH_SGB,
                                                .copies = 1,
                                                .cn0_dbhz = 34,
                                                .spread_db = 16,
                                                .effort = EFFORT_QUARTER},
                         1);
}

static void overlapping_copies_are_each_timed_near_their_bound(void **state)
{
    (void)state;
    struct arrival_trial trial = {
        .seed = 6, .copies = 4, .cn0_dbhz = 34, .spread_db = 7, .effort = EFFORT_QUARTER};
    trial.kind = SYNTH_FGB_LONG;
    trial.bursts = 24;
    expect_well_measured(trial, 0.97);
    trial.kind = SYNTH_SGB;
    trial.bursts = 8;
    expect_well_measured(trial, 0.9);
}

static struct reception *downlink_of_one(uint64_t seed, double cn0_dbhz)
{
    struct reception *reception = reception_create(seed);
    reception->relayed = true;
    reception->effort = EFFORT_FGB_ONLY;
    reception_add(reception, SYNTH_FGB_LONG, cn0_dbhz, 0.2);
    return reception;
}

/* The demodulator takes the one for a sideband, and the other for fading. */
static void a_copy_close_beside_another_is_found_by_its_bits(void **state)
{
    (void)state;
    const struct {
        double delay_s;
        double shift_hz;
    } neighbours[] = {{0.8e-3, 700}, {12e-3, -60}};
    for (size_t i = 0; i < sizeof neighbours / sizeof neighbours[0]; i++) {
        struct reception *reception = downlink_of_one(7, 41);
        const struct synth_burst *strong = reception->sent;
        struct synth_burst *weak =
            reception_repeat(reception, strong, strong->start_s + neighbours[i].delay_s);
        weak->frequency_hz += neighbours[i].shift_hz;
        weak->cn0_dbhz = 35;
        reception_run(reception);
        assert_int_equal(reception->frame_count, 1);
        const struct frame *frame = reception->frames;
        const struct copy *copy = &frame->copies[1];
        assert_int_equal(frame->copy_count, 2);
        assert_near(copy->delay_s, neighbours[i].delay_s, 30e-6);
        assert_near(copy->frequency_hz, weak->frequency_hz, 0.1);
        assert_near(copy->cn0_dbhz, weak->cn0_dbhz, 1.2);
        assert_near(frame->frequency_hz, strong->frequency_hz, 0.1);
        free(reception);
    }
}

static void a_mended_burst_keeps_its_timing_and_is_less_sure_of_it(void **state)
{
    (void)state;
    struct reception *reception = downlink_of_one(8, 45);
    reception_break(reception, (struct break_in_stream){.at_s = 0.55, .lost_s = 0.4e-3});
    expect_every_burst(reception);
    const struct frame *frame = reception->frames;
    assert_int_equal(frame->fit, FIT_MENDED);
    assert_true(frame->copies[0].time_sigma_s > 20e-6);
    assert_near(frame->offset_s, reception->sent[0].start_s, 3 * frame->copies[0].time_sigma_s);
    free(reception);
}

/* At 45 dB-Hz the bounds on the start are at most 4.7 and 0.08 us. An SGB's Q may be 0.26 us out.
 */
static void a_burst_from_the_ground_is_timed_at_any_rate_and_polarity(void **state)
{
    (void)state;
    const double rates_hz[] = {48e3, 250e3, 1024e3};
    for (size_t i = 0; i < sizeof rates_hz / sizeof rates_hz[0]; i++) {
        struct reception *reception = reception_create(9 + i);
        reception->scene.rate_hz = rates_hz[i];
        reception->scene.swap_iq = i == 1;
        reception->effort = EFFORT_QUARTER;
        reception_add(reception, SYNTH_SGB, 45, 0.1)->sgb.chip_drift_hz_per_s = 0.6;
        reception_add(reception, SYNTH_FGB_LONG, 45, 1.2)->frequency_hz = BAND_CENTER_HZ + 5e3;
        expect_every_burst(reception);
        const struct synth_burst *sgb = &reception->sent[0];
        const struct synth_burst *fgb = &reception->sent[1];
        assert_near(reception_find(reception, sgb)->offset_s, sgb->start_s, 0.6e-6);
        assert_near(reception_find(reception, sgb)->chip_rate_hz, sgb->sgb.chip_rate_hz, 0.025);
        assert_near(reception_find(reception, fgb)->offset_s, fgb->start_s, 14e-6);
        assert_near(reception_find(reception, fgb)->bit_rate_hz, fgb->fgb.bit_rate_hz, 0.03);
        free(reception);
    }
}

/* Fitted on the samples as they came, these would be out by several times as much. */
static void a_burst_under_a_strong_one_keeps_the_better_timing(void **state)
{
    (void)state;
    enum { BURSTS = 16 };
    struct reception *reception = reception_create(12);
    reception->effort = EFFORT_FGB_ONLY;
    for (unsigned i = 0; i < BURSTS; i++) {
        reception_add(reception, SYNTH_FGB_LONG, 38, 0.2 + i)->frequency_hz = 406.031e6;
        reception_add(reception, SYNTH_FGB_LONG, 60, 0.25 + i)->frequency_hz =
            406.031e6 + synth_random_uniform(&reception->random, 2e3, 6e3);
    }
    expect_every_burst(reception);
    double mean_error_s = 0;
    for (size_t i = 0; i < BURSTS; i++) {
        const struct synth_burst *weak = &reception->sent[2 * i];
        mean_error_s += fabs(reception_find(reception, weak)->offset_s - weak->start_s) / BURSTS;
    }
    assert_true(mean_error_s < 20e-6);
    free(reception);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_fgb_is_timed_near_its_bound_whatever_its_edges),
        cmocka_unit_test(an_sgb_is_timed_near_its_bound_whatever_its_chips),
        cmocka_unit_test(overlapping_copies_are_each_timed_near_their_bound),
        cmocka_unit_test(a_copy_close_beside_another_is_found_by_its_bits),
        cmocka_unit_test(a_mended_burst_keeps_its_timing_and_is_less_sure_of_it),
        cmocka_unit_test(a_burst_from_the_ground_is_timed_at_any_rate_and_polarity),
        cmocka_unit_test(a_burst_under_a_strong_one_keeps_the_better_timing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
