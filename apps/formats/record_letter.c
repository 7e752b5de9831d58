/* Alerts and faults as notifications of ntfy, and as mail. The body is the text output's. */
#include "apps/formats/format.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_text.h"
#include "util/hash.h"
#include "util/utc.h"
#include "util/utf8.h"

#include <inttypes.h>
#include <string.h>

enum {
    SUBJECT_BYTES = 200,
    ENCODED_WORD_CHARACTERS = 48, /* which leaves room for one more character in RFC 2047's 75 */
    QUOTED_LINE_CHARACTERS = 72,  /* likewise in RFC 2045's 76 */
    NTFY_BODY_BYTES = 4000,       /* ntfy makes a file of what is over 4096 */
};

static bool is_printable(uint32_t code)
{
    return code >= ' ' && code <= '~';
}

static bool needs_encoding(const char *text)
{
    const char *next = text;
    while (is_printable((unsigned char)*next)) {
        next++;
    }
    return *next != '\0' || strstr(text, "=?") != NULL;
}

static void put_escaped(struct buffer *out, uint32_t code)
{
    char bytes[UTF8_MAX_BYTES];
    const size_t size = utf8_encode(code, bytes);
    for (size_t i = 0; i < size; i++) {
        buffer_printf(out, "=%02X", (unsigned char)bytes[i]);
    }
}

/* RFC 2047, which ntfy reads too. Whatever the text holds, it stays the value of this one header.
 */
static void write_header(struct buffer *out, const char *name, const char *text)
{
    buffer_printf(out, "%s:", name);
    if (!needs_encoding(text)) {
        buffer_printf(out, " %s", text);
        text = "";
    }
    while (*text != '\0') {
        buffer_puts(out, " =?UTF-8?Q?");
        for (const size_t start = out->length;
             *text != '\0' && out->length - start < ENCODED_WORD_CHARACTERS;) {
            const uint32_t code = utf8_next(&text);
            if (is_printable(code) && strchr(" =?_", (int)code) == NULL) {
                buffer_putc(out, (char)code);
            } else {
                put_escaped(out, code < ' ' ? '?' : code);
            }
        }
        buffer_puts(out, "?=");
    }
    buffer_puts(out, "\r\n");
}

static void write_subject(struct buffer *out, const char *name, const struct record *record)
{
    struct buffer text = {0};
    if (record->type == RECORD_FAULT) {
        buffer_puts(&text, record->fault->is_back ? "rx406 fault over: " : "rx406 FAULT: ");
        fault_text(&text, record);
    } else if (record->is_test_alert) {
        buffer_puts(&text, "406 MHz TEST ALERT: nobody is in distress");
    } else {
        buffer_printf(&text, "406 MHz, %s: ", alert_event_phrase(record->alert->event));
        message_text_headline(&text, record->message);
        buffer_puts(&text, record_is_doubtful(record) == ANSWER_YES ? " (DOUBTFUL)" : "");
        buffer_puts(&text, record->time.late_s > 0 ? " (LATE)" : "");
    }
    if (record->station_name != NULL && (record->is_test_alert || !record->is_via_hub)) {
        buffer_printf(&text, ", from %s", record->station_name);
    }
    buffer_truncate(&text, SUBJECT_BYTES);
    write_header(out, name, buffer_text(&text));
    buffer_free(&text);
}

/* On ntfy's scale, where 5 breaks through with long vibrations and 3 is the usual. */
static int priority_of(const struct record *record)
{
    if (record->type == RECORD_FAULT || record->message->category != CATEGORY_DISTRESS) {
        return 3;
    }
    const enum alert_event event = record->alert->event;
    return event == ALERT_NEW || event == ALERT_REACTIVATED || event == ALERT_IN_RANGE ? 5 : 4;
}

static void write_ntfy(struct buffer *out, const struct record *record, struct view *view)
{
    write_subject(out, "Title", record);
    buffer_printf(out, "Priority: %d\r\n", priority_of(record));
    if (record->message != NULL && message_has_position(record->message)) {
        buffer_puts(out, "Click: ");
        position_text_link(out, message_place(record->message));
        buffer_puts(out, "\r\n");
    }
    buffer_puts(out, "Content-Type: text/plain; charset=utf-8\r\n\r\n");
    struct buffer body = {0};
    format_text.write(&body, record, view);
    const size_t start = out->length;
    for (const char *next = buffer_text(&body);
         *next != '\0' && out->length - start < NTFY_BODY_BYTES;) {
        buffer_put_utf8(out, utf8_next(&next));
    }
    out->failed |= body.failed;
    buffer_free(&body);
}

const struct format format_ntfy = {.name = "ntfy", .write = write_ntfy};

/* RFC 2045, section 6.7. */
static void write_quoted_printable(struct buffer *out, const char *text)
{
    size_t line_start = out->length;
    while (*text != '\0') {
        const uint32_t code = utf8_next(&text);
        const bool is_plain = is_printable(code) && code != '=' && (code != ' ' || *text != '\n');
        const size_t most_needed = is_plain ? 1 : sizeof "=XX" * UTF8_MAX_BYTES;
        if (code == '\n' || out->length - line_start + most_needed > QUOTED_LINE_CHARACTERS) {
            buffer_puts(out, code == '\n' ? "\r\n" : "=\r\n");
            line_start = out->length;
        }
        if (is_plain) {
            buffer_putc(out, (char)code);
        } else if (code != '\n') {
            put_escaped(out, code);
        }
    }
}

/* The destination adds From and To. A second try has the same Message-ID, by which most mail
 * programs drop it. */
static void write_mail(struct buffer *out, const struct record *record, struct view *view)
{
    struct buffer body = {0};
    format_text.write(&body, record, view);
    write_subject(out, "Subject", record);
    struct tm date;
    char text[sizeof "Date: Thu, 01 Jan 2026 12:00:00 +0000\r\n"];
    if (utc_to_date(utc_now(), &date, &(int){0}) &&
        strftime(text, sizeof text, "Date: %a, %d %b %Y %T +0000\r\n", &date) > 0) {
        buffer_puts(out, text);
    }
    buffer_printf(out,
                  "Message-ID: <%016" PRIX64 "@rx406.invalid>\r\nAuto-Submitted: auto-generated\r\n"
                  "MIME-Version: 1.0\r\nContent-Type: text/plain; charset=utf-8\r\n"
                  "Content-Transfer-Encoding: quoted-printable\r\n\r\n",
                  hash_text(buffer_text(&body)));
    write_quoted_printable(out, buffer_text(&body));
    out->failed |= body.failed;
    buffer_free(&body);
}

const struct format format_mail = {.name = "mail", .write = write_mail};
