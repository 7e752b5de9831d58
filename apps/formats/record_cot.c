/* Cursor on Target events for TAK maps. docs/tak.md says what the clients ask of each. */
#include "apps/formats/format.h"
#include "apps/formats/location_text.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_text.h"
#include "util/hash.h"
#include "util/utc.h"
#include "util/xml.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define EMERGENCY "b-a-o-tbl"
#define WITHDRAWAL "b-a-o-can"
#define NEUTRAL_MARKER "a-n-G"
#define SHAPE "u-d-f"
#define DELETION "t-x-d-d"
#define PING "t-x-c-t"
#define CHAT "b-t-f"
#define CHAT_ROOM "All Chat Rooms"
#define COMPUTED_UID "-COMPUTED"
#define AREA_UID "-AREA"
#define SENDER "rx406"
#define UNKNOWN "9999999" /* CoT's value for a height or an error that is not known */
#define EVENT_END "</event>"

/* Clients show any text here. For the kinds in their own menu, such as "911 Alert", TAK Server
 * takes the event over, and repeats it as new until it is cancelled. */
#define EMERGENCY_KIND "406 MHz beacon"

#define PING_STALE_S 60.0

/* A test is of interest for a dozen bursts or so. */
#define TEST_STALE_S 600.0

enum { NAME_SIZE = 96 };

/* What the events of one record share. The names hold nothing that XML must escape. */
struct subject {
    const struct record *record;
    const struct message *message;   /* NULL, like the record, for a ping */
    const struct location *location; /* NULL unless the event's point is a computed one */
    char uid[NAME_SIZE];
    char callsign[NAME_SIZE];
    char start[UTC_TEXT_SIZE];
    char stale[UTC_TEXT_SIZE];
};

static void write_remarks(struct buffer *out, const struct record *record)
{
    const struct message *message = record->message;
    struct buffer text = {0};
    buffer_puts(&text, record->is_test_alert ? "TEST ALERT. " : "");
    message_text_headline(&text, message);
    buffer_puts(&text, record_is_doubtful(record) == ANSWER_YES ? " (DOUBTFUL)" : "");
    buffer_puts(&text, ". ");
    const size_t length = text.length;
    message_text_identity(&text, message);
    buffer_puts(&text, text.length > length ? ". " : "");
    if (message_has_position(message)) {
        const struct position *position = &message->position;
        buffer_printf(&text, "%s within %.0f m",
                      position->status == POSITION_COARSE ? "COARSE position" : "Position",
                      ceil(position->uncertainty_m));
        if (record->beacon != NULL) {
            buffer_printf(&text, ", %.0f min old when heard",
                          beacon_position_age_s(record->beacon) / 60);
        }
        buffer_print_known(&text, ", altitude %.0f m", position->altitude_m);
    } else {
        buffer_puts(&text, "NO POSITION");
    }
    if (record->location != NULL) {
        buffer_puts(&text, message_has_position(message) ? ", as sent. " : " sent. ");
        location_text_summary(&text, record->location, message);
    }
    if (location_has_place(record->location)) {
        buffer_puts(&text, ". Computed at ");
        position_text_degrees(&text, record->location->place);
    }
    if (record->beacon != NULL) {
        buffer_puts(&text, record_event(record) == ALERT_SILENT ? ". FALLEN SILENT" : "");
        char heard[UTC_TEXT_SIZE];
        buffer_printf(&text, ". %s. Heard at %s",
                      record->beacon->confirmed ? "Confirmed" : "Not yet confirmed",
                      utc_format(record->time.utc_s, heard) ? heard : "an unknown time");
        if (record->station_name != NULL) {
            buffer_printf(&text, " by %s", record->station_name);
        }
    }
    buffer_putc(&text, '.');
    xml_element(out, "remarks", buffer_text(&text));
    buffer_free(&text);
}

/* Every event must have a point. Only those that draw nothing are written without a position. */
static void begin_event(struct buffer *out, const struct subject *subject, const char *type,
                        const char *uid_start, const char *uid_end)
{
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<event version=\"2.0\" uid=\"%s%s\" type=\"%s\" how=\"%s\" time=\"%s\" "
                  "start=\"%s\" stale=\"%s\">",
                  uid_start, uid_end, type, subject->location != NULL ? "m-c" : "m-g",
                  subject->start, subject->start, subject->stale);
    if (subject->location != NULL) {
        const struct location *location = subject->location;
        buffer_printf(out, "<point lat=\"%.6f\" lon=\"%.6f\" ce=\"%.0f\"",
                      location->place.latitude_deg, location->place.longitude_deg,
                      ceil(location->uncertainty_m));
    } else if (subject->message != NULL && message_has_position(subject->message)) {
        const struct position *position = &subject->message->position;
        buffer_printf(out, "<point lat=\"%.6f\" lon=\"%.6f\" ce=\"%.0f\"", position->latitude_deg,
                      position->longitude_deg, ceil(position->uncertainty_m));
    } else {
        buffer_puts(out, "<point lat=\"0\" lon=\"0\" ce=\"" UNKNOWN "\"");
    }
    buffer_puts(out, " hae=\"" UNKNOWN "\" le=\"" UNKNOWN "\"/><detail>");
}

