/* With a number of bursts as its argument, this prints the accuracy in each set-up instead. */
#include "demod/measure/measurement.h"
#include "demod/receiver.h"
#include "dsp/arithmetic.h"
#include "dsp/decimator.h"
#include "dsp/lowpass.h"
#include "synth/scene.h"
#include "tests/unit.h"

#include <stdio.h>
#include <stdlib.h>

static struct arena arena;

struct setup {
    const char *name;
    double cn0_dbhz;
    double rate_hz;
    double level;     /* the RMS of signal and noise, where 1 clips */
    double offset_hz; /* the most that the carrier is from the centre */
    double linewidth_hz;
    bool is_filtered; /* as by a receiver; otherwise edges are as sharp as they were sent */
    bool swap_iq;
    double from_s; /* of the capture; the burst starts at about 0.25 s */
};

static const struct setup setups[] = {
    {.name = "45 dB-Hz", .cn0_dbhz = 45, .rate_hz = 250e3, .level = 0.3, .offset_hz = 30e3},
    {.name = "55 dB-Hz", .cn0_dbhz = 55, .rate_hz = 250e3, .level = 0.3, .offset_hz = 30e3},
    {.name = "70 dB-Hz", .cn0_dbhz = 70, .rate_hz = 250e3, .level = 0.3, .offset_hz = 30e3},
    {.name = "90 dB-Hz", .cn0_dbhz = 90, .rate_hz = 250e3, .level = 0.7, .offset_hz = 30e3},
    {.name = "just clipped", .cn0_dbhz = 70, .rate_hz = 250e3, .level = 1, .offset_hz = 30e3},
    {.name = "12 dB over", .cn0_dbhz = 80, .rate_hz = 250e3, .level = 4, .offset_hz = 30e3},
    {.name = "clipped, centred", .cn0_dbhz = 80, .rate_hz = 48e3, .level = 1.5, .offset_hz = 3},
    {.name = "48 kS/s",
     .cn0_dbhz = 70,
     .rate_hz = 48e3,
     .level = 0.3,
     .offset_hz = 15e3,
     .is_filtered = true},
    {.name = "12 kS/s",
     .cn0_dbhz = 80,
     .rate_hz = 12e3,
     .level = 0.3,
     .offset_hz = 2e3,
     .is_filtered = true},
    {.name = "phase noise",
     .cn0_dbhz = 70,
     .rate_hz = 100e3,
     .level = 0.3,
     .offset_hz = 10e3,
     .linewidth_hz = 0.02},
};
static const struct setup *const good_setup = &setups[2];

/* The limits of T.001 section 2, but for those that depend on the channel or the format. */
static const struct {
    const char *name;
    enum quantity quantity;
    double min;
    double max;
} rows[] = {
    {"frequency, Hz", QUANTITY_FREQUENCY_HZ, 0, INFINITY},
    {"stability", QUANTITY_SHORT_TERM_STABILITY, 0, 2e-9},
    {"burst, s", QUANTITY_BURST_S, 0, INFINITY},
    {"power rise, s", QUANTITY_POWER_RISE_S, 0, 5e-3},
    {"carrier, s", QUANTITY_CARRIER_S, 0.1584, 0.1616},
    {"bit rate, Hz", QUANTITY_BIT_RATE_HZ, 396, 404},
    {"deviation +, rad", QUANTITY_DEVIATION_POSITIVE_RAD, 1, 1.2},
    {"deviation -, rad", QUANTITY_DEVIATION_NEGATIVE_RAD, -1.2, -1},
    {"rise, s", QUANTITY_RISE_S, 50e-6, 250e-6},
    {"fall, s", QUANTITY_FALL_S, 50e-6, 250e-6},
    {"symmetry", QUANTITY_SYMMETRY, 0, 0.05},
};
enum { ROWS = sizeof rows / sizeof *rows };

