/* Records in the formats of the ground segment, which sit/ writes. */
#include "apps/formats/format.h"
#include "apps/tracker/beacon.h"
#include "util/utc.h"

static void write_sit(struct buffer *buffer, const struct record *record, struct view *view)
{
    sit_writer *const write = view->format->sit;
    const enum record_type carried =
        write == sit_write_toa_foa && !view->per_alert ? RECORD_FRAME : RECORD_ALERT;
    /* A beacon's locations come as its alerts. */
    const bool is_lone = record->type == RECORD_MESSAGE ||
                         (record->type == RECORD_LOCATION && record->beacon == NULL);
    /* Any other message of theirs would pass for a new detection. */
    const bool has_no_form = record_is_of_location(record) ? write != sit_write_185
                                                           : record_event(record) == ALERT_SILENT;
    if ((record->type != carried && !is_lone) || has_no_form) {
        return;
    }
    if (write != sit_write_185 && record->message->origin == ORIGIN_ID) {
        view->refusal = "this format carries a whole message, not a hex ID; use sit185";
        return;
    }
    const struct beacon *beacon = record->beacon;
    const struct sit_alert alert = {
        .message = record->message,
        .frame = record->frame,
        .location = record->location,
        .event = record_event(record),
        .number = view->sit_number,
        .bursts = beacon != NULL ? (unsigned long)beacon->frame_count : 0,
        .first_time_s = beacon != NULL ? beacon->first_heard.utc_s : NAN,
        .time_s = record->time.utc_s,
        .sent_time_s = utc_now(),
        .downlink_shift_hz = downlink_shift_hz(record->downlink),
    };
    struct sit_options options = view->sit;
    options.station = record->station_name;
    const size_t start = buffer->length;
    write(buffer, &alert, &options);
    view->sit_number += buffer->length > start;
}

const struct format format_sit185 = {"sit185", NULL, write_sit, .sit = sit_write_185,
                                     .layout.line_end = "\r\n"};
const struct format format_sit122 = {"sit122", "sit322", write_sit, .sit = sit_write_122,
                                     .layout.line_end = "\r\n"};
const struct format format_sit142 = {"sit142", "sit342", write_sit, .sit = sit_write_142,
                                     .layout.line_end = "\r\n"};

const struct format format_toa_foa = {
    .name = "toa-foa",
    .write = write_sit,
    .sit = sit_write_toa_foa,
    .layout.head = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\r\n"
                   "<TOA_FOA_LIST xmlns=\"urn:packet-schema\">\r\n",
    .layout.tail = "</TOA_FOA_LIST>\r\n",
    .layout.record_end = "</TOA_FOA_DATA>\r\n",
};
