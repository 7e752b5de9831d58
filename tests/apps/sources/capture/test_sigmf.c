#include "apps/sources/capture/container.h"
#include "tests/apps/sources/capture/scratch.h"

#define GLOBAL "{'global': {'core:datatype': 'ci8', 'core:sample_rate': 100000"

/* Single quotes stand for double ones. */
static void write_recording(const char *meta)
{
    char text[1024] = "";
    for (size_t i = 0; meta[i] != '\0'; i++) {
        text[i] = (char)(meta[i] == '\'' ? '"' : meta[i]);
    }
    write_file("a.sigmf-meta", text, strlen(text));
    uint8_t samples[100];
    for (size_t i = 0; i < sizeof samples; i++) {
        samples[i] = (uint8_t)i;
    }
    write_file("a.sigmf-data", samples, sizeof samples);
}

static void either_file_or_the_stem_will_do(void **state)
{
    (void)state;
    write_recording("\xEF\xBB\xBF" GLOBAL "},\r\n'captures': [{'core:sample_start': 0, "
                    "'core:frequency': '406.05e6', 'core:datetime': '2026-01-01T12:00:00.5Z'}]}");
    static const char *const names[] = {"a.sigmf-meta", "a.sigmf-data", "a",
                                        "a.sigmf-",     "a.",           "a.sigmf"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        struct capture_reader *reader = must_open(names[i], no_options());
        const struct capture_info *info = capture_reader_info(reader);
        assert_int_equal(info->format, SAMPLE_CS8);
        assert_fact(info->facts.rate_hz, 100e3);
        assert_fact(info->facts.center_hz, 406.05e6);
        assert_fact(info->facts.start_utc_s, NOON_UTC_S + 0.5);
        float values[100];
        assert_int_equal(read_values(reader, values, 100), 100);
    }
}

struct expected_block {
    size_t count;
    int first_byte;
    double center_hz;
    double utc_s;
};

static void expect_blocks(struct capture_options options, const struct expected_block *expected)
{
    struct capture_reader *reader = must_open("a", options);
    for (size_t i = 0; i == 0 || expected[i - 1].count > 0; i++) {
        struct capture_block block;
        struct error error;
        assert_true(capture_reader_read(reader, SIZE_MAX, &block, &error));
        assert_int_equal(block.count, expected[i].count);
        if (block.count > 0) {
            assert_int_equal(*(const uint8_t *)block.samples, expected[i].first_byte);
            assert_int_equal(block.starts_segment, i > 0);
        }
        if (block.starts_segment) {
            assert_fact(block.center_hz, expected[i].center_hz);
            assert_fact(block.utc_s, expected[i].utc_s);
        }
    }
    capture_reader_close(reader);
}

static void each_capture_has_its_own_centre_and_time(void **state)
{
    (void)state;
    write_recording(GLOBAL
                    ", 'core:trailing_bytes': 6}, 'captures': ["
                    "{'core:sample_start': 0, 'core:frequency': 406.05e6, 'core:header_bytes': 4,"
                    " 'core:datetime': '2026-01-01T12:00:00Z'},"
                    "{'core:sample_start': 10, 'core:frequency': 406.03e6},"
                    "{'core:sample_start': 15, 'core:global_index': 200000},"
                    "{'core:sample_start': 30, 'core:header_bytes': 2,"
                    " 'core:datetime': '2026-01-01T13:00:00Z'},"
                    "{'core:sample_start': 9000}]}");
    expect_blocks(no_options(),
                  (const struct expected_block[]){{10, 4, 0, 0},
                                                  {5, 24, 406.03e6, NOON_UTC_S + 1e-4},
                                                  {15, 34, 406.03e6, NOON_UTC_S + 2},
                                                  {14, 66, 406.03e6, NOON_UTC_S + 3600},
                                                  {0}});
    struct capture_options options = no_options();
    options.facts.center_hz = 434e6;
    options.facts.start_utc_s = 1000;
    expect_blocks(options, (const struct expected_block[]){{10, 4, 0, 0},
                                                           {5, 24, 434e6, 1000.0001},
                                                           {15, 34, 434e6, 1002},
                                                           {14, 66, 434e6, 4600},
                                                           {0}});
}

static void indices_may_count_from_an_offset(void **state)
{
    (void)state;
    write_recording(GLOBAL ", 'core:offset': 1000}, 'captures': [{'core:sample_start': 1000},"
                           "{'core:sample_start': 1020}]}");
    expect_blocks(no_options(),
                  (const struct expected_block[]){{20, 0, 0, 0}, {30, 40, NAN, NAN}, {0}});
}

static void the_samples_may_have_another_name(void **state)
{
    (void)state;
    write_recording(GLOBAL ", 'core:dataset': 'other.bin'}}");
    assert_int_equal(rename("a.sigmf-data", "other.bin"), 0);
    expect_blocks(no_options(), (const struct expected_block[]){{50, 0, 0, 0}, {0}});
}

static void bad_metadata_is_refused_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\n\n'global': }", "line 3"},
        {"[]", "no \"global\""},
        {"{'global': {'core:datatype': 'cq9'}}", "'cq9' is unknown"},
        {"{'global': {'core:datatype': 'cu8'}}", "give --rate"},
        {"{'global': {'core:datatype': 'cu8', 'core:sample_rate': 1e12}}", "outside the limits"},
        {"{'global': {'core:sample_rate': -1}}", "core:sample_rate"},
        {GLOBAL ", 'core:num_channels': 4}}", "4 channels"},
        {GLOBAL ", 'core:dataset': '../b'}}", "beside"},
        {GLOBAL "}, 'captures': [{'core:frequency': 1e999}]}", "core:frequency"},
        {GLOBAL "}, 'captures': [{'core:datetime': 'noon'}]}", "core:datetime"},
        {GLOBAL "}, 'captures': [{'core:sample_start': 5}, {'core:sample_start': 4}]}", "order"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_recording(cases[i][0]);
        must_refuse("a", cases[i][1]);
    }
    assert_int_equal(truncate("a.sigmf-meta", SIGMF_MAX_BYTES + 1), 0);
    must_refuse("a", "limit");
    assert_int_equal(remove("a.sigmf-meta"), 0);
    must_refuse("a.sigmf-data", "a.sigmf-meta, is missing");
    write_recording(GLOBAL "}}");
    assert_int_equal(remove("a.sigmf-data"), 0);
    must_refuse("a.sigmf-meta", "a.sigmf-data");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(either_file_or_the_stem_will_do),
        cmocka_unit_test(each_capture_has_its_own_centre_and_time),
        cmocka_unit_test(indices_may_count_from_an_offset),
        cmocka_unit_test(the_samples_may_have_another_name),
        cmocka_unit_test(bad_metadata_is_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
