#include "tests/demod/audio/trial.h"
#include "tests/unit.h"

#include <math.h>
#include <string.h>

#define STRONG_DBHZ 65
#define START_S 0.2

static struct take take;
static float other[2 * TAKE_MAX_SAMPLES];

static struct synth_burst long_burst(void)
{
    struct synth_message message;
    assert_true(synth_message_example("fgb", &message));
    struct synth_burst burst = synth_burst_nominal(&message, STRONG_DBHZ);
    burst.start_s = START_S;
    return burst;
}

static void record_at(double rate_hz, struct synth_burst burst)
{
    trial_record(&take, &(struct radio){.fm = {.rate_hz = rate_hz}}, burst, 1);
}

static size_t sample_at_bit(double bits)
{
    return (size_t)((START_S + FGB_CARRIER_S + bits / FGB_BIT_RATE_HZ) * take.rate_hz);
}

static struct frame expect_one(const struct received *received, bool complete)
{
    struct score score = {0};
    trial_score(&take.burst, received, &score);
    assert_int_equal(received->count, 1);
    assert_int_equal(complete ? score.whole : score.partial, 1);
    return received->frames[0];
}

static struct frame expect_whole(const float *audio, size_t count, unsigned channels)
{
    const struct received received = trial_listen(audio, count, take.rate_hz, channels);
    return expect_one(&received, true);
}

static void every_radio_gives_the_frame_and_its_timing(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * radio_count; i++) {
        trial_record(&take, &radios[i / 2], trial_burst(i, STRONG_DBHZ), i);
        const struct frame frame = expect_whole(take.audio, take.count, 1);
        assert_true(fabs(frame.offset_s - take.burst.start_s) < 1e-3);
        assert_near(frame.bit_rate_hz, take.burst.fgb.bit_rate_hz,
                    radios[i / 2].mode == RADIO_FM ? 0.3 : 1);
        assert_true(isnan(frame.frequency_hz) && isnan(frame.cn0_dbhz));
    }
}

static void any_rate_polarity_and_scale(void **state)
{
    (void)state;
    static const double rates_hz[] = {8000, 11025, 32000, 96000};
    static const float scales[] = {-1e-12F, 1e12F, 1, -1};
    for (size_t i = 0; i < 4; i++) {
        record_at(rates_hz[i], long_burst());
        for (size_t n = 0; n < take.count; n++) {
            take.audio[n] *= scales[i];
        }
        assert_int_equal(expect_whole(take.audio, take.count, 1).inverted, scales[i] < 0);
    }
}

static void stereo_gives_one_frame_from_either_channel_or_both(void **state)
{
    (void)state;
    static const float gains[][2] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}};
    record_at(16000, long_burst());
    for (size_t i = 0; i < 4; i++) {
        for (size_t n = 0; n < 2 * take.count; n++) {
            other[n] = gains[i][n % 2] * take.audio[n / 2];
        }
        expect_whole(other, take.count, 2);
    }
}

static void frames_do_not_depend_on_the_blocks_and_gaps_keep_time(void **state)
{
    (void)state;
    record_at(22050, long_burst());
    const struct frame whole = expect_whole(take.audio, take.count, 1);

    struct received received = {0};
    struct receiver *receiver = trial_receiver(take.rate_hz, 1, &received);
    receiver_skip(receiver, UINT64_C(22050) * 86400);
    for (size_t done = 0, size = 1; done < take.count; done += size++) {
        receiver_execute(receiver, take.audio + done,
                         size < take.count - done ? size : take.count - done);
    }
    receiver_flush(receiver);
    receiver_destroy(receiver);
    const struct frame pieces = expect_one(&received, true);
    assert_true(pieces.error_probability == whole.error_probability);
    assert_true(fabs(pieces.offset_s - 86400 - whole.offset_s) < 1e-6);
}

/* A receiver that may have IQ or audio adds 0.7 s, and still has to report within 1 s. */
static void a_frame_comes_within_300_ms_of_its_burst(void **state)
{
    (void)state;
    const char *const names[] = {"fgb", "fgb-short"};
    for (size_t i = 0; i < 2; i++) {
        struct synth_burst burst = long_burst();
        assert_true(synth_message_example(names[i], &burst.message));
        burst.fgb.last_bit = synth_message_length(&burst.message);
        record_at(16000, burst);
        const size_t end = sample_at_bit(burst.fgb.last_bit + 1);
        const size_t due = sample_at_bit(burst.fgb.last_bit + 0.3 * FGB_BIT_RATE_HZ);
        memset(other, 0, sizeof other);
        memcpy(other, take.audio, end * sizeof *other);

        struct received received = {0};
        struct receiver *receiver = trial_receiver(take.rate_hz, 1, &received);
        receiver_execute(receiver, other, due);
        receiver_destroy(receiver);
        expect_one(&received, true);
    }
}

static void a_squelch_may_open_late_and_a_file_end_with_the_last_bit(void **state)
{
    (void)state;
    record_at(16000, long_burst());
    expect_whole(take.audio + sample_at_bit(6), sample_at_bit(144.2) - sample_at_bit(6), 1);
}

