/* The formats that follow frames in a file give the command a document for each alert. */
#include "apps/formats/format.h"
#include "decoder/decode.h"
#include "tests/unit.h"

#include <string.h>

#define LOCATED "901618C0012BA3C2EA747798A35B33"
#define UNLOCATED "56E6804002202009655250"

static void expect_text(const struct format *format, const char *hex, const char *wanted)
{
    struct message message;
    assert_true(message_from_hex(&message, hex));
    const struct alert alert = {.event = ALERT_NEW};
    struct record record = record_begin(RECORD_ALERT, moment_unknown(), NULL);
    record.time.utc_s = 1.8e9;
    record.message = &message;
    record.alert = &alert;

    struct buffer text = {0};
    struct view view = {.format = format, .per_alert = false};
    format->write(&text, &record, &view);
    assert_int_equal(text.length, 0);
    view.per_alert = true;
    format->write(&text, &record, &view);
    assert_non_null(strstr(buffer_text(&text), wanted));
    assert_non_null(strstr(buffer_text(&text), message.hex_id));
    buffer_free(&text);
}

static void an_alert_with_a_position_is_a_point(void **state)
{
    (void)state;
    expect_text(&format_gpx, LOCATED, "<wpt lat=\"43.6");
    expect_text(&format_geojson, LOCATED, "\"coordinates\":[-30.05");
    expect_text(&format_toa_foa, LOCATED, LOCATED "</MF77>");
}

static void an_alert_without_one_still_names_the_beacon(void **state)
{
    (void)state;
    expect_text(&format_gpx, UNLOCATED, "<metadata><name>SOS ");
    expect_text(&format_geojson, UNLOCATED, "\"geometry\":null");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_alert_with_a_position_is_a_point),
        cmocka_unit_test(an_alert_without_one_still_names_the_beacon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
