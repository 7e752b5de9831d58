/* The shared library, through its public header. */
#include "decoder/bits.h"
#include "lib/rx406.h"
#include "synth/fm.h"
#include "tests/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void assert_view_holds(const struct rx406_message *message, enum rx406_view view,
                              const char *part)
{
    char *text = rx406_message_format(message, view);
    assert_non_null(strstr(text, part));
    free(text);
}

static void decodes_pasted_hex(void **state)
{
    (void)state;
    struct rx406_message *message =
        rx406_message_create("fffed0 901248d8f68cf2f74b50f412c32e8e", NULL);
    assert_int_equal(rx406_message_category(message), RX406_SELF_TEST);
    assert_int_equal(rx406_message_country_code(message), 257);
    assert_string_equal(rx406_message_hex_id(message), "202491B1ECFFBFF");
    assert_false(rx406_message_has_errors(message));
    double latitude_deg = 0;
    double longitude_deg = 0;
    assert_true(rx406_message_position(message, &latitude_deg, &longitude_deg, NULL));
    assert_true(fabs(latitude_deg + 12.671111) < 1e-6 && fabs(longitude_deg + 151.447778) < 1e-6);
    assert_view_holds(message, RX406_VIEW_SUMMARY, "SELF-TEST  EPIRB");
    assert_view_holds(message, RX406_VIEW_TABLE, "Country code");
    assert_view_holds(message, RX406_VIEW_JSON, "\"mmsi\":\"257298383\"");
    assert_null(rx406_message_format(message, (enum rx406_view)3));
    rx406_message_destroy(message);

    message = rx406_message_create("202491B1ECFFBFF", NULL);
    assert_false(rx406_message_position(message, &latitude_deg, NULL, NULL));
    assert_true(isnan(latitude_deg));
    rx406_message_destroy(message);
}

struct heard {
    struct rx406_message *message;
    unsigned count;
    double offset_s;
    double frequency_hz;
    double cn0_dbhz;
    double error_probability;
    double level_dbfs;
    bool clipped;
    enum rx406_fit fit;
};

static void keep(const struct rx406_frame *frame, void *context)
{
    struct heard *heard = context;
    rx406_message_destroy(heard->message);
    *heard = (struct heard){rx406_message_copy(rx406_frame_message(frame)),
                            heard->count + 1,
                            rx406_frame_offset_s(frame),
                            rx406_frame_frequency_hz(frame),
                            rx406_frame_cn0_dbhz(frame),
                            rx406_frame_error_probability(frame),
                            rx406_frame_level_dbfs(frame),
                            rx406_frame_clipped(frame),
                            rx406_frame_fit(frame)};
}

static void says_why_it_refuses(void **state)
{
    (void)state;
    const char *const texts[] = {"", "123", "202491B1ECFFBFF ADCD00800440401", NULL};
    const char *error = NULL;
    for (size_t i = 0; i < 4; i++) {
        assert_null(rx406_message_create(texts[i], &error));
        assert_non_null(strstr(error, "15, 22, 28"));
    }
    assert_null(
        rx406_receiver_create(RX406_CU8, 100, RX406_BAND_HZ, RX406_BAND_HZ, keep, NULL, &error));
    assert_non_null(strstr(error, "rate"));
    assert_null(
        rx406_receiver_create(RX406_CU8, 250e3, RX406_BAND_HZ, RX406_BAND_HZ, NULL, NULL, NULL));
    rx406_receiver_destroy(NULL);
}

static void receives_a_burst_after_a_gap(void **state)
{
    (void)state;
    enum { RATE_HZ = 48000 };
    struct synth_random random = {1};
    const struct synth_message message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
    struct synth_burst burst = synth_burst_random(&random, &message, 45);
    burst.start_s = 0.3;
    burst.frequency_hz = 406.04e6;
    struct synth_scene *scene = synth_scene_create(&(struct synth_scene_config){
        .rate_hz = RATE_HZ, .center_hz = 406.035e6, .format = SAMPLE_CS16, .seed = 1});
    assert_true(synth_scene_add_burst(scene, &burst));
    static int16_t samples[RATE_HZ][2];
    synth_scene_read(scene, samples, RATE_HZ);
    synth_scene_destroy(scene);

    struct heard heard = {0};
    struct rx406_receiver *receiver =
        rx406_receiver_create(RX406_CS16, RATE_HZ, 406.035e6, RX406_BAND_HZ, keep, &heard, NULL);
    assert_false(rx406_receiver_hears_sgb(receiver));
    rx406_receiver_set_low_effort(receiver, true);
    rx406_receiver_skip(receiver, 10 * RATE_HZ);
    rx406_receiver_execute(receiver, samples, RATE_HZ);
    rx406_receiver_flush(receiver);
    rx406_receiver_destroy(receiver);

    char sent[31];
    bits_to_hex(message.bits, FGB_FIELD1_FIRST, FGB_LONG_BITS, sent);
    assert_int_equal(heard.count, 1);
    assert_string_equal(rx406_message_hex(heard.message), sent);
    assert_true(fabs(heard.offset_s - 10.3) < 0.01 && fabs(heard.frequency_hz - 406.04e6) < 3);
    assert_true(fabs(heard.cn0_dbhz - 45) < 2 && heard.error_probability < 1e-3);
    assert_near(heard.level_dbfs, 45 + 20 * log10(SYNTH_NOISE_RMS) - 10 * log10(RATE_HZ), 1);
    assert_false(heard.clipped);
    assert_in_range(heard.fit, RX406_FIT_UNKNOWN, RX406_FIT_GOOD);
    rx406_message_destroy(heard.message);
}

