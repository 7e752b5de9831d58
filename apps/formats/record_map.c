/* Positions as GPX waypoints and GeoJSON points, one to a line. */
#include "apps/formats/format.h"
#include "apps/formats/record_json.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_text.h"
#include "util/utc.h"
#include "util/xml.h"

#include <inttypes.h>

/* NULL when the record puts no mark on a map. Only an alert's message may have no position. */
static const struct message *message_to_mark(const struct record *record, const struct view *view)
{
    if (view->per_alert) {
        return record->type == RECORD_ALERT ? record->message : NULL;
    }
    if (record->is_retold) {
        return message_has_position(record->message) ? record->message : NULL;
    }
    if (record->type == RECORD_FRAME) {
        return record->new_point ? &record->beacon->message : NULL;
    }
    const bool located = record->type == RECORD_MESSAGE && message_has_position(record->message) &&
                         !record->message->bch_failed;
    return located ? record->message : NULL;
}

/* A handheld shows the first few characters, and overwrites a waypoint of the same name. */
static void write_name(struct buffer *buffer, const struct record *record,
                       const struct message *message)
{
    static const char *const marks[CATEGORY_COUNT] = {
        [CATEGORY_DISTRESS] = "SOS",
        [CATEGORY_SELF_TEST] = "SELFTEST",
        [CATEGORY_TEST] = "TEST",
        [CATEGORY_SYSTEM] = "SYS",
        [CATEGORY_CANCELLATION] = "CANCELLED",
    };
    buffer_printf(buffer, "%s %s", record->is_test_alert ? "TEST ALERT" : marks[message->category],
                  message->hex_id_15);
    struct tm date;
    if (utc_to_date(record->time.utc_s, &date, &(int){0})) {
        buffer_printf(buffer, " %02d%02d%02d", date.tm_hour, date.tm_min, date.tm_sec);
    } else if (record->beacon != NULL) {
        buffer_printf(buffer, " %" PRIu64, record->beacon->frame_count);
    }
}

static void write_description(struct buffer *buffer, const struct record *record,
                              const struct message *message)
{
    buffer_puts(buffer, record->is_test_alert ? "TEST ALERT: no beacon was heard.  " : "");
    message_text_headline(buffer, message);
    buffer_puts(buffer, record_is_doubtful(record) == ANSWER_YES ? "  (DOUBTFUL)" : "");
    buffer_puts(buffer, "  ");
    const size_t length = buffer->length;
    message_text_identity(buffer, message);
    if (buffer->length == length) {
        buffer_truncate(buffer, length - 2);
    }
    if (message->position.status == POSITION_COARSE) {
        buffer_printf(buffer, "  COARSE position, within %.0f km",
                      message->position.uncertainty_m / 1e3);
    }
}

static void write_labels(struct buffer *buffer, const struct record *record,
                         const struct message *message)
{
    struct buffer text = {0};
    write_name(&text, record, message);
    xml_element(buffer, "name", buffer_text(&text));
    buffer_clear(&text);
    write_description(&text, record, message);
    xml_element(buffer, "desc", buffer_text(&text));
    buffer_free(&text);
}

static void write_waypoint(struct buffer *buffer, const struct record *record, struct view *view)
{
    const struct message *message = message_to_mark(record, view);
    if (message == NULL) {
        return;
    }
    if (!message_has_position(message)) {
        buffer_puts(buffer, "<metadata>");
        write_labels(buffer, record, message);
        buffer_puts(buffer, "</metadata>\n");
        return;
    }
    const struct position *position = &message->position;
    /* GPX has no longitude of plus 180. */
    buffer_printf(buffer, "<wpt lat=\"%.6f\" lon=\"%.6f\">", position->latitude_deg,
                  position->longitude_deg < 180 ? position->longitude_deg : -180);
    buffer_print_known(buffer, "<ele>%.0f</ele>", position->altitude_m);
    char time[UTC_TEXT_SIZE];
    if (utc_format(record->time.utc_s, time)) {
        xml_element(buffer, "time", time);
    }
    write_labels(buffer, record, message);
    xml_element(buffer, "sym", message->category == CATEGORY_DISTRESS ? "Flag, Red" : "Flag, Blue");
    xml_element(buffer, "type", category_names[message->category]);
    buffer_puts(buffer, "</wpt>\n");
}

const struct format format_gpx = {
    .name = "gpx",
    .write = write_waypoint,
    .layout.head =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<gpx version=\"1.1\" creator=\"rx406\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n",
    .layout.tail = "</gpx>\n",
    .layout.record_end = "</wpt>\n",
};

static void write_properties(struct json *json, const struct record *record,
                             const struct message *message)
{
    struct buffer text = {0};
    write_name(&text, record, message);
    json_string(json, "name", buffer_text(&text));
    buffer_clear(&text);
    write_description(&text, record, message);
    json_string(json, "description", buffer_text(&text));
    buffer_free(&text);
    json_time(json, "time", &record->time);
    json_string(json, "hex_id", message->hex_id);
    json_string(json, "category", category_names[message->category]);
    json_boolean(json, "test_alert", record->is_test_alert);
    json_string(json, "beacon_type", beacon_type_names[message->beacon_type]);
    json_string(json, "position_status", position_status_names[message->position.status]);
    json_number(json, "position_uncertainty_m", message->position.uncertainty_m, 0);
    json_number(json, "altitude_m", message->position.altitude_m, 0);
    json_string(json, "station_name", record->station_name);
}

static void write_geometry(struct json *json, const struct message *message)
{
    if (!message_has_position(message)) {
        json_string(json, "geometry", NULL);
        return;
    }
    json_begin_object(json, "geometry");
    json_string(json, "type", "Point");
    json_begin_array(json, "coordinates");
    json_number(json, NULL, message->position.longitude_deg, 6);
    json_number(json, NULL, message->position.latitude_deg, 6);
    json_end_array(json);
    json_end_object(json);
}

static void write_feature(struct buffer *buffer, const struct record *record, struct view *view)
{
    const struct message *message = message_to_mark(record, view);
    if (message == NULL) {
        return;
    }
    struct json json = json_begin_typed(buffer, "Feature");
    write_geometry(&json, message);
    json_begin_object(&json, "properties");
    write_properties(&json, record, message);
    json_end_object(&json);
    json_end_object(&json);
    buffer_putc(buffer, '\n');
}

const struct format format_geojson = {
    .name = "geojson",
    .write = write_feature,
    .layout.head = "{\"type\":\"FeatureCollection\",\"features\":[\n",
    .layout.tail = "]}\n",
    .layout.separator = ",",
    .layout.record_end = "}}\n",
};
