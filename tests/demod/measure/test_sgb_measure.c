/* With a number as its argument, this measures that many beacons in each set-up and prints the
 * tables of docs/measuring-sgb.md. */
#include "demod/measure/measurement.h"
#include "dsp/lowpass.h"
#include "tests/demod/reception.h"
#include "tests/unit.h"

#include <stdio.h>
#include <stdlib.h>

static const double start_s = 0.3;
static const double capture_s = 1.5;

struct setup {
    const char *name;
    double cn0_dbhz;
    double rate_hz;
    double amplitude;  /* of the burst; over about 0.7 it clips */
    double tuning_hz;  /* from the band's centre */
    size_t decimation; /* behind a sharp filter; 0 for none */
    bool swap_iq;
};

static const struct setup bench = {.cn0_dbhz = 70, .rate_hz = 250e3, .amplitude = 0.3};

static const struct setup setups[] = {
    {.name = "45 dB-Hz", .cn0_dbhz = 45, .rate_hz = 250e3, .amplitude = 0.05},
    {.name = "55 dB-Hz", .cn0_dbhz = 55, .rate_hz = 250e3, .amplitude = 0.1},
    {.name = "70 dB-Hz", .cn0_dbhz = 70, .rate_hz = 250e3, .amplitude = 0.3},
    {.name = "90 dB-Hz", .cn0_dbhz = 90, .rate_hz = 250e3, .amplitude = 0.5},
    {.name = "some clipped", .cn0_dbhz = 70, .rate_hz = 250e3, .amplitude = 1},
    {.name = "all clipped", .cn0_dbhz = 85, .rate_hz = 250e3, .amplitude = 8},
    {.name = "50 kS/s", .cn0_dbhz = 70, .rate_hz = 250e3, .amplitude = 0.3, .decimation = 5},
    {.name = "48 kS/s, aliased", .cn0_dbhz = 70, .rate_hz = 48e3, .amplitude = 0.3},
    {.name = "76.8 kS/s, aliased", .cn0_dbhz = 80, .rate_hz = 76.8e3, .amplitude = 0.3},
    {.name = "1.024 MS/s, swapped",
     .cn0_dbhz = 70,
     .rate_hz = 1.024e6,
     .amplitude = 0.3,
     .tuning_hz = 20e3,
     .swap_iq = true},
};

struct trial {
    struct reception *reception;
    struct synth_burst *burst;
    struct frame frame;
    float complex *samples;
    struct burst_samples input;
    struct burst_measurement result;
};

/* A random legal beacon, for the caller to spoil. */
static struct trial *trial_create(uint64_t seed, const struct setup *setup)
{
    struct trial *trial = calloc(1, sizeof *trial);
    assert_non_null(trial);
    trial->reception = reception_create(seed);
    trial->reception->duration_s = capture_s;
    struct synth_scene_config *scene = &trial->reception->scene;
    scene->rate_hz = setup->rate_hz;
    scene->center_hz = BAND_CENTER_HZ + setup->tuning_hz;
    scene->swap_iq = setup->swap_iq;
    scene->noise_rms = setup->amplitude * sqrt(setup->rate_hz / pow(10, setup->cn0_dbhz / 10));
    trial->burst =
        reception_add(trial->reception, SYNTH_SGB, setup->cn0_dbhz,
                      start_s + synth_random_uniform(&trial->reception->random, 0, 0.01));
    return trial;
}

static void decimate(struct trial *trial, size_t factor)
{
    enum { TAPS = 201 };
    float taps[TAPS];
    lowpass_design(TAPS, 0.45 / (double)factor, taps);
    struct burst_samples *input = &trial->input;
    input->count = (input->count - TAPS) / factor;
    for (size_t i = 0; i < input->count; i++) {
        float complex sum = 0;
        for (size_t tap = 0; tap < TAPS; tap++) {
            sum += taps[tap] * trial->samples[i * factor + tap];
        }
        trial->samples[i] = sum;
    }
    input->offset_s += (TAPS - 1) / 2.0 / input->rate_hz;
    input->rate_hz /= (double)factor;
}