static const double copy_offsets_s[] = {0.33, 0.3};
static const double copy_downlinks_hz[] = {1544.084e6, 1544.078e6};
static const double copy_levels_dbhz[] = {46, 40};

static void check_copies(const struct rx406_frame *frame, void *context)
{
    ++*(unsigned *)context;
    assert_true(isnan(rx406_frame_frequency_hz(frame)));
    assert_int_equal(rx406_frame_copy_count(frame), 2);
    for (size_t i = 0; i < 2; i++) {
        assert_near(rx406_frame_copy_offset_s(frame, i), copy_offsets_s[i], 0.001);
        assert_near(rx406_frame_copy_downlink_hz(frame, i), copy_downlinks_hz[i], 3);
        assert_near(rx406_frame_copy_cn0_dbhz(frame, i), copy_levels_dbhz[i], 2);
    }
    assert_true(isnan(rx406_frame_copy_downlink_hz(frame, 2)));
}

static void gives_one_frame_for_two_satellites(void **state)
{
    (void)state;
    enum { RATE_HZ = 48000 };
    const double center_hz = 1544.09e6;
    struct synth_random random = {3};
    const struct synth_message message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
    struct synth_scene *scene = synth_scene_create(&(struct synth_scene_config){
        .rate_hz = RATE_HZ, .center_hz = center_hz, .format = SAMPLE_CS16, .seed = 3});
    for (size_t i = 0; i < 2; i++) {
        struct synth_burst burst = synth_burst_nominal(&message, copy_levels_dbhz[i]);
        burst.start_s = copy_offsets_s[i];
        burst.frequency_hz = copy_downlinks_hz[i];
        assert_true(synth_scene_add_burst(scene, &burst));
    }
    static int16_t samples[RATE_HZ][2];
    synth_scene_read(scene, samples, RATE_HZ);
    synth_scene_destroy(scene);

    unsigned frames = 0;
    struct rx406_receiver *receiver = rx406_receiver_create_relayed(
        RX406_CS16, RATE_HZ, center_hz, 1544.1e6, check_copies, &frames, NULL);
    rx406_receiver_execute(receiver, samples, RATE_HZ);
    rx406_receiver_flush(receiver);
    rx406_receiver_destroy(receiver);
    assert_int_equal(frames, 1);
}

static void receives_the_right_channel_of_fm_audio(void **state)
{
    (void)state;
    enum { RATE_HZ = 22050 };
    struct synth_random random = {2};
    const struct synth_message message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
    struct synth_burst burst = synth_burst_nominal(&message, 60);
    burst.start_s = 0.3;
    struct synth_fm *fm = synth_fm_create(&(struct synth_fm_config){.rate_hz = RATE_HZ, .seed = 2});
    assert_true(synth_scene_add_burst(synth_fm_scene(fm), &burst));
    static float stereo[RATE_HZ][2];
    for (size_t n = 0; n < RATE_HZ; n++) {
        synth_fm_read(fm, &stereo[n][1], 1);
    }
    synth_fm_destroy(fm);

    struct heard heard = {0};
    struct rx406_receiver *receiver = rx406_receiver_create_audio(RATE_HZ, 2, keep, &heard, NULL);
    assert_false(rx406_receiver_hears_sgb(receiver));
    rx406_receiver_execute(receiver, stereo, RATE_HZ);
    rx406_receiver_flush(receiver);
    rx406_receiver_destroy(receiver);

    char sent[31];
    bits_to_hex(message.bits, FGB_FIELD1_FIRST, FGB_LONG_BITS, sent);
    assert_int_equal(heard.count, 1);
    assert_string_equal(rx406_message_hex(heard.message), sent);
    assert_near(heard.offset_s, 0.3, 0.002);
    assert_true(isnan(heard.frequency_hz) && isnan(heard.cn0_dbhz));
    rx406_message_destroy(heard.message);

    for (unsigned channels = 0; channels <= 3; channels += 3) {
        const char *error = NULL;
        assert_null(rx406_receiver_create_audio(RATE_HZ, channels, keep, &heard, &error));
        assert_string_equal(error, "audio must be mono or stereo");
    }
}

