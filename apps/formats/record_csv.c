/* Records as the rows of one table, after RFC 4180. A column is only ever added at the end. */
#include "apps/formats/csv_log.h"
#include "apps/formats/format.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_text.h"
#include "util/utc.h"
#include "util/utf8.h"

#include <string.h>

/* Each cell ends in a comma, and a row is always one line. */
static void text_cell(struct buffer *buffer, const char *text)
{
    if (text != NULL && *text != '\0') {
        const bool quoted = strpbrk(text, ",;\"") != NULL;
        buffer_puts(buffer, quoted ? "\"" : "");
        /* A spreadsheet would run these as a formula. */
        buffer_puts(buffer, strchr("=+-@", *text) != NULL ? "'" : "");
        while (*text != '\0') {
            const uint32_t code = utf8_next(&text);
            buffer_puts(buffer, code == '"' ? "\"" : "");
            buffer_put_utf8(buffer, code < ' ' ? '?' : code);
        }
        buffer_puts(buffer, quoted ? "\"" : "");
    }
    buffer_putc(buffer, ',');
}

static void number_cell(struct buffer *buffer, double value, int decimals)
{
    if (isfinite(value)) {
        buffer_printf(buffer, "%.*f", decimals, value);
    }
    buffer_putc(buffer, ',');
}

static void write_beacon(struct buffer *buffer, const struct message *message)
{
    text_cell(buffer, category_names[message->category]);
    text_cell(buffer, generation_names[message->generation]);
    text_cell(buffer, beacon_type_names[message->beacon_type]);
    text_cell(buffer, message->hex_id);
    number_cell(buffer, message->country_code != ABSENT ? (double)message->country_code : NAN, 0);
    text_cell(buffer, message->country);
    struct buffer identity = {0};
    message_text_identity(&identity, message);
    text_cell(buffer, buffer_text(&identity));
    buffer_free(&identity);
}

static void write_position(struct buffer *buffer, const struct record *record)
{
    const struct place place = message_place(record->message);
    const struct course course = record_course(record);
    number_cell(buffer, place.latitude_deg, 6);
    number_cell(buffer, place.longitude_deg, 6);
    text_cell(buffer, position_status_names[record->message->position.status]);
    number_cell(buffer, course.distance_m, 0);
    number_cell(buffer, round_bearing(course.bearing_deg, 0.1), 1);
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
    number_cell(buffer, level_dbfs, 1);
    text_cell(buffer, frame == NULL || isnan(level_dbfs) ? NULL
                      : frame->clipped                   ? "true"
                                                         : "false");
    number_cell(buffer, record->gain_db, 1);
    text_cell(buffer, frame != NULL ? fit_names[frame->fit] : NULL);
}

static void write_doubts(struct buffer *buffer, const struct record *record)
{
    static const char *const answers[] = {[ANSWER_NO] = "false", [ANSWER_YES] = "true"};
    const struct message *message = record->message;
    const bool has_unprotected_bits =
        message->generation == GENERATION_FGB && message->origin != ORIGIN_ID && !message->is_long;
    text_cell(buffer, answers[record_is_doubtful(record)]);
    text_cell(buffer, message->tail_unverified                        ? "false"
                      : has_unprotected_bits && record->frame != NULL ? "true"
                                                                      : NULL);
    text_cell(buffer, message_bch_name(message));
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
    text_cell(buffer, record_type_names[record->type]);
    text_cell(buffer, time);
    number_cell(buffer, frame != NULL ? frame->offset_s : NAN, 3);
    text_cell(buffer, record->alert != NULL ? alert_event_name(record->alert->event) : NULL);
    write_beacon(buffer, message);
    write_position(buffer, record);
    number_cell(buffer, frame != NULL ? frame->frequency_hz : NAN, 0);
    number_cell(buffer, frame != NULL ? frame->cn0_dbhz : NAN, 1);
    number_cell(buffer, message->corrected_bits, 0);
    text_cell(buffer, message->complete ? "true" : "false");
    write_errors(buffer, message);
    number_cell(buffer, frame != NULL ? (double)record->beacon->frame_count : NAN, 0);
    text_cell(buffer, message->hex);
    text_cell(buffer, record->station_name);
    text_cell(buffer, record->source);
    write_reception(buffer, record);
    write_doubts(buffer, record);
    buffer_truncate(buffer, buffer->length - 1);
    buffer_puts(buffer, "\r\n");
}

const struct format format_csv = {
    .name = "csv",
    .write = write_row,
    .is_log = true,
    .layout = {.head = CSV_LOG_HEADER "\r\n", .line_end = "\r\n", .is_table = true},
};