/* Gets the frame from the real receiver, and the same samples again as floats. */
static void trial_capture(struct trial *trial)
{
    struct reception *reception = trial->reception;
    reception_run(reception);
    const struct frame *frame = reception_find(reception, trial->burst);
    assert_non_null(frame);
    trial->frame = *frame;

    const size_t count = (size_t)(capture_s * reception->scene.rate_hz);
    uint8_t *bytes = calloc(count, 2);
    trial->samples = calloc(count, sizeof *trial->samples);
    struct synth_scene *scene = synth_scene_create(&reception->scene);
    assert_true(bytes != NULL && trial->samples != NULL && scene != NULL);
    assert_true(synth_scene_add_burst(scene, trial->burst));
    for (size_t i = 0; i < reception->carrier_count; i++) {
        assert_true(synth_scene_add_carrier(scene, &reception->carriers[i]));
    }
    synth_scene_read(scene, bytes, count);
    for (size_t i = 0; i < count; i++) {
        trial->samples[i] =
            ((float)bytes[2 * i] - 127.5F + I * ((float)bytes[2 * i + 1] - 127.5F)) / 127.5F;
    }
    synth_scene_destroy(scene);
    free(bytes);
    trial->input = (struct burst_samples){.samples = trial->samples,
                                          .count = count,
                                          .rate_hz = reception->scene.rate_hz,
                                          .center_hz = reception->scene.center_hz,
                                          .clip_level = 1};
}

static const struct estimate *trial_measure(struct trial *trial)
{
    if (trial->samples == NULL) {
        trial_capture(trial);
    }
    assert_true(measure_burst(&trial->frame, &trial->input, &trial->result));
    return trial->result.estimates;
}

static void trial_destroy(struct trial *trial)
{
    free(trial->samples);
    free(trial->reception);
    free(trial);
}

/* Seconds from the burst's start. */
static double time_of(const struct trial *trial, size_t sample)
{
    return (double)sample / trial->input.rate_hz - trial->burst->start_s;
}

static const struct {
    enum quantity quantity;
    const char *name;
    double min;
    double max;
} limits[] = {
    {QUANTITY_FREQUENCY_HZ, "frequency", 406.0488e6, 406.0512e6},
    {QUANTITY_SHORT_TERM_STABILITY, "stability", 0, 7.4e-9},
    {QUANTITY_BURST_S, "length", 0.999, 1.001},
    {QUANTITY_POWER_RISE_S, "rise", 0, 0.5e-3},
    {QUANTITY_CHIP_RATE_HZ, "chip rate", 38399.4, 38400.6},
    {QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S, "variation", -0.6, 0.6},
    {QUANTITY_IQ_OFFSET_CHIPS, "offset", 0.49, 0.51},
    {QUANTITY_IQ_AMPLITUDE_RATIO, "ratio", 0.85, 1.15},
    {QUANTITY_EVM, "EVM", 0, 0.025},
    {QUANTITY_PRN_ERRORS, "PRN", 0, 0},
    {QUANTITY_MASK_EXCESS_DB, "mask", -INFINITY, 0},
};
enum { LIMITS = sizeof limits / sizeof limits[0] };

static double truth_of(const struct synth_burst *burst, enum quantity quantity)
{
    const double truths[QUANTITY_COUNT] = {
        [QUANTITY_FREQUENCY_HZ] = burst->frequency_hz,
        [QUANTITY_SHORT_TERM_STABILITY] = fabs(burst->drift_hz_per_s) / 6 / burst->frequency_hz,
        [QUANTITY_BURST_S] = synth_burst_duration_s(burst),
        [QUANTITY_CHIP_RATE_HZ] = burst->sgb.chip_rate_hz,
        [QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S] = burst->sgb.chip_drift_hz_per_s,
        [QUANTITY_IQ_OFFSET_CHIPS] = burst->sgb.q_delay_chips,
        [QUANTITY_IQ_AMPLITUDE_RATIO] = burst->sgb.q_gain,
        [QUANTITY_MASK_EXCESS_DB] = NAN,
    };
    return truths[quantity];
}