static double truth_of(const struct synth_burst *burst, enum quantity quantity)
{
    const struct synth_fgb_waveform *sent = &burst->fgb;
    switch (quantity) {
    case QUANTITY_FREQUENCY_HZ:
        return burst->frequency_hz;
    case QUANTITY_SHORT_TERM_STABILITY:
        return fabs(burst->drift_hz_per_s) * 0.1 / M_SQRT2 / burst->frequency_hz;
    case QUANTITY_BURST_S:
        return sent->carrier_s + sent->last_bit / sent->bit_rate_hz + 0.2 * sent->ramp_s;
    case QUANTITY_POWER_RISE_S:
        return 0.8 * sent->ramp_s;
    case QUANTITY_CARRIER_S:
        return sent->carrier_s + 0.1 * sent->ramp_s;
    case QUANTITY_BIT_RATE_HZ:
        return sent->bit_rate_hz;
    case QUANTITY_DEVIATION_POSITIVE_RAD:
        return sent->deviation_rad;
    case QUANTITY_DEVIATION_NEGATIVE_RAD:
        return -sent->deviation_rad;
    case QUANTITY_SYMMETRY:
        return fabs(sent->asymmetry);
    default:
        return sent->rise_s;
    }
}

/* Anywhere within the limits, with `margin` of each tolerance left unused. */
static struct synth_burst sound_burst(struct synth_random *random, double margin)
{
    const enum synth_kind kind =
        synth_random_integer(random, 0, 1) ? SYNTH_FGB_LONG : SYNTH_FGB_SHORT;
    const struct synth_message message = synth_message_random(random, kind, MODE_SELF_TEST);
    struct synth_burst burst = synth_burst_random(random, &message, 0);
    struct synth_fgb_waveform *sent = &burst.fgb;
    const double used = 1 - margin;
    sent->carrier_s = FGB_CARRIER_S + used * (sent->carrier_s - FGB_CARRIER_S) - 0.1 * sent->ramp_s;
    sent->bit_rate_hz = FGB_BIT_RATE_HZ + used * (sent->bit_rate_hz - FGB_BIT_RATE_HZ);
    sent->deviation_rad = FGB_DEVIATION_RAD + used * (sent->deviation_rad - FGB_DEVIATION_RAD);
    sent->rise_s = 150e-6 + used * (sent->rise_s - 150e-6);
    sent->asymmetry *= used;
    burst.start_s = synth_random_uniform(random, 0.25, 0.26);
    return burst;
}

static void keep_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)excerpt;
    struct frame *kept = context;
    if (kept->duration_s == 0 || frame->cn0_dbhz > kept->cn0_dbhz) {
        *kept = *frame;
    }
}

static struct frame receive(const struct burst_samples *input)
{
    struct frame frame = {0};
    const struct receiver_config config = {.rate_hz = input->rate_hz,
                                           .format = SAMPLE_CF32,
                                           .center_hz = input->center_hz,
                                           .frequency_hz = input->center_hz,
                                           .effort = EFFORT_FGB_ONLY,
                                           .on_frame = keep_frame,
                                           .context = &frame};
    const char *why = NULL;
    struct receiver *receiver = receiver_create(&config, &why);
    assert_non_null(receiver);
    receiver_execute(receiver, input->samples, input->count);
    receiver_flush(receiver);
    receiver_destroy(receiver);
    assert_true(frame.duration_s > 0);
    return frame;
}

