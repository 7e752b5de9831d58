/* Positions as GPX waypoints and GeoJSON points, one to a line. */
#include "apps/formats/format.h"
#include "apps/formats/location_text.h"
#include "apps/formats/record_json.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_text.h"
#include "util/utc.h"
#include "util/xml.h"

#include <inttypes.h>

/* NULL unless the record's mark is that of a computed location. A record has only one mark. */
static const struct location *location_to_mark(const struct record *record, const struct view *view)
{
    if (!location_has_place(record->location)) {
        return NULL;
    }
    const bool is_marked =
        view->per_alert || record->is_retold
            ? record->type == RECORD_ALERT &&
                  (record_is_of_location(record) || !message_has_position(record->message))
            : record->type == RECORD_LOCATION && (record->new_point || record->beacon == NULL);
    return is_marked ? record->location : NULL;
}

/* NULL when the record puts no mark of the beacon's own on a map. Only an alert's message may have
 * no position. */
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

struct mark {
    const struct record *record;
    const struct message *message;   /* NULL for no mark */
    const struct location *location; /* NULL if it is at the message's position */
    struct place place;
};

static struct mark mark_of(const struct record *record, const struct view *view)
{
    const struct location *location = location_to_mark(record, view);
    const struct message *message =
        location != NULL ? record->message : message_to_mark(record, view);
    return (struct mark){record, message, location,
                         location != NULL  ? location->place
                         : message != NULL ? message_place(message)
                                           : PLACE_UNKNOWN};
}

static bool is_area(const struct mark *mark)
{
    return mark->location != NULL && mark->location->method == LOCATION_BY_LEVELS;
}

/* A handheld shows the first few characters, and overwrites a waypoint of the same name. */
static void write_name(struct buffer *buffer, const struct mark *mark)
{
    const struct record *record = mark->record;
    const struct message *message = mark->message;
    static const char *const marks[CATEGORY_COUNT] = {
        [CATEGORY_DISTRESS] = "SOS",
        [CATEGORY_SELF_TEST] = "SELFTEST",
        [CATEGORY_TEST] = "TEST",
        [CATEGORY_SYSTEM] = "SYS",
        [CATEGORY_CANCELLATION] = "CANCELLED",
    };
    buffer_puts(buffer, is_area(mark)            ? "COMPUTED AREA "
                        : mark->location != NULL ? "COMPUTED "
                                                 : "");
    buffer_printf(buffer, "%s %s", record->is_test_alert ? "TEST ALERT" : marks[message->category],
                  message->hex_id_15);
    struct tm date;
    if (utc_to_date(record->time.utc_s, &date, &(int){0})) {
        buffer_printf(buffer, " %02d%02d%02d", date.tm_hour, date.tm_min, date.tm_sec);
    } else if (record->beacon != NULL) {
        buffer_printf(buffer, " %" PRIu64, record->beacon->frame_count);
    }
}

static void write_description(struct buffer *buffer, const struct mark *mark)
{
    const struct record *record = mark->record;
    const struct message *message = mark->message;
    buffer_puts(buffer, record->is_test_alert ? "TEST ALERT: no beacon was heard.  " : "");
    message_text_headline(buffer, message);
    buffer_puts(buffer, record_is_doubtful(record) == ANSWER_YES ? "  (DOUBTFUL)" : "");
    buffer_puts(buffer, "  ");
    const size_t length = buffer->length;
    message_text_identity(buffer, message);
    if (buffer->length == length) {
        buffer_truncate(buffer, length - 2);
    }
    if (mark->location != NULL) {
        buffer_puts(buffer, "  ");
        location_text_summary(buffer, mark->location, message);
    } else if (message->position.status == POSITION_COARSE) {
        buffer_printf(buffer, "  COARSE position, within %.0f km",
                      message->position.uncertainty_m / 1e3);
    }
}

static void write_labels(struct buffer *buffer, const struct mark *mark)
{
    struct buffer text = {0};
    write_name(&text, mark);
    xml_element(buffer, "name", buffer_text(&text));
    buffer_clear(&text);
    write_description(&text, mark);
    xml_element(buffer, "desc", buffer_text(&text));
    buffer_free(&text);
}