static size_t row_of(enum quantity quantity)
{
    size_t row = 0;
    while (limits[row].quantity != quantity) {
        row++;
    }
    return row;
}

static bool fails(const struct estimate *estimates, enum quantity quantity)
{
    const struct estimate *estimate = &estimates[quantity];
    return !estimate->is_upper_bound &&
           (estimate->value - estimate->uncertainty > limits[row_of(quantity)].max ||
            estimate->value + estimate->uncertainty < limits[row_of(quantity)].min);
}

static void assert_nothing_fails(const struct estimate *estimates)
{
    for (size_t row = 0; row < LIMITS; row++) {
        const struct estimate *estimate = &estimates[limits[row].quantity];
        if (fails(estimates, limits[row].quantity)) {
            fail_msg("%s: %.9g within %g", limits[row].name, estimate->value,
                     estimate->uncertainty);
        }
    }
}

struct tally {
    unsigned stated;
    unsigned covered;
    unsigned failed;
    double uncertainties;
    double squared_errors;
};

static void add_to(struct tally *tally, const struct trial *trial, enum quantity quantity)
{
    const struct estimate *estimate = &trial->result.estimates[quantity];
    const double error = estimate->value - truth_of(trial->burst, quantity);
    if (!isnan(estimate->value)) {
        tally->stated++;
        tally->covered +=
            !(fabs(error) > estimate->uncertainty) || (estimate->is_upper_bound && error > 0);
        tally->failed += fails(trial->result.estimates, quantity);
        tally->uncertainties += estimate->uncertainty;
        tally->squared_errors += error * error;
    }
}

static void sweep(const struct setup *setup, unsigned beacons, struct tally tallies[LIMITS])
{
    for (unsigned i = 0; i < beacons; i++) {
        struct trial *trial = trial_create(1000 * (uint64_t)(setup - setups) + i, setup);
        /* A beacon right at a limit is called out of it one time in forty, by definition. */
        struct synth_sgb_waveform *waveform = &trial->burst->sgb;
        const double inside = 0.8;
        waveform->q_delay_chips = 0.5 + inside * (waveform->q_delay_chips - 0.5);
        waveform->q_gain = pow(waveform->q_gain, inside);
        waveform->chip_drift_hz_per_s *= inside;
        waveform->pulse = (setup - setups + i) % 2 == 0 ? SYNTH_PULSE_HALF_SINE : SYNTH_PULSE_RRC;
        trial_capture(trial);
        if (setup->decimation > 0) {
            decimate(trial, setup->decimation);
        }
        trial_measure(trial);
        for (size_t row = 0; row < LIMITS; row++) {
            add_to(&tallies[row], trial, limits[row].quantity);
        }
        trial_destroy(trial);
    }
}

static void uncertainties_cover_the_truth_and_no_sound_beacon_fails(void **state)
{
    (void)state;
    unsigned stated = 0;
    unsigned covered = 0;
    for (size_t i = 0; i < sizeof setups / sizeof setups[0]; i++) {
        struct tally tallies[LIMITS] = {0};
        sweep(&setups[i], 1, tallies);
        for (size_t row = 0; row < LIMITS; row++) {
            assert_int_equal(tallies[row].failed, 0);
            if (limits[row].quantity != QUANTITY_MASK_EXCESS_DB) {
                assert_int_equal(tallies[row].stated, 1);
                stated += tallies[row].stated;
                covered += tallies[row].covered;
            }
        }
    }
    assert_true(covered >= 0.9 * stated);
}