/* An 8-bit capture. The caller frees its samples. */
static struct burst_samples capture(const struct setup *setup, struct synth_burst burst,
                                    struct synth_random *random)
{
    const size_t step = setup->is_filtered ? 8 : 1;
    const double snr = pow(10, setup->cn0_dbhz / 10) / setup->rate_hz;
    const struct synth_scene_config config = {
        .rate_hz = setup->rate_hz * (double)step,
        .center_hz = burst.frequency_hz + setup->offset_hz * synth_random_uniform(random, -1, 1),
        .format = SAMPLE_CF32,
        .seed = synth_random_next(random),
        .noise_rms = setup->level * sqrt((double)step / (1 + snr)),
        .swap_iq = setup->swap_iq};
    burst.cn0_dbhz = setup->cn0_dbhz;
    burst.channel.linewidth_hz = setup->linewidth_hz;
    burst.channel.seed = config.seed;
    struct synth_scene *scene = synth_scene_create(&config);
    assert_true(synth_scene_add_burst(scene, &burst));
    struct decimator *filter =
        decimator_create(&arena, step, lowpass_length(0.2 / (double)step) + 1, 0.5 / (double)step);
    const size_t count = (size_t)(0.95 * setup->rate_hz);
    const size_t wide_count = count * step + decimator_taps(filter);
    float complex *wide = calloc(wide_count, sizeof *wide);
    float complex *samples = calloc(count, sizeof *samples);
    synth_scene_read(scene, wide, wide_count);
    decimator_execute(filter, wide, samples, count);
    float *parts = (float *)samples;
    for (size_t i = 0; i < 2 * count; i++) {
        parts[i] = (float)((clamp(floor(parts[i] * 127.5), -128, 127) + 0.5) / 127.5);
    }
    free(wide);
    arena_release(&arena);
    synth_scene_destroy(scene);
    return (struct burst_samples){.samples = samples,
                                  .count = count,
                                  .rate_hz = setup->rate_hz,
                                  .center_hz = config.center_hz,
                                  .clip_level = 1};
}

/* Valid until the next call. */
static const struct burst_measurement *
measure(const struct setup *setup, const struct synth_burst *burst, struct synth_random *random)
{
    static struct burst_measurement result;
    const struct burst_samples whole = capture(setup, *burst, random);
    const struct frame frame = receive(&whole);
    const size_t lost = (size_t)(setup->from_s * setup->rate_hz);
    struct burst_samples input = whole;
    input.samples += lost;
    input.count -= lost;
    input.offset_s = (double)lost / setup->rate_hz;
    assert_true(measure_burst(&frame, &input, &result));
    free((void *)whole.samples);
    return &result;
}

static bool is_outside(const struct estimate *estimate, double min, double max)
{
    return estimate->value + estimate->uncertainty < min ||
           (estimate->value - estimate->uncertainty > max && !estimate->is_upper_bound);
}

struct tally {
    unsigned measured;
    unsigned covered;
    unsigned failed;
    double squares;
    double uncertainties;
};

static void run_setup(const struct setup *setup, unsigned bursts, struct tally tallies[ROWS])
{
    struct synth_random random = {(uint64_t)(setup - setups)};
    for (unsigned n = 0; n < bursts; n++) {
        const struct synth_burst burst = sound_burst(&random, 0.05);
        const struct estimate *estimates = measure(setup, &burst, &random)->estimates;
        assert_false(is_outside(&estimates[QUANTITY_MASK_EXCESS_DB], -INFINITY, 0));
        assert_false(estimates[QUANTITY_MODULATION_SENSE].value < 0);
        for (size_t i = 0; i < ROWS; i++) {
            const struct estimate *estimate = &estimates[rows[i].quantity];
            const double error = estimate->value - truth_of(&burst, rows[i].quantity);
            /* The receiver's phase noise is in this one, as its flag says. */
            const bool is_raised = setup->linewidth_hz > 0 && estimate->is_upper_bound && error > 0;
            if (!isnan(error)) {
                tallies[i].measured++;
                tallies[i].covered += fabs(error) <= estimate->uncertainty || is_raised;
                tallies[i].failed += is_outside(estimate, rows[i].min, rows[i].max);
                tallies[i].squares += error * error;
                tallies[i].uncertainties += estimate->uncertainty;
            }
        }
    }
}

static void print_accuracy(unsigned bursts)
{
    for (size_t s = 0; s < sizeof setups / sizeof *setups; s++) {
        struct tally tallies[ROWS] = {0};
        run_setup(&setups[s], bursts, tallies);
        printf("%-18s %10s %12s %8s %6s\n", setups[s].name, "RMS error", "uncertainty", "covered",
               "failed");
        for (size_t i = 0; i < ROWS; i++) {
            const struct tally *tally = &tallies[i];
            printf("  %-16s %10.2g %12.2g %4u/%-3u %6u\n", rows[i].name,
                   sqrt(tally->squares / tally->measured), tally->uncertainties / tally->measured,
                   tally->covered, tally->measured, tally->failed);
        }
    }
}