static void end_event(struct buffer *out, const struct subject *subject)
{
    write_remarks(out, subject->record);
    buffer_puts(out, "</detail>" EVENT_END "\n");
}

static void write_marker(struct buffer *out, const struct subject *subject)
{
    begin_event(out, subject, NEUTRAL_MARKER, subject->uid, "");
    buffer_printf(out, "<contact callsign=\"%s\"/>", subject->callsign);
    end_event(out, subject);
}

/* ATAK raises no alert without the link. */
static void write_emergency(struct buffer *out, const struct subject *subject)
{
    begin_event(out, subject, EMERGENCY, subject->uid, "-9-1-1");
    buffer_printf(out,
                  "<link uid=\"%s\" type=\"" NEUTRAL_MARKER "\" relation=\"p-p\"/>"
                  "<contact callsign=\"%s\"/><emergency type=\"" EMERGENCY_KIND "\">%s</emergency>",
                  subject->uid, subject->callsign, subject->callsign);
    end_event(out, subject);
}

static void write_withdrawal(struct buffer *out, const struct subject *subject)
{
    begin_event(out, subject, WITHDRAWAL, subject->uid, "-9-1-1");
    buffer_printf(out, "<emergency cancel=\"true\">%s</emergency>", subject->callsign);
    end_event(out, subject);
}

/* A shape closes when its last corner is its first. The colours are amber, as signed ARGB. */
static void write_area(struct buffer *out, const struct subject *subject)
{
    const struct location *location = subject->location;
    begin_event(out, subject, SHAPE, subject->uid, AREA_UID);
    for (size_t i = 0; i <= location->corner_count; i++) {
        const struct place corner = location->corners[i % location->corner_count];
        buffer_printf(out, "<link point=\"%.6f,%.6f\"/>", corner.latitude_deg,
                      corner.longitude_deg);
    }
    buffer_printf(out,
                  "<strokeColor value=\"-23296\"/><fillColor value=\"872391936\"/>"
                  "<contact callsign=\"COMPUTED AREA %s\"/>",
                  subject->callsign);
    end_event(out, subject);
}

static void write_deletion(struct buffer *out, const struct subject *subject, const char *uid_end)
{
    char own_end[NAME_SIZE];
    snprintf(own_end, sizeof own_end, "%s-DELETE", uid_end);
    begin_event(out, subject, DELETION, subject->uid, own_end);
    buffer_printf(out, "<link uid=\"%s%s\" relation=\"none\" type=\"none\"/><__forcedelete/>",
                  subject->uid, uid_end);
    end_event(out, subject);
}

/* It has UIDs of its own, so that it never moves the beacon's own marker. A command gets one event.
 */
static void write_location(struct buffer *out, struct subject subject, bool is_single)
{
    const struct location *location = subject.record->location;
    if (!location_has_place(location) || subject.message->category == CATEGORY_CANCELLATION) {
        write_deletion(out, &subject, COMPUTED_UID);
        if (!is_single) {
            write_deletion(out, &subject, AREA_UID);
        }
        return;
    }
    subject.location = location;
    const bool has_marker = location->method != LOCATION_BY_LEVELS || location->corner_count == 0;
    if (has_marker) {
        begin_event(out, &subject, NEUTRAL_MARKER, subject.uid, COMPUTED_UID);
        buffer_printf(out, "<contact callsign=\"COMPUTED %s\"/>", subject.callsign);
        end_event(out, &subject);
    }
    if (location->corner_count > 0 && !(has_marker && is_single)) {
        write_area(out, &subject);
    }
}

/* ATAK takes the sender and the message's ID from between the dots of the UID. */
static void write_chat(struct buffer *out, const struct subject *subject)
{
    const struct alert *alert = subject->record->alert;
    const char *id = alert != NULL ? alert->id : subject->message->hex;
    begin_event(out, subject, CHAT, "GeoChat." SENDER "." CHAT_ROOM ".", id);
    buffer_printf(out,
                  "<__chat id=\"" CHAT_ROOM "\" chatroom=\"" CHAT_ROOM "\" messageId=\"%s\" "
                  "senderCallsign=\"" SENDER "\" groupOwner=\"false\">"
                  "<chatgrp id=\"" CHAT_ROOM "\" uid0=\"" SENDER "\" uid1=\"" CHAT_ROOM "\"/>"
                  "</__chat><link uid=\"" SENDER "\" type=\"" NEUTRAL_MARKER
                  "\" relation=\"p-p\"/>",
                  id);
    end_event(out, subject);
}