static void write_waypoint(struct buffer *buffer, const struct record *record, struct view *view)
{
    const struct mark mark = mark_of(record, view);
    const struct message *message = mark.message;
    if (message == NULL) {
        return;
    }
    if (isnan(mark.place.latitude_deg)) {
        buffer_puts(buffer, "<metadata>");
        write_labels(buffer, &mark);
        buffer_puts(buffer, "</metadata>\n");
        return;
    }
    /* GPX has no longitude of plus 180. */
    buffer_printf(buffer, "<wpt lat=\"%.6f\" lon=\"%.6f\">", mark.place.latitude_deg,
                  mark.place.longitude_deg < 180 ? mark.place.longitude_deg : -180);
    buffer_print_known(buffer, "<ele>%.0f</ele>",
                       mark.location == NULL ? message->position.altitude_m : NAN);
    char time[UTC_TEXT_SIZE];
    if (utc_format(record->time.utc_s, time)) {
        xml_element(buffer, "time", time);
    }
    write_labels(buffer, &mark);
    xml_element(buffer, "sym",
                mark.location != NULL                    ? "Navaid, Amber"
                : message->category == CATEGORY_DISTRESS ? "Flag, Red"
                                                         : "Flag, Blue");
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

static void write_properties(struct json *json, const struct mark *mark)
{
    const struct record *record = mark->record;
    const struct message *message = mark->message;
    struct buffer text = {0};
    write_name(&text, mark);
    json_string(json, "name", buffer_text(&text));
    buffer_clear(&text);
    write_description(&text, mark);
    json_string(json, "description", buffer_text(&text));
    buffer_free(&text);
    json_time(json, "time", &record->time);
    json_string(json, "hex_id", message->hex_id);
    json_string(json, "category", category_names[message->category]);
    json_boolean(json, "test_alert", record->is_test_alert);
    json_string(json, "beacon_type", beacon_type_names[message->beacon_type]);
    const struct location *location = mark->location;
    const struct position *position = &message->position;
    json_boolean(json, "computed", location != NULL);
    json_string(json, "method", location != NULL ? location_method_keys[location->method] : NULL);
    json_string(json, "position_status",
                location != NULL ? "computed" : position_status_names[position->status]);
    json_number(json, "position_uncertainty_m",
                location != NULL ? ceil(location->uncertainty_m) : position->uncertainty_m, 0);
    json_number(json, "altitude_m", location != NULL ? NAN : position->altitude_m, 0);
    json_string(json, "station_name", record->station_name);
}

static void write_coordinates(struct json *json, const char *key, struct place place)
{
    json_begin_array(json, key);
    json_number(json, NULL, place.longitude_deg, 6);
    json_number(json, NULL, place.latitude_deg, 6);
    json_end_array(json);
}

/* A ring ends where it began. Across the 180th meridian it keeps to the side of its middle. */
static void write_ring(struct json *json, const struct location *location)
{
    const double middle_deg = location->place.longitude_deg;
    json_begin_array(json, NULL);
    for (size_t i = 0; i <= location->corner_count; i++) {
        struct place corner = location->corners[i % location->corner_count];
        corner.longitude_deg = middle_deg + remainder(corner.longitude_deg - middle_deg, 360);
        write_coordinates(json, NULL, corner);
    }
    json_end_array(json);
}

static void write_geometry(struct json *json, const struct mark *mark)
{
    if (isnan(mark->place.latitude_deg)) {
        json_string(json, "geometry", NULL);
        return;
    }
    json_begin_object(json, "geometry");
    if (is_area(mark) && mark->location->corner_count > 0) {
        json_string(json, "type", "Polygon");
        json_begin_array(json, "coordinates");
        write_ring(json, mark->location);
        json_end_array(json);
    } else {
        json_string(json, "type", "Point");
        write_coordinates(json, "coordinates", mark->place);
    }
    json_end_object(json);
}

static void write_feature(struct buffer *buffer, const struct record *record, struct view *view)
{
    const struct mark mark = mark_of(record, view);
    if (mark.message == NULL) {
        return;
    }
    struct json json = json_begin_typed(buffer, "Feature");
    write_geometry(&json, &mark);
    json_begin_object(&json, "properties");
    write_properties(&json, &mark);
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