static void uncertainties_cover_the_truth_and_no_sound_beacon_fails(void **state)
{
    (void)state;
    enum { BURSTS = 3, SETUPS = sizeof setups / sizeof *setups };
    struct tally tallies[ROWS] = {0};
    for (size_t s = 0; s < SETUPS; s++) {
        run_setup(&setups[s], BURSTS, tallies);
    }
    unsigned covered = 0;
    for (size_t i = 0; i < ROWS; i++) {
        assert_true(tallies[i].measured >= 0.9 * BURSTS * SETUPS);
        assert_int_equal(tallies[i].failed, 0);
        assert_true(tallies[i].covered >= 0.85 * tallies[i].measured);
        covered += tallies[i].covered;
    }
    assert_true(covered >= 0.95 * tallies[0].measured * ROWS);
}

static void assert_measured(const struct burst_measurement *result, const struct synth_burst *burst)
{
    static const double wanted[QUANTITY_COUNT] = {[QUANTITY_FREQUENCY_HZ] = 0.2,
                                                  [QUANTITY_SHORT_TERM_STABILITY] = 3e-10,
                                                  [QUANTITY_BURST_S] = 3e-3,
                                                  [QUANTITY_POWER_RISE_S] = 1.5e-3,
                                                  [QUANTITY_CARRIER_S] = 1.5e-3,
                                                  [QUANTITY_BIT_RATE_HZ] = 0.02,
                                                  [QUANTITY_DEVIATION_POSITIVE_RAD] = 0.025,
                                                  [QUANTITY_DEVIATION_NEGATIVE_RAD] = 0.025,
                                                  [QUANTITY_RISE_S] = 25e-6,
                                                  [QUANTITY_FALL_S] = 25e-6,
                                                  [QUANTITY_SYMMETRY] = 0.008};
    for (size_t i = 0; i < ROWS; i++) {
        const enum quantity quantity = rows[i].quantity;
        const struct estimate *estimate = &result->estimates[quantity];
        assert_near(estimate->value, truth_of(burst, quantity), 1.5 * estimate->uncertainty);
        assert_near(estimate->uncertainty, 0, wanted[quantity]);
    }
}

static void faulty_beacons_are_measured_as_they_are(void **state)
{
    (void)state;
    static const struct synth_fgb_waveform faults[] = {
        {.bit_rate_hz = 409,
         .deviation_rad = 0.8,
         .rise_s = 380e-6,
         .asymmetry = 0.11,
         .carrier_s = 0.19,
         .ramp_s = 12e-3},
        {.bit_rate_hz = 389,
         .deviation_rad = 1.4,
         .rise_s = 30e-6,
         .asymmetry = -0.08,
         .carrier_s = 0.12,
         .ramp_s = 0},
    };
    struct synth_random random = {20};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        struct synth_burst burst = sound_burst(&random, 0);
        burst.fgb = faults[i];
        burst.fgb.last_bit = synth_message_length(&burst.message);
        burst.drift_hz_per_s = 80;
        const struct burst_measurement *result = measure(good_setup, &burst, &random);
        assert_measured(result, &burst);
        assert_true(is_outside(&result->estimates[QUANTITY_SHORT_TERM_STABILITY], 0, 2e-9));
    }
}

static void unequal_deviations_are_told_apart(void **state)
{
    (void)state;
    struct synth_random random = {21};
    struct synth_burst burst = sound_burst(&random, 0);
    burst.channel.step_at_s = burst.fgb.carrier_s + burst.fgb.ramp_s;
    burst.channel.step_rad = 0.2;
    const struct estimate *estimates = measure(good_setup, &burst, &random)->estimates;
    assert_near(estimates[QUANTITY_DEVIATION_POSITIVE_RAD].value, 0.2 + burst.fgb.deviation_rad,
                0.02);
    assert_near(estimates[QUANTITY_DEVIATION_NEGATIVE_RAD].value, 0.2 - burst.fgb.deviation_rad,
                0.02);
}

static void wrong_bits_and_an_early_stop_do_not_spoil_the_waveform(void **state)
{
    (void)state;
    struct synth_random random = {22};
    struct synth_burst burst = sound_burst(&random, 0);
    burst.message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_SELF_TEST);
    burst.message.bits[40] ^= 1U;
    burst.fgb.last_bit = FGB_SHORT_BITS;
    burst.drift_hz_per_s = 0; /* the receiver may take mid-burst for that of a long message */
    assert_measured(measure(good_setup, &burst, &random), &burst);
}