static void goes_from_fields_to_samples_to_a_frame(void **state)
{
    (void)state;
    enum { RATE_HZ = 24000, COUNT = RATE_HZ };
    struct rx406_message *message = rx406_message_encode(
        "protocol=standard_location mmsi=257123450 position=\"59 54.0N 10 42.0E\"\n"
        "mode=self-test position_source=internal",
        NULL);
    assert_non_null(message);
    for (int is_audio = 0; is_audio < 2; is_audio++) {
        struct heard heard = {0};
        struct rx406_synth *synth =
            is_audio ? rx406_synth_create_audio(RATE_HZ, 406.04e6, 750e-6, 1, NULL)
                     : rx406_synth_create(RX406_CS16, RATE_HZ, 406.037e6, 1, NULL);
        struct rx406_receiver *receiver =
            is_audio ? rx406_receiver_create_audio(RATE_HZ, 1, keep, &heard, NULL)
                     : rx406_receiver_create(RX406_CS16, RATE_HZ, 406.037e6, RX406_BAND_HZ, keep,
                                             &heard, NULL);
        assert_true(rx406_synth_add_burst(synth, message, 0.25, 406.04e6, 55, NULL));
        static float samples[COUNT]; /* as large as a pair of int16_t */
        rx406_synth_read(synth, samples, COUNT);
        rx406_receiver_execute(receiver, samples, COUNT);
        rx406_receiver_flush(receiver);

        assert_int_equal(heard.count, 1);
        assert_string_equal(rx406_message_hex(heard.message), rx406_message_hex(message));
        assert_int_equal(rx406_message_category(heard.message), RX406_SELF_TEST);
        assert_view_holds(heard.message, RX406_VIEW_JSON, "\"latitude\":59.9,\"longitude\":10.7,");
        assert_near(heard.offset_s, 0.25, 0.002);
        assert_true(is_audio || is_near(heard.frequency_hz, 406.04e6, 1));
        assert_true(is_audio || is_near(heard.cn0_dbhz, 55, 1));
        rx406_message_destroy(heard.message);
        rx406_receiver_destroy(receiver);
        rx406_synth_destroy(synth);
    }
    rx406_message_destroy(message);
}

static void each_setting_changes_the_samples_and_the_size_of_a_block_does_not(void **state)
{
    (void)state;
    enum { COUNT = 6000, SETTINGS = RX406_SYNTH_ECHO_DB + 1 };
    static const double values[SETTINGS] = {20, 404, 1, 50, 6, 1e-4, -3};
    static float samples[SETTINGS + 2][2 * COUNT];
    struct rx406_message *message = rx406_message_create("8E3E4060012F60D4C02EB709A2691F", NULL);
    for (int run = 0; run < SETTINGS + 2; run++) {
        struct rx406_synth *synth = rx406_synth_create(RX406_CF32, 12e3, 406.04e6, 7, NULL);
        for (int setting = 0; setting < run - 1; setting++) {
            assert_true(rx406_synth_set(synth, (enum rx406_synth_setting)setting, values[setting]));
        }
        assert_true(rx406_synth_add_burst(synth, message, 0, 406.04e6, 50, NULL));
        const size_t first = run == 0 ? 77 : COUNT;
        rx406_synth_read(synth, samples[run], first);
        rx406_synth_read(synth, samples[run] + 2 * first, COUNT - first);
        rx406_synth_destroy(synth);
    }
    assert_memory_equal(samples[0], samples[1], sizeof samples[0]);
    for (int run = 2; run < SETTINGS + 2; run++) {
        assert_memory_not_equal(samples[run - 1], samples[run], sizeof samples[0]);
    }
    rx406_message_destroy(message);
}

