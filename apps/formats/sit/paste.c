#include "apps/formats/sit/paste.h"

#include "decoder/decode.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char HEX_DIGITS[] = "0123456789ABCDEF";

void paste_value_append(struct paste_value *value, const char *start, const char *end)
{
    for (const char *c = start; c < end; c++) {
        if (*c == ' ' || *c == '\n') {
            continue;
        }
        if (value->length == 0) {
            value->at = c;
        }
        if (value->length + 1 < sizeof value->text) {
            value->text[value->length] = *c;
        }
        value->length++;
    }
}

struct paste_value paste_value_between(const char *start, const char *end)
{
    struct paste_value value = {.at = start};
    paste_value_append(&value, start, end);
    return value;
}

const char *paste_find_words(const char *text, const char *words)
{
    for (text = strchr(text, *words); text != NULL; text = strchr(text + 1, *words)) {
        const char *c = text;
        const char *wanted = words;
        for (; *wanted == ' ' || (*wanted != '\0' && *wanted == *c); wanted++) {
            c += *wanted == ' ' ? strspn(c, " \n") : 1;
        }
        if (*wanted == '\0') {
            return c;
        }
    }
    return NULL;
}

static bool has_remark(const char *text, const char *end, const char *remark)
{
    const char *found = paste_find_words(text, remark);
    return found != NULL && found <= end;
}

struct doubts paste_find_doubts(const char *text, const char *end)
{
    return (struct doubts){
        .tail_unverified = has_remark(text, end, REMARK_TAIL_UNVERIFIED),
        .correction_doubtful = has_remark(text, end, REMARK_CORRECTION_DOUBTFUL) ||
                               has_remark(text, end, "BITS IS DOUBTFUL"), /* with their number */
        .bch_failed = has_remark(text, end, REMARK_BCH_FAILED),
        .reception_doubtful =
            has_remark(text, end, REMARK_RECEPTION_DOUBTFUL) ? ANSWER_YES : ANSWER_UNKNOWN,
    };
}

bool paste_value_is_number(const struct paste_value *value, size_t count)
{
    return value->length == count && strspn(value->text, "0123456789") == count;
}

bool paste_message_has_id(const struct paste_value *message, const struct paste_value *hex_id)
{
    struct message whole;
    struct message named;
    if (!message_from_hex(&whole, message->text) || !message_from_hex(&named, hex_id->text)) {
        return false;
    }
    return hex_id->length == SIT_FGB_ID_DIGITS ? strcmp(whole.hex_id_15, named.hex_id_15) == 0
                                               : strcmp(whole.hex_id, named.hex_id) == 0;
}

/* All zeros stand for "no such data" in MF 77, 90 and 92. */
static bool is_default(const struct paste_value *value, size_t count)
{
    return value->at == NULL || (value->length == count && strspn(value->text, "0") == count);
}

void paste_report(const struct paste *paste, enum paste_report kind, const char *at,
                  const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct line line = {.number = paste->first_line};
    for (const char *c = paste->text; c < at; c++) {
        line.number += *c == '\n';
    }
    const struct text_listener *listener = &paste->finder->listener;
    if (kind == PASTE_NOTE) {
        listener->on_note(listener->context, line.number, text);
    } else {
        listener->on_error(listener->context, &line, text);
    }
}

void paste_add_position(struct named_places *positions, enum paste_position kind,
                        struct place place)
{
    static const struct named_place names[] = {
        [PASTE_CONFIRMED] = {.key = "confirmed", .label = "Confirmed"},
        [PASTE_DOPPLER_A] = {.key = "doppler_a", .label = "Doppler A"},
        [PASTE_DOPPLER_B] = {.key = "doppler_b", .label = "Doppler B"},
        [PASTE_DOA] = {.key = "doa", .label = "DOA"},
    };
    if (positions->count < MAX_NAMED_PLACES) {
        positions->items[positions->count] = names[kind];
        positions->items[positions->count++].place = place;
    }
}

void paste_report_beacon(const struct paste *paste, const struct paste_value *value,
                         const char *caution, struct doubts doubts,
                         const struct named_places *positions)
{
    struct message message;
    if (!message_from_doubted_hex(&message, value->text, doubts)) {
        return;
    }
    if (caution != NULL) {
        message_add_finding(&message, SEVERITY_WARNING, FINDING_UNRELIABLE_ALERT, caution);
        message.reception_doubtful = ANSWER_YES;
    }
    hex_finder_alerted(paste->finder, &message, positions);
}

/* The length must be the one that the alert calls for: a message that has lost digits could
 * otherwise pass for a shorter form, and name the wrong beacon. */
static bool check_hex(const struct paste *paste, const struct paste_value *value, const char *name,
                      size_t count)
{
    const char stray = value->text[strspn(value->text, HEX_DIGITS)];
    if (stray != '\0') {
        paste_report(paste, PASTE_ERROR, value->at,
                     "the alert's %s holds '%c', which is not a hex digit; check it against the "
                     "original",
                     name, stray);
    } else if (value->length != count) {
        paste_report(paste, PASTE_ERROR, value->at,
                     "the alert's %s has %zu hex digits and should have %zu; check it against the "
                     "original",
                     name, value->length, count);
    }
    return stray == '\0' && value->length == count;
}

/* See format_message. */
static bool is_short_and_unverified(const struct paste_value *value)
{
    static const char filler[] = "FFFFFFFF";
    struct message message;
    return (value->length == SIT_FGB_DIGITS || value->length == SIT_FGB_FULL_DIGITS) &&
           strcmp(value->text + value->length - strlen(filler), filler) == 0 &&
           message_from_hex(&message, value->text) && !message.is_long;
}

void paste_report_solution(const struct paste *paste, const struct paste_solution *solution)
{
    const struct paste_value *message = &solution->message;
    const struct paste_value *hex_id = &solution->hex_id;
    const size_t id_digits =
        solution->message_digits == SIT_SGB_DIGITS ? SIT_SGB_ID_DIGITS : SIT_FGB_ID_DIGITS;
    const char *caution =
        strcmp(solution->bch_indicator.text, "N") == 0
            ? "The ground station could not correct this message, so any part of it may be wrong."
            : NULL;

    struct doubts doubts = solution->doubts;
    doubts.bch_failed |= caution != NULL;
    doubts.tail_unverified |= is_short_and_unverified(message);

    const bool blank = is_default(message, solution->message_digits);
    const bool has_message =
        !blank && check_hex(paste, message, "beacon message", solution->message_digits);
    if (has_message) {
        paste_report_beacon(paste, message, caution, doubts, &solution->positions);
    }
    if (is_default(hex_id, id_digits)) {
        if (blank) {
            paste_report(paste, PASTE_NOTE, message->at ? message->at : paste->text,
                         "this detection names no beacon: its message is empty");
        }
        return;
    }
    if (!check_hex(paste, hex_id, "hex ID", id_digits)) {
        return;
    }
    if (!has_message) {
        paste_report_beacon(paste, hex_id, caution, doubts, &solution->positions);
    } else if (!paste_message_has_id(message, hex_id)) {
        paste_report_beacon(paste, hex_id,
                            "The alert gives this hex ID with a message from another beacon.",
                            doubts, &solution->positions);
    }
}
