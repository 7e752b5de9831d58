/* Round trips from the synthesiser, for the receiver's interface. */
#include "tests/demod/expect.h"

#include <string.h>

static void measures_every_kind_of_burst(void **state)
{
    (void)state;
    struct reception *reception = reception_create(1);
    for (unsigned i = 0; i < 6; i++) {
        reception_add(reception, (enum synth_kind)(i % 3), 38 + 3 * i, 0.3 + 1.1 * i);
    }
    reception->sent[2].sgb.pulse = SYNTH_PULSE_HALF_SINE;
    reception->sent[5].sgb.pulse = SYNTH_PULSE_RRC;
    for (unsigned i = 0; i < 6; i++) {
        reception->sent[i].message.mode = i < 3 ? MODE_NORMAL : MODE_SELF_TEST;
        synth_message_seal(&reception->sent[i].message);
    }
    reception->duration_s = 8.5;
    expect_every_burst(reception);

    for (const struct synth_burst *burst = reception->sent; burst < reception->sent + 6; burst++) {
        const struct frame *frame = reception_find(reception, burst);
        assert_memory_equal(frame->bits, burst->message.bits, BITS_SIZE);
        assert_near(frame->offset_s, burst->start_s, 1e-4);
        assert_near(frame->frequency_hz, burst->frequency_hz, 0.5);
        assert_near(frame->drift_hz_per_s, burst->drift_hz_per_s, 2);
        assert_near(frame->cn0_dbhz, burst->cn0_dbhz, 1);
        assert_true(frame->error_probability < 1e-6);
        if (frame->generation == GENERATION_FGB) {
            assert_near(frame->bit_rate_hz, burst->fgb.bit_rate_hz, 0.1);
        } else {
            assert_near(frame->chip_rate_hz, burst->sgb.chip_rate_hz, 0.15);
        }
    }
    assert_true(reception->longest_delay_s < 0.7);
    assert_near(reception->stats.noise_floor_dbfs_hz, 10 * log10(pow(SYNTH_NOISE_RMS, 2) / 250e3),
                1.5);
    free(reception);
}

static void works_at_any_rate_and_format_from_the_first_sample_to_the_last(void **state)
{
    (void)state;
    const struct {
        double rate_hz;
        double off_center_hz;
        enum sample_format format;
    } inputs[] = {{48e3, 0, SAMPLE_CS16},
                  {100001, 9e3, SAMPLE_CF32},
                  {192e3, -50e3, SAMPLE_CS8},
                  {1.024e6, 250e3, SAMPLE_CU8},
                  {10e6 / 7, -600e3, SAMPLE_CF32}};
    for (size_t i = 0; i < sizeof inputs / sizeof inputs[0]; i++) {
        struct reception *reception = reception_create(10 + i);
        reception->scene.rate_hz = inputs[i].rate_hz;
        reception->scene.center_hz += inputs[i].off_center_hz;
        reception->scene.format = inputs[i].format;
        reception_add(reception, SYNTH_SGB, 40, 0);
        reception_add(reception, SYNTH_FGB_LONG, 40, i % 2 == 0 ? 0 : 0.6)->frequency_hz = 406.04e6;
        expect_every_burst(reception);
        free(reception);
    }
}

static void ignore(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)context;
    (void)frame;
    (void)excerpt;
}

static void the_narrowest_input_gives_fgb_only(void **state)
{
    (void)state;
    struct reception *reception = reception_create(2);
    reception->scene.rate_hz = RECEIVER_MIN_RATE_HZ;
    reception_add(reception, SYNTH_FGB_LONG, 36, 0.1)->frequency_hz = BAND_CENTER_HZ + 3e3;
    expect_every_burst(reception);
    free(reception);

    struct receiver_config config = {.rate_hz = RECEIVER_MIN_RATE_HZ, .on_frame = ignore};
    const char *why = NULL;
    struct receiver *receiver = receiver_create(&config, &why);
    assert_false(receiver_hears_sgb(receiver));
    receiver_destroy(receiver);

    config.frequency_hz = 60e3;
    assert_null(receiver_create(&config, &why));
    assert_non_null(strstr(why, "no part"));
    config.rate_hz = NAN;
    assert_null(receiver_create(&config, &why));
    assert_non_null(strstr(why, "sample rate"));
}

static void frames_do_not_depend_on_block_size_or_threads(void **state)
{
    (void)state;
    struct reception *reception = reception_create(3);
    reception_add(reception, SYNTH_SGB, 32, 0.1);
    reception_add(reception, SYNTH_FGB_LONG, 33, 0.4);
    expect_every_burst(reception);
    const struct frame first[] = {reception->frames[0], reception->frames[1]};

    const size_t blocks[] = {7, 4999, 1000000};
    for (unsigned run = 0; run < 3; run++) {
        reception->block = blocks[run];
        reception->threads = run + 1;
        expect_every_burst(reception);
        for (size_t i = 0; i < 2; i++) {
            const struct frame *frame = &reception->frames[i];
            assert_true(frame->offset_s == first[i].offset_s &&
                        frame->frequency_hz == first[i].frequency_hz &&
                        frame->cn0_dbhz == first[i].cn0_dbhz &&
                        frame->error_probability == first[i].error_probability);
        }
    }
    free(reception);
}

static void time_stays_right_across_lost_samples(void **state)
{
    (void)state;
    const double gaps_s[] = {0.3, 30 * 86400};
    for (size_t i = 0; i < 2; i++) {
        struct reception *reception = reception_create(4);
        reception_break(reception, (struct break_in_stream){0.7, gaps_s[i], BREAK_TOLD});
        reception_add(reception, SYNTH_FGB_LONG, 40, 0.1);
        const struct synth_burst *later = reception_add(reception, SYNTH_SGB, 40, 0.9 + gaps_s[i]);
        expect_every_burst(reception);
        assert_near(reception_find(reception, later)->offset_s, later->start_s, 1e-4);
        free(reception);
    }
}

static void any_scale_will_do_with_or_without_noise(void **state)
{
    (void)state;
    const double levels[] = {1e-9, 1e6, 0.05};
    for (size_t i = 0; i < 3; i++) {
        struct reception *reception = reception_create(5);
        reception->scene.format = SAMPLE_CF32;
        reception->scene.noise_rms = levels[i];
        reception->scene.noiseless = i == 2;
        reception_add(reception, SYNTH_SGB, 45, 0.1);
        reception_add(reception, SYNTH_FGB_SHORT, 45, 1.2);
        expect_every_burst(reception);
        free(reception);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(measures_every_kind_of_burst),
        cmocka_unit_test(works_at_any_rate_and_format_from_the_first_sample_to_the_last),
        cmocka_unit_test(the_narrowest_input_gives_fgb_only),
        cmocka_unit_test(frames_do_not_depend_on_block_size_or_threads),
        cmocka_unit_test(time_stays_right_across_lost_samples),
        cmocka_unit_test(any_scale_will_do_with_or_without_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