static void swapped_iq_leaves_only_the_sense_open(void **state)
{
    (void)state;
    struct synth_random random = {23};
    const struct synth_burst burst = sound_burst(&random, 0);
    struct setup setup = *good_setup;
    setup.swap_iq = true;
    setup.rate_hz = 1.024e6;
    const struct burst_measurement *result = measure(&setup, &burst, &random);
    assert_measured(result, &burst);
    assert_near(result->estimates[QUANTITY_MODULATION_SENSE].value, -1, 0);
    assert_false(is_outside(&result->estimates[QUANTITY_MODULATION_SENSE], 1, 1));
}

static void a_late_start_leaves_the_lengths_unknown(void **state)
{
    (void)state;
    struct synth_random random = {24};
    const struct synth_burst burst = sound_burst(&random, 0);
    struct setup setup = *good_setup;
    setup.from_s = 0.3;
    const struct estimate *estimates = measure(&setup, &burst, &random)->estimates;
    assert_true(isnan(estimates[QUANTITY_CARRIER_S].value));
    assert_int_equal(estimates[QUANTITY_BURST_S].hindrance, HINDRANCE_CUT_SHORT);
    assert_near(estimates[QUANTITY_BIT_RATE_HZ].value, burst.fgb.bit_rate_hz, 0.02);

    setup.from_s = 0.94;
    assert_true(isnan(measure(&setup, &burst, &random)->estimates[QUANTITY_BIT_RATE_HZ].value));
}

static void a_spur_breaks_the_mask(void **state)
{
    (void)state;
    struct synth_random random = {25};
    struct synth_burst burst = sound_burst(&random, 0);
    const struct estimate *excess =
        &measure(good_setup, &burst, &random)->estimates[QUANTITY_MASK_EXCESS_DB];
    assert_true(excess->value + excess->uncertainty < 0);

    const struct burst_samples input = capture(good_setup, burst, &random);
    const struct frame frame = receive(&input);
    float complex *samples = (float complex *)input.samples;
    for (size_t i = 0; i < input.count; i++) {
        samples[i] *= 1 + 0.2F * phasor_of(9e3 * (double)i / input.rate_hz);
    }
    static struct burst_measurement result;
    assert_true(measure_burst(&frame, &input, &result));
    assert_true(is_outside(&result.estimates[QUANTITY_MASK_EXCESS_DB], -INFINITY, 0));
    free(samples);
}

static void a_sideband_is_not_taken_for_the_beacon(void **state)
{
    (void)state;
    struct synth_random random = {26};
    const struct synth_burst burst = sound_burst(&random, 0);
    const struct burst_samples input = capture(good_setup, burst, &random);
    const struct frame frame = receive(&input);
    for (int harmonic = 1; harmonic <= 12; harmonic++) {
        struct frame sideband = frame;
        sideband.frequency_hz += harmonic * frame.bit_rate_hz;
        static struct burst_measurement result;
        assert_true(measure_burst(&sideband, &input, &result));
        for (size_t i = 0; i < QUANTITY_COUNT; i++) {
            assert_true(isnan(result.estimates[i].value));
        }
    }
    free((void *)input.samples);
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        print_accuracy((unsigned)strtoul(argv[1], NULL, 10));
        return 0;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uncertainties_cover_the_truth_and_no_sound_beacon_fails),
        cmocka_unit_test(faulty_beacons_are_measured_as_they_are),
        cmocka_unit_test(unequal_deviations_are_told_apart),
        cmocka_unit_test(wrong_bits_and_an_early_stop_do_not_spoil_the_waveform),
        cmocka_unit_test(swapped_iq_leaves_only_the_sense_open),
        cmocka_unit_test(a_late_start_leaves_the_lengths_unknown),
        cmocka_unit_test(a_spur_breaks_the_mask),
        cmocka_unit_test(a_sideband_is_not_taken_for_the_beacon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
