/* Records as the rows of one table, after RFC 4180. A column is only ever added at the end. */
#include "apps/formats/csv_log.h"
#include "apps/formats/format.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_text.h"
#include "util/csv.h"
#include "util/utc.h"

#include <string.h>

static void write_beacon(struct buffer *buffer, const struct message *message)
{
    csv_text(buffer, category_names[message->category]);
    csv_text(buffer, generation_names[message->generation]);
    csv_text(buffer, beacon_type_names[message->beacon_type]);
    csv_text(buffer, message->hex_id);
    csv_number(buffer, message->country_code != ABSENT ? (double)message->country_code : NAN, 0);
    csv_text(buffer, message->country);
    struct buffer identity = {0};
    message_text_identity(&identity, message);
    csv_text(buffer, buffer_text(&identity));
    buffer_free(&identity);
}

static void write_position(struct buffer *buffer, const struct record *record)
{
    const struct place place = message_place(record->message);
    const struct course course = record_course(record);
    csv_number(buffer, place.latitude_deg, 6);
    csv_number(buffer, place.longitude_deg, 6);
    csv_text(buffer, position_status_names[record->message->position.status]);
    csv_number(buffer, course.distance_m, 0);
    csv_number(buffer, round_bearing(course.bearing_deg, 0.1), 1);
}

static void write_errors(struct buffer *buffer, const struct message *message)
{
    const size_t start = buffer->length;
    for (size_t i = 0; i < message->finding_count; i++) {
        if (message->findings[i].severity == SEVERITY_ERROR) {
            buffer_printf(buffer, "%s%s", buffer->length > start ? " " : "",
                          finding_code_names[message->findings[i].code]);
        }
    }
    buffer_putc(buffer, ',');
}

static void write_reception(struct buffer *buffer, const struct record *record)
{
    const struct frame *frame = record->frame;
    const double level_dbfs = frame != NULL ? frame->level_dbfs : NAN;
    csv_number(buffer, level_dbfs, 1);
    csv_text(buffer, frame == NULL || isnan(level_dbfs) ? NULL : frame->clipped ? "true" : "false");
    csv_number(buffer, record->gain_db, 1);
    csv_text(buffer, frame != NULL ? fit_names[frame->fit] : NULL);
}

static void write_doubts(struct buffer *buffer, const struct record *record)
{
    static const char *const answers[] = {[ANSWER_NO] = "false", [ANSWER_YES] = "true"};
    const struct message *message = record->message;
    const bool has_unprotected_bits =
        message->generation == GENERATION_FGB && message->origin != ORIGIN_ID && !message->is_long;
    csv_text(buffer, answers[record_is_doubtful(record)]);
    csv_text(buffer, message->tail_unverified                        ? "false"
                     : has_unprotected_bits && record->frame != NULL ? "true"
                                                                     : NULL);
    csv_text(buffer, message_bch_name(message));
}

/* The station that heard the burst, and for an alert all that have heard the beacon. */
static void write_stations(struct buffer *buffer, const struct record *record)
{
    const struct hearers *hearers = record->alert != NULL ? &record->beacon->hearers : NULL;
    csv_number(buffer, record->station.latitude_deg, 6);
    csv_number(buffer, record->station.longitude_deg, 6);
    csv_text(buffer, fix_state_names[record->fix.state]);
    csv_number(buffer, record->fix.accuracy_m, 1);
    csv_number(buffer, record->time.late_s != 0 ? record->time.late_s : NAN, 1);
    csv_number(buffer, hearers != NULL ? (double)hearers->count : NAN, 0);
    struct buffer names = {0};
    for (size_t i = 0; hearers != NULL && i < hearers->count; i++) {
        if (hearers->items[i].name != NULL) {
            buffer_printf(&names, "%s%s", names.length > 0 ? " | " : "", hearers->items[i].name);
        }
    }
    csv_text(buffer, buffer_text(&names));
    buffer_free(&names);
}

static void write_location(struct buffer *buffer, const struct location *location)
{
    const struct location none = location_begin(LOCATION_NONE);
    location = location != NULL ? location : &none;
    csv_text(buffer, location_method_keys[location->method]);
    csv_number(buffer, location->place.latitude_deg, 6);
    csv_number(buffer, location->place.longitude_deg, 6);
    csv_number(buffer, ceil(location->uncertainty_m), 0);
}

static void write_row(struct buffer *buffer, const struct record *record, struct view *view)
{
    (void)view;
    const struct message *message = record->message;
    const struct frame *frame = record->frame;
    if (message == NULL) {
        return;
    }
    char time[UTC_TEXT_SIZE];
    utc_format(record->time.utc_s, time);
    csv_text(buffer, record_type_names[record->type]);
    csv_text(buffer, time);
    csv_number(buffer, frame != NULL ? frame->offset_s : NAN, 3);
    csv_text(buffer, record->alert != NULL ? alert_event_names[record->alert->event] : NULL);
    write_beacon(buffer, message);
    write_position(buffer, record);
    csv_number(buffer, frame != NULL ? frame->frequency_hz : NAN, 0);
    csv_number(buffer, frame != NULL ? frame->cn0_dbhz : NAN, 1);
    csv_number(buffer, message->corrected_bits, 0);
    csv_text(buffer, message->complete ? "true" : "false");
    write_errors(buffer, message);
    csv_number(buffer, frame != NULL ? (double)record->beacon->frame_count : NAN, 0);
    csv_text(buffer, message->hex);
    csv_text(buffer, record->station_name);
    csv_text(buffer, record->source);
    write_reception(buffer, record);
    write_doubts(buffer, record);
    write_stations(buffer, record);
    write_location(buffer, record->location);
    csv_end_row(buffer);
}

const struct format format_csv = {
    .name = "csv",
    .write = write_row,
    .is_log = true,
    .layout = {.head = CSV_LOG_HEADER "\r\n", .line_end = "\r\n", .is_table = true},
};