static void a_cut_message_is_not_complete(void **state)
{
    (void)state;
    record_at(16000, long_burst());
    struct received received = trial_listen(take.audio, sample_at_bit(120), take.rate_hz, 1);
    expect_one(&received, false);

    struct synth_burst self_test = long_burst();
    synth_message_set_mode(&self_test.message, MODE_SELF_TEST);
    self_test.fgb.last_bit = FGB_SHORT_BITS;
    record_at(16000, self_test);
    received = trial_listen(take.audio, take.count, take.rate_hz, 1);
    expect_one(&received, false);
}

static void fading_and_a_wandering_clock(void **state)
{
    (void)state;
    record_at(48000, long_burst());
    for (size_t n = 0; n + 10 < take.count; n++) {
        const double angle = 2 * M_PI * 3 * (double)n / take.rate_hz;
        other[n] = (float)(1 + 0.5 * cos(angle)) * take.audio[n + (size_t)(5.5 + 5 * sin(angle))];
    }
    expect_whole(other, take.count - 10, 1);
}

/* Such a message is often a codeword, and that of another beacon. */
static void a_message_that_slipped_by_a_bit_is_not_misread(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed++) {
        struct synth_burst burst = trial_burst(seed, STRONG_DBHZ);
        burst.start_s = START_S;
        burst.fgb.bit_rate_hz = FGB_BIT_RATE_HZ;
        record_at(8000, burst);
        const size_t from = sample_at_bit(15 + (double)seed);
        const size_t to = sample_at_bit(14 + (double)seed);
        memmove(take.audio + to, take.audio + from, (take.count - from) * sizeof *take.audio);
        const struct received received = trial_listen(take.audio, take.count, take.rate_hz, 1);
        struct score score = {0};
        trial_score(&take.burst, &received, &score);
        assert_int_equal(score.wrong, 0);
    }
}

static void a_burst_is_mended_across_an_overrun(void **state)
{
    (void)state;
    /* In bits: where, and how many are lost. */
    const double cuts[][2] = {{50.3, 0.4}, {75.6, 1}, {62.1, 4.3}, {88.8, -1.6}};
    for (size_t i = 0; i < sizeof cuts / sizeof cuts[0]; i++) {
        record_at(16000, long_burst());
        const size_t to = sample_at_bit(cuts[i][0]);
        const size_t from = sample_at_bit(cuts[i][0] + cuts[i][1]);
        memmove(take.audio + to, take.audio + from, take.count / 3 * sizeof *take.audio);
        const struct frame frame = expect_whole(take.audio, take.count, 1);
        assert_int_equal(frame.fit, FIT_MENDED);
        assert_true(frame.error_probability > 1e-5);
        assert_near(frame.offset_s, START_S, 1e-3);
    }
}

static void either_sideband_is_heard_beside_a_louder_whistle(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        const struct radio radio = {
            .fm = {.rate_hz = 12000, .high_pass_hz = 300, .low_pass_hz = 2700},
            .mistuning_hz = 900,
            .mode = i % 2 == 0 ? RADIO_USB : RADIO_LSB};
        trial_record(&take, &radio, trial_burst(i, 45), i);
        float peak = 0;
        for (size_t n = 0; n < take.count; n++) {
            peak = fmaxf(peak, take.audio[n]);
        }
        for (size_t n = 0; n < 2 * take.count; n++) {
            other[n] = (n < take.count ? 0 : take.audio[n - take.count]) +
                       peak * (float)sin(2 * M_PI * 2900 * (double)n / take.rate_hz);
        }
        const struct frame frame = expect_whole(other, 2 * take.count, 1);
        assert_near(frame.offset_s, 1 + take.burst.start_s, 1e-3);
    }
}

static void tones_and_hiss_give_no_frame(void **state)
{
    (void)state;
    struct synth_random random = {1};
    for (int pitch_hz = 0; pitch_hz <= 1200; pitch_hz += 200) {
        for (size_t n = 0; n < 16000; n++) {
            const double wave = sin(2 * M_PI * pitch_hz * (double)n / 8000) > 0;
            other[n] = (float)(wave * (n % 4000 > 999) + 0.1 * synth_random_gaussian(&random));
        }
        assert_int_equal(trial_listen(other, 16000, 8000, 1).count, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_radio_gives_the_frame_and_its_timing),
        cmocka_unit_test(any_rate_polarity_and_scale),
        cmocka_unit_test(stereo_gives_one_frame_from_either_channel_or_both),
        cmocka_unit_test(frames_do_not_depend_on_the_blocks_and_gaps_keep_time),
        cmocka_unit_test(a_frame_comes_within_300_ms_of_its_burst),
        cmocka_unit_test(a_squelch_may_open_late_and_a_file_end_with_the_last_bit),
        cmocka_unit_test(a_cut_message_is_not_complete),
        cmocka_unit_test(fading_and_a_wandering_clock),
        cmocka_unit_test(a_message_that_slipped_by_a_bit_is_not_misread),
        cmocka_unit_test(a_burst_is_mended_across_an_overrun),
        cmocka_unit_test(either_sideband_is_heard_beside_a_louder_whistle),
        cmocka_unit_test(tones_and_hiss_give_no_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