/* A test has a UID of its own, so that it never replaces the same beacon's distress. */
static void name_subject(struct subject *subject)
{
    static const char *const marks[CATEGORY_COUNT] = {
        [CATEGORY_DISTRESS] = "SOS", [CATEGORY_CANCELLATION] = "SOS",   [CATEGORY_SYSTEM] = "SYS",
        [CATEGORY_TEST] = "TEST",    [CATEGORY_SELF_TEST] = "SELFTEST",
    };
    const struct message *message = subject->message;
    const char *mark = marks[message->category];
    snprintf(subject->uid, sizeof subject->uid, SENDER "-%s-%s", mark, message->hex_id);
    snprintf(subject->callsign, sizeof subject->callsign, "%s %s", mark, message->hex_id_15);
}

/* Even an unset clock serves: ATAK keeps a marker for a time that goes by stale less start. */
static bool date_subject(struct subject *subject, const struct view *view)
{
    const double heard_s = subject->record->time.utc_s;
    const double start_s = isnan(heard_s) ? (double)time(NULL) : heard_s;
    const double life_s = is_of_distress(subject->message)
                              ? view->forget_after_s
                              : fmin(view->forget_after_s, TEST_STALE_S);
    return utc_format(start_s, subject->start) && utc_format(start_s + life_s, subject->stale);
}

/* For hex that was typed in. NULL if it belongs. */
static const char *reason_to_omit(const struct message *message)
{
    if (message->origin == ORIGIN_ID) {
        return "it is a hex ID, not a whole message";
    }
    if (message->bch_failed) {
        return "its BCH code does not match";
    }
    return is_of_distress(message) || message_has_position(message) ? NULL : "it has no position";
}

static void write_events(struct buffer *out, const struct record *record, struct view *view)
{
    if (record->message == NULL) {
        return;
    }
    const char *omitted = record->type == RECORD_MESSAGE ? reason_to_omit(record->message) : NULL;
    if (omitted != NULL) {
        notice("cot: %s is left out: %s", record->message->hex_id, omitted);
        return;
    }
    struct record merged = *record;
    merged.message = record->beacon != NULL ? &record->beacon->message : record->message;
    const struct message *message = merged.message;
    struct subject subject = {.record = &merged, .message = message};
    name_subject(&subject);
    if (!date_subject(&subject, view)) {
        view->refusal = "an event's time must lie between the years 1970 and 9999";
        return;
    }
    /* A location that was never news has no marker to delete. */
    const bool is_drawn = location_has_place(record->location) || record->type == RECORD_ALERT;
    const bool is_alone =
        record->type == RECORD_LOCATION || (view->per_alert && record_is_of_location(record));
    if (record->location != NULL && is_drawn && (is_alone || !view->per_alert)) {
        write_location(out, subject, view->per_alert);
    }
    if (is_alone) {
        return;
    }
    const bool located = message_has_position(message);
    const bool is_news = record->type != RECORD_FRAME;
    if (message->category == CATEGORY_CANCELLATION && (located || is_news)) {
        write_withdrawal(out, &subject);
    } else if (located && message->category == CATEGORY_DISTRESS) {
        write_emergency(out, &subject);
    } else if (located) {
        write_marker(out, &subject);
    }
    /* A command gets one document, and a withdrawal matters more. */
    const bool is_full = view->per_alert && message->category == CATEGORY_CANCELLATION;
    if (!located && is_news && (is_of_distress(message) || record->notify) && !is_full) {
        write_chat(out, &subject);
    }
}

/* No client draws a ping. FreeTAKServer wants a callsign, and a UID that no other client has. */
static void write_ping(struct buffer *out, const char *station_name)
{
    struct subject subject = {0};
    const double now_s = (double)time(NULL);
    snprintf(subject.uid, sizeof subject.uid, SENDER "-%016" PRIx64 "-%d", hash_text(station_name),
             getpid());
    utc_format(now_s, subject.start);
    utc_format(now_s + PING_STALE_S, subject.stale);
    begin_event(out, &subject, PING, subject.uid, "");
    buffer_puts(out, "<contact callsign=\"" SENDER "\"/></detail>" EVENT_END);
}

const struct format format_cot = {
    .name = "cot",
    .write = write_events,
    .shows_state = true,
    .layout.line_end = "\n",
    .layout.message_end = EVENT_END,
    .layout.write_greeting = write_ping,
};