static void a_faulty_modulator_is_measured_closely_with_any_pulse(void **state)
{
    (void)state;
    for (enum synth_pulse pulse = SYNTH_PULSE_HALF_SINE; pulse <= SYNTH_PULSE_SQUARE; pulse++) {
        struct trial *trial = trial_create(pulse, &bench);
        const double side = pulse == SYNTH_PULSE_RRC ? -1 : 1;
        trial->burst->sgb = (struct synth_sgb_waveform){.chip_rate_hz = 38400 + 1.2 * side,
                                                        .chip_drift_hz_per_s = -0.9 * side,
                                                        .q_gain = 1 + 0.3 * side,
                                                        .q_delay_chips = 0.5 + 0.06 * side,
                                                        .pulse = pulse};
        trial->burst->drift_hz_per_s = 25 * side;
        const struct estimate *estimates = trial_measure(trial);
        const double tolerances[QUANTITY_COUNT] = {
            [QUANTITY_SHORT_TERM_STABILITY] = 0.5e-9,       [QUANTITY_CHIP_RATE_HZ] = 0.005,
            [QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S] = 0.03, [QUANTITY_IQ_OFFSET_CHIPS] = 0.0015,
            [QUANTITY_IQ_AMPLITUDE_RATIO] = 0.005,
        };
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
            if (tolerances[quantity] > 0) {
                assert_near(estimates[quantity].value, truth_of(trial->burst, quantity),
                            tolerances[quantity]);
                assert_true(fails(estimates, quantity));
            }
        }
        assert_near(estimates[QUANTITY_FREQUENCY_HZ].value, trial->burst->frequency_hz, 0.05);
        assert_false(fails(estimates, QUANTITY_EVM) || fails(estimates, QUANTITY_PRN_ERRORS));
        /* Square chips' first sidelobe just touches the mask. */
        const struct estimate *excess = &estimates[QUANTITY_MASK_EXCESS_DB];
        assert_int_equal(excess->value + excess->uncertainty > 0, pulse == SYNTH_PULSE_SQUARE);
        trial_destroy(trial);
    }
}

static void a_slow_rise_and_an_early_end_are_timed(void **state)
{
    (void)state;
    struct trial *trial = trial_create(1, &bench);
    trial_capture(trial);
    const double ramp_s = 2e-3;
    const double end_s = 0.995;
    for (size_t i = 0; i < trial->input.count; i++) {
        const double time_s = time_of(trial, i);
        if (time_s > 0 && time_s < ramp_s) {
            trial->samples[i] *= (float)sqrt(time_s / ramp_s);
        } else if (time_s > end_s && time_s < 1.001) {
            trial->samples[i] = 0;
        }
    }
    const struct estimate *estimates = trial_measure(trial);
    assert_near(estimates[QUANTITY_POWER_RISE_S].value, 0.8 * ramp_s, 0.15e-3);
    assert_near(estimates[QUANTITY_BURST_S].value, end_s - 0.9 * ramp_s, 0.15e-3);
    assert_true(fails(estimates, QUANTITY_POWER_RISE_S) && fails(estimates, QUANTITY_BURST_S));
    assert_false(fails(estimates, QUANTITY_PRN_ERRORS));
    trial_destroy(trial);
}

static void wrong_chips_are_counted(void **state)
{
    (void)state;
    struct trial *trial = trial_create(2, &bench);
    struct synth_burst *burst = trial->burst;
    *burst = synth_burst_nominal(&burst->message, burst->cn0_dbhz);
    burst->start_s = start_s;
    trial_capture(trial);
    /* With no carrier offset, I's half-sine chips are the samples' real parts. */
    for (size_t i = 0; i < trial->input.count; i++) {
        const long chip = lround(floor(time_of(trial, i) * SGB_CHIP_RATE_HZ));
        if (chip > 0 && chip % 5000 == 0) {
            trial->samples[i] = -conjf(trial->samples[i]);
        }
    }
    const struct estimate *estimates = trial_measure(trial);
    assert_near(estimates[QUANTITY_PRN_ERRORS].value, 7, 0);
    assert_near(estimates[QUANTITY_PRN_ERRORS].uncertainty, 0, 0);

    /* One rail's level ripples by 6 % at its peak: 3 % over both rails' symbols. */
    for (size_t i = 0; i < trial->input.count; i++) {
        const float ripple = (float)(0.06 * sin(2 * M_PI * 7 * time_of(trial, i)));
        trial->samples[i] += ripple * crealf(trial->samples[i]);
    }
    estimates = trial_measure(trial);
    assert_near(estimates[QUANTITY_EVM].value, 0.03, 0.002);
    assert_true(fails(estimates, QUANTITY_EVM));
    trial_destroy(trial);
}