static void synthesis_says_why_it_refuses(void **state)
{
    (void)state;
    const char *error = NULL;
    assert_null(rx406_message_encode("protocol=test_user country_code=219 test_data=0x7 colour=red",
                                     &error));
    assert_non_null(strstr(error, "colour"));
    assert_null(rx406_message_encode(NULL, NULL));
    assert_null(rx406_synth_create(RX406_CU8, NAN, RX406_BAND_HZ, 1, &error));
    assert_non_null(strstr(error, "rate"));

    struct rx406_synth *synth = rx406_synth_create(RX406_CU8, 48e3, RX406_BAND_HZ, 1, NULL);
    assert_false(rx406_synth_set(synth, RX406_SYNTH_SPEED_KM_H, NAN));
    assert_false(rx406_synth_set(synth, (enum rx406_synth_setting)99, 0));
    static const struct {
        const char *hex;
        double start_s;
        double frequency_hz;
        const char *cause;
    } cases[] = {{"1C7C80C002FFBFF", 0, RX406_BAND_HZ, "hex ID"},
                 {"8E3E4060012F60D4C02EB709A2691F", -1, RX406_BAND_HZ, "before"},
                 {"8E3E4060012F60D4C02EB709A2691F", 0, 406.1e6, "fit"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct rx406_message *message = rx406_message_create(cases[i].hex, NULL);
        assert_false(rx406_synth_add_burst(synth, message, cases[i].start_s, cases[i].frequency_hz,
                                           40, &error));
        assert_non_null(strstr(error, cases[i].cause));
        rx406_message_destroy(message);
    }
    rx406_synth_destroy(synth);
}

static void locates_from_bearings_and_says_what_it_lacks(void **state)
{
    (void)state;
    const char *error = NULL;
    struct rx406_evidence *evidence = rx406_evidence_create();
    assert_null(rx406_locate(evidence, NULL, &error));
    assert_non_null(strstr(error, "a bearing"));
    assert_false(rx406_evidence_add_bearing(evidence, 91, 0, 0, NAN));
    assert_false(rx406_evidence_add_copy(evidence, 0, 1544.1e6, NAN, NAN));
    assert_true(rx406_evidence_add_bearing(evidence, -0.05, 10, 0, 3));
    assert_true(rx406_evidence_add_bearing(evidence, 0, 9.95, 90, 3));
    assert_true(rx406_evidence_add_bearing(evidence, 0.04, 10.04, 225, NAN));
    assert_true(rx406_evidence_add_level(evidence, 1, false, 0.01, 10, 88));
    struct rx406_location *location = rx406_locate(evidence, NULL, NULL);
    double latitude_deg = NAN;
    double longitude_deg = NAN;
    assert_string_equal(rx406_location_method(location), "bearings");
    assert_true(rx406_location_place(location, &latitude_deg, &longitude_deg, NULL));
    assert_near(hypot(latitude_deg, longitude_deg - 10), 0, 0.002);
    assert_true(rx406_location_corner(location, 2, NULL, NULL));
    assert_false(rx406_location_candidate(location, 0, NULL, NULL, NULL));
    rx406_location_destroy(location);
    rx406_evidence_destroy(evidence);
    assert_null(rx406_orbits_create("<html>", &error));
    assert_non_null(strstr(error, "web page"));
}

/* The copies are those of `rx406 synth --place 45.3,-12.8` with the elements of scenes/. */
static void locates_from_copies(void **state)
{
    (void)state;
    static const double copies[][2] = {{0.655844565, 1544081800.633},
                                       {0.659553404, 1544082939.221},
                                       {0.665117945, 1544079313.939},
                                       {0.676268595, 1544084144.099}};
    static char text[8192];
    FILE *file = fopen(NOMINAL_ORBITS, "r");
    assert_non_null(file);
    assert_in_range(fread(text, 1, sizeof text - 1, file), 1, sizeof text - 2);
    fclose(file);
    struct rx406_orbits *orbits = rx406_orbits_create(text, NULL);
    struct rx406_evidence *evidence = rx406_evidence_create();
    assert_true(
        rx406_evidence_add_burst(evidence, 1, 48.4, -4.5, 1767268800.92, RX406_GALILEO, 1544.1e6));
    for (size_t count = 1; count <= 4; count++) {
        assert_true(rx406_evidence_add_copy(evidence, copies[count - 1][0], copies[count - 1][1],
                                            5e-6, NAN));
        struct rx406_location *location = rx406_locate(evidence, orbits, NULL);
        double latitude_deg = NAN;
        double longitude_deg = NAN;
        assert_int_equal(location != NULL, count > 1);
        if (location != NULL) {
            assert_int_equal(rx406_location_place(location, &latitude_deg, &longitude_deg, NULL),
                             count > 2);
            assert_int_equal(rx406_location_candidate(location, 1, NULL, NULL, NULL), count == 2);
            assert_false(rx406_location_motion(location, NULL, NULL));
        }
        assert_true(count < 3 || hypot(latitude_deg - 45.3, longitude_deg + 12.8) < 0.04);
        rx406_location_destroy(location);
    }
    rx406_evidence_destroy(evidence);
    rx406_orbits_destroy(orbits);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_pasted_hex),
        cmocka_unit_test(says_why_it_refuses),
        cmocka_unit_test(goes_from_fields_to_samples_to_a_frame),
        cmocka_unit_test(each_setting_changes_the_samples_and_the_size_of_a_block_does_not),
        cmocka_unit_test(synthesis_says_why_it_refuses),
        cmocka_unit_test(locates_from_bearings_and_says_what_it_lacks),
        cmocka_unit_test(locates_from_copies),
        cmocka_unit_test(receives_a_burst_after_a_gap),
        cmocka_unit_test(gives_one_frame_for_two_satellites),
        cmocka_unit_test(receives_the_right_channel_of_fm_audio)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
