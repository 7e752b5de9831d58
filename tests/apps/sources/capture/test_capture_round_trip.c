#include "apps/sources/capture/capture_writer.h"
#include "tests/apps/sources/capture/scratch.h"

enum { VALUES = 202 };

/* It runs past full scale at both ends. */
static float ramp(size_t n)
{
    return 2.2F * (float)n / VALUES - 1.1F;
}

static struct capture_writer *write_ramp(const char *path, enum sample_format format, bool audio)
{
    const struct capture_writer_config config = {.container = container_of_path(path),
                                                 .format = format,
                                                 .audio = audio,
                                                 .rate_hz = 48000,
                                                 .center_hz = 406.031e6,
                                                 .start_utc_s = NOON_UTC_S};
    float values[VALUES];
    for (size_t n = 0; n < VALUES; n++) {
        values[n] = ramp(n);
    }
    struct error error;
    struct capture_writer *writer = capture_writer_create(path, &config, &error);
    assert_non_null(writer);
    assert_true(capture_writer_write(writer, values, audio ? VALUES : VALUES / 2, &error));
    return writer;
}

static void round_trip(const char *path, enum sample_format format, bool audio, bool swap_iq)
{
    struct error error;
    struct capture_writer *writer = write_ramp(path, format, audio);
    assert_true(capture_writer_finish(writer, &error));
    capture_writer_destroy(writer);

    struct capture_options options = no_options();
    options.swap_iq = swap_iq;
    if (container_of_path(path) == CONTAINER_RAW) {
        options.facts.encoding = encoding_of_format(format);
        options.audio = audio;
    }
    struct capture_reader *reader = must_open(path, options);
    const struct capture_facts *facts = &capture_reader_info(reader)->facts;
    assert_int_equal(facts->content, audio ? CONTENT_AUDIO : CONTENT_IQ);
    assert_fact(facts->rate_hz, 48e3);
    assert_fact(facts->center_hz, 406.031e6);
    assert_fact(facts->start_utc_s, NOON_UTC_S);

    static const float steps[] = {[SAMPLE_CU8] = 0x1p-7F, 0x1p-7F, 0x1p-15F, 0};
    float values[VALUES];
    assert_int_equal(read_values(reader, values, VALUES), VALUES);
    const bool as_dongle =
        format == SAMPLE_CU8 && !audio && container_of_path(path) != CONTAINER_WAV;
    for (size_t n = 0; n < VALUES; n++) {
        values[n] = as_dongle ? (128 * values[n] + 0.5F) / 127.5F : values[n];
        const float sent = ramp(swap_iq && !audio ? n ^ 1U : n);
        const float expected = format == SAMPLE_CF32 ? sent : fmaxf(-1, fminf(sent, 1));
        assert_true(fabsf(values[n] - expected) <= steps[format]);
    }
}

static void what_is_written_reads_back(void **state)
{
    (void)state;
    static const char *const paths[] = {"a_20260101_120000Z_406.031M_48k.raw", "a.sigmf-meta",
                                        "b_100M_250k.WAV"};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        for (enum sample_format format = SAMPLE_CU8; format <= SAMPLE_CF32; format++) {
            const bool possible =
                format != SAMPLE_CS8 || container_of_path(paths[i]) != CONTAINER_WAV;
            for (unsigned variant = 0; possible && variant < 4; variant++) {
                round_trip(paths[i], format, variant % 2, variant / 2);
            }
        }
    }
}

static void an_unfinished_capture_is_removed(void **state)
{
    (void)state;
    struct capture_writer *writer = write_ramp("c.sigmf-meta", SAMPLE_CU8, false);
    assert_int_equal(access("c.sigmf-data", F_OK), 0);
    capture_writer_destroy(writer);
    assert_int_not_equal(access("c.sigmf-data", F_OK), 0);
    assert_int_not_equal(access("c.sigmf-meta", F_OK), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_reads_back),
        cmocka_unit_test(an_unfinished_capture_is_removed),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