static void a_spur_counts_only_if_it_comes_and_goes_with_the_burst(void **state)
{
    (void)state;
    for (int is_keyed = 0; is_keyed < 2; is_keyed++) {
        struct trial *trial = trial_create(3, &bench);
        trial->burst->sgb.pulse = SYNTH_PULSE_RRC;
        trial->reception->carriers[trial->reception->carrier_count++] =
            (struct synth_carrier){.start_s = is_keyed ? trial->burst->start_s : 0,
                                   .duration_s = is_keyed ? 1 : INFINITY,
                                   .frequency_hz = trial->burst->frequency_hz + 46e3,
                                   .cn0_dbhz = bench.cn0_dbhz - 30};
        const struct estimate *estimates = trial_measure(trial);
        const struct estimate *excess = &estimates[QUANTITY_MASK_EXCESS_DB];
        assert_int_equal(fails(estimates, QUANTITY_MASK_EXCESS_DB), is_keyed);
        if (is_keyed) {
            assert_near(excess->value, 8, excess->uncertainty);
        }
        trial_destroy(trial);
    }
}

static void a_bad_path_or_a_short_capture_fails_no_sound_beacon(void **state)
{
    (void)state;
    const struct synth_channel channels[] = {
        {.seed = 1, .doppler_hz = 1, .rice_factor = 10},
        {.step_at_s = 0.9, .step_db = -10},
        {.dropout_at_s = 0.5, .dropout_s = 0.02},
        {.dropout_at_s = 0.502, .dropout_s = 0.001},
    };
    for (size_t i = 0; i < sizeof channels / sizeof channels[0]; i++) {
        struct trial *trial = trial_create(10 + i, &bench);
        trial->burst->channel = channels[i];
        trial->burst->drift_hz_per_s = 0;
        assert_nothing_fails(trial_measure(trial));
        trial_destroy(trial);
    }

    struct trial *trial = trial_create(4, &bench);
    trial_capture(trial);
    for (size_t count = (size_t)(1.1 * bench.rate_hz); count > 0; count /= 30) {
        trial->input.count = count;
        const struct estimate *estimates = trial_measure(trial);
        assert_nothing_fails(estimates);
        assert_true(isnan(estimates[QUANTITY_BURST_S].value));
        assert_int_equal(estimates[QUANTITY_BURST_S].hindrance, HINDRANCE_CUT_SHORT);
    }
    trial_destroy(trial);
}

static void print_tables(unsigned beacons)
{
    for (size_t i = 0; i < sizeof setups / sizeof setups[0]; i++) {
        struct tally tallies[LIMITS] = {0};
        sweep(&setups[i], beacons, tallies);
        printf("%s\n", setups[i].name);
        for (size_t row = 0; row < LIMITS; row++) {
            const struct tally *tally = &tallies[row];
            printf("  %-10s uncertainty %-8.2g rms error %-8.2g covered %u of %u, failed %u\n",
                   limits[row].name, tally->uncertainties / tally->stated,
                   sqrt(tally->squared_errors / tally->stated), tally->covered, tally->stated,
                   tally->failed);
        }
    }
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        print_tables((unsigned)strtoul(argv[1], NULL, 10));
        return 0;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uncertainties_cover_the_truth_and_no_sound_beacon_fails),
        cmocka_unit_test(a_faulty_modulator_is_measured_closely_with_any_pulse),
        cmocka_unit_test(a_slow_rise_and_an_early_end_are_timed),
        cmocka_unit_test(wrong_chips_are_counted),
        cmocka_unit_test(a_spur_counts_only_if_it_comes_and_goes_with_the_burst),
        cmocka_unit_test(a_bad_path_or_a_short_capture_fails_no_sound_beacon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
