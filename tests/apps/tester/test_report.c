#include "apps/formats/plot.h"
#include "apps/tester/report.h"
#include "apps/tester/report_words.h"
#include "decoder/decode.h"
#include "tests/unit.h"

#include <cjson/cJSON.h>
#include <string.h>

#define MARKUP "<b>&'\"\n\x1b[2J"

static struct inspection inspection;
static struct buffer out;

static const struct reading bit_rate = {.key = "bit_rate_hz",
                                        .label = "Bit rate",
                                        .clause = "T.001 2.2.4",
                                        .value = 409.004,
                                        .uncertainty = 0.021,
                                        .min = 396,
                                        .max = 404,
                                        .unit = "bit/s",
                                        .scale = 1,
                                        .decimals = 2,
                                        .verdict = VERDICT_FAIL};
static const struct reading stability = {.key = "stability",
                                         .label = "Stability",
                                         .clause = "T.001 2.3.1",
                                         .value = 1.234e-10,
                                         .uncertainty = 3e-9,
                                         .min = NAN,
                                         .max = 2e-9,
                                         .unit = "µHz/kHz",
                                         .scale = 1e9,
                                         .decimals = 1,
                                         .verdict = VERDICT_INCONCLUSIVE,
                                         .note = "Use a better clock."};
static const struct reading power = {.key = "power_w",
                                     .label = "Power",
                                     .clause = "T.001 2.3.2",
                                     .value = NAN,
                                     .uncertainty = NAN,
                                     .min = 3,
                                     .max = NAN,
                                     .unit = "W",
                                     .scale = 1,
                                     .verdict = VERDICT_NOT_MEASURED};

static int set_up(void **state)
{
    (void)state;
    inspection = (struct inspection){
        .verdict = VERDICT_FAIL,
        .time = moment_unknown(),
        .bursts = 1,
        .limits = "T.001",
        .setup = {.source = MARKUP, .station_name = MARKUP, .rate_hz = 250e3, .gain_db = NAN},
        .reading_count = 3,
        .readings = {bit_rate, stability, power},
    };
    conclude(add_check(&inspection, "label", "Label", ""), VERDICT_PASS, MARKUP);
    return !message_from_hex(&inspection.message, "ADCD00800440401");
}

static int tear_down(void **state)
{
    (void)state;
    buffer_free(&out);
    return 0;
}

static void assert_written(const char *text)
{
    if (strstr(buffer_text(&out), text) == NULL) {
        fail_msg("no \"%s\" in %s", text, buffer_text(&out));
    }
}

static void rounding_never_flatters_a_reading(void **state)
{
    (void)state;
    assert_string_equal(reading_words(&bit_rate, "±").value, "409.00 ± 0.03 bit/s");
    struct reading reading = bit_rate;
    reading.value = 404.003;
    reading.uncertainty = 0.002;
    assert_string_equal(reading_words(&reading, "±").value, "404.003 ± 0.002 bit/s");
    reading.value = -1e-9;
    reading.uncertainty = 1e-9;
    assert_string_equal(reading_words(&reading, "±").value, "0.0000 ± 0.0001 bit/s");
    assert_string_equal(reading_words(&power, "±").value, "");
}

static void a_limit_may_be_open_at_either_end(void **state)
{
    (void)state;
    assert_string_equal(reading_words(&bit_rate, "±").limit, "396 to 404 bit/s");
    assert_string_equal(reading_words(&stability, "±").limit, "at most 2 µHz/kHz");
    assert_string_equal(reading_words(&power, "±").limit, "at least 3 W");
}

static void the_table_names_what_failed_and_what_would_settle_the_rest(void **state)
{
    (void)state;
    report_text(&out, &inspection);
    assert_written("Bit rate     409.00 +/- 0.03 bit/s  396 to 404 bit/s   T.001 2.2.4  FAIL\n");
    assert_written("Checksum   3ED6C\n");
    assert_written("Stability    0.1 +/- 3.0 µHz/kHz    at most 2 µHz/kHz  T.001 2.3.1  ");
    assert_written("INCONCLUSIVE\n      Use a better clock.\n");
    assert_written("FAIL: Bit rate. Not settled: Stability.\n");
    assert_written("no type approval");
    assert_null(strchr(out.data, '\x1b'));
    assert_null(strstr(out.data, "\"\n"));
    assert_null(strstr(out.data, "nan"));
}

static const cJSON *member(const cJSON *record, const char *group, const char *name,
                           const char *key)
{
    return cJSON_GetObjectItem(cJSON_GetObjectItem(cJSON_GetObjectItem(record, group), name), key);
}

static void json_keeps_tiny_values_and_sets_apart_what_was_not_measured(void **state)
{
    (void)state;
    report_json(&out, &inspection);
    cJSON *record = cJSON_Parse(out.data);
    assert_near(cJSON_GetNumberValue(member(record, "measurements", "stability", "value")),
                1.234e-10, 1e-15);
    assert_near(cJSON_GetNumberValue(member(record, "measurements", "bit_rate_hz", "value")),
                409.004, 1e-9);
    assert_true(cJSON_IsNull(member(record, "measurements", "stability", "min")));
    assert_null(member(record, "measurements", "power_w", "verdict"));
    assert_string_equal(cJSON_GetStringValue(member(record, "not_measured", "power_w", "verdict")),
                        "not_measured");
    assert_string_equal(cJSON_GetStringValue(member(record, "checks", "label", "text")), MARKUP);
    assert_string_equal(cJSON_GetStringValue(cJSON_GetObjectItem(record, "hex_id")),
                        "ADCD00800440401");
    cJSON_Delete(record);
}

static void names_stay_text_in_the_printed_report(void **state)
{
    (void)state;
    report_html(&out, &inspection);
    assert_written("<dd>&#60;b&#62;&#38;'\"??[2J</dd>");
    assert_written("<span>&#60;b&#62;&#38;'\"??[2J</span>");
    assert_written("The input could not show this.");
    assert_null(strstr(out.data, "<b>&"));
}

static void a_plot_lifts_its_pen_and_keeps_wild_points_in_its_frame(void **state)
{
    (void)state;
    static const struct trace trace = {
        .count = 5, .x = {0, 1, NAN, 3, 4}, .y = {0, 1e30F, NAN, -INFINITY, 0}};
    const struct plot_series series = {"trace", PLOT_LINE, trace.count, trace.x, trace.y, NULL};
    const struct plot_axis axis = {
        .label = "", .scale = 1, .least_min = 0, .least_max = 1, .reach = 3};
    plot_html(&out, &(struct plot){
                        .title = "", .x = axis, .y = axis, .series = &series, .series_count = 1});
    assert_written("class='trace' d='M44.0 169.8L119.5 8.0M270.5 176.0L346.0 169.8'");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(rounding_never_flatters_a_reading),
        TEST(a_limit_may_be_open_at_either_end),
        TEST(the_table_names_what_failed_and_what_would_settle_the_rest),
        TEST(json_keeps_tiny_values_and_sets_apart_what_was_not_measured),
        TEST(names_stay_text_in_the_printed_report),
        TEST(a_plot_lifts_its_pen_and_keeps_wild_points_in_its_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
