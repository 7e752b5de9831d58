#include "decoder/view/hex_text.h"

#include "decoder/bits.h"
#include "util/utf8.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_space(uint32_t code)
{
    /* Besides ASCII: no-break, typographic and zero-width spaces, direction marks, a stray BOM. */
    return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 ||
           (code >= 0x2000 && code <= 0x200F) || (code >= 0x202A && code <= 0x202F) ||
           code == 0x2060 || code == 0x3000 || code == 0xFEFF;
}

static bool is_punctuation(uint32_t code)
{
    const bool dash_or_quote =
        (code >= 0x2010 && code <= 0x2015) || (code >= 0x2018 && code <= 0x201D);
    return dash_or_quote || (code != 0 && code < 0x80 && strchr("-_:.,;\"'`", (int)code) != NULL);
}

struct scanner {
    const char *text;
    size_t length;
    size_t at;
    size_t column;    /* characters passed */
    bool punctuation; /* has been passed */
    bool cell_ended;  /* a mark that divides columns has been passed */
    bool stuck;       /* at a character that has no place in hex */
    uint32_t code;    /* that character */
};

struct digits {
    char text[HEX_MAX_DIGITS + 1]; /* cut short when `count` is greater */
    size_t count;
};

/* Appends the next run of hex digits, and returns its length: 0 at the end, or when stuck. */
static size_t scan_group(struct scanner *scanner, struct digits *digits)
{
    size_t count = 0;
    while (scanner->at < scanner->length) {
        const char *next = scanner->text + scanner->at;
        const size_t left = scanner->length - scanner->at;
        size_t size = 1;
        if (count == 0 && left > 2 && next[0] == '0' && (next[1] == 'x' || next[1] == 'X') &&
            hex_digit_value(next[2]) >= 0) {
            size = 2;
            scanner->column++;
        } else if (hex_digit_value(*next) >= 0) {
            if (digits->count + 1 < sizeof digits->text) {
                digits->text[digits->count] = *next;
            }
            digits->count++;
            count++;
        } else if (count > 0) {
            break;
        } else {
            size = utf8_decode(next, left, &scanner->code);
            scanner->punctuation |= is_punctuation(scanner->code);
            scanner->cell_ended |=
                scanner->code == ',' || scanner->code == ';' || scanner->code == '\t';
            scanner->stuck = !is_space(scanner->code) && !is_punctuation(scanner->code);
            if (scanner->stuck) {
                break;
            }
        }
        scanner->at += size;
        scanner->column++;
    }
    return count;
}

struct survey {
    struct scanner scanner;
    struct digits joined;
    size_t groups;
    size_t whole_groups; /* that could stand alone */
    bool spans_cells;
    bool group_starts[HEX_MAX_DIGITS]; /* by digit */
};

static struct survey survey_line(const char *text, size_t length)
{
    struct survey survey = {.scanner = {.text = text, .length = length}};
    size_t count = 0;
    while ((count = scan_group(&survey.scanner, &survey.joined)) > 0) {
        /* Commas between bytes are a program's array. */
        survey.spans_cells |= survey.groups > 0 && survey.scanner.cell_ended &&
                              (count != 2 || survey.joined.count != 2 * (survey.groups + 1));
        survey.scanner.cell_ended = false;
        if (survey.joined.count <= HEX_MAX_DIGITS) {
            survey.group_starts[survey.joined.count - count] = true;
        }
        survey.groups++;
        survey.whole_groups += message_hex_length_accepted(count);
    }
    return survey;
}

/* Two 15 Hex IDs also make 30 digits, and an ID and a date make 23. So groups that could be
 * separate things are joined only if something vouches for the result. */
static bool decode_joined(const struct survey *survey, struct message *message)
{
    if (survey->scanner.stuck || survey->joined.count > HEX_MAX_DIGITS ||
        !message_from_hex(message, survey->joined.text)) {
        return false;
    }
    const bool has_id_at_end = survey->joined.count > HEX_ID_DIGITS &&
                               (survey->group_starts[HEX_ID_DIGITS] ||
                                survey->group_starts[survey->joined.count - HEX_ID_DIGITS]);
    const bool separable = survey->whole_groups > 0 || survey->spans_cells;
    const bool starts_with_sync = strncasecmp(survey->joined.text, FGB_NORMAL_SYNC_HEX, 6) == 0 ||
                                  strncasecmp(survey->joined.text, FGB_SELF_TEST_SYNC_HEX, 6) == 0;
    if (survey->groups == 1 || (!separable && !has_id_at_end) || starts_with_sync) {
        return true;
    }
    if (message->origin == ORIGIN_ID || message->bch_computed) {
        return !separable && !message_has_errors(message);
    }
    return !message->bch_failed && (separable ? message->corrected_bits == 0 : !message->doubtful);
}

/* The digit that a letter is mistaken for, or the letter itself. */
static char intended_digit(char letter)
{
    if (letter == 'O' || letter == 'o') {
        return '0';
    }
    return (char)(letter == 'I' || letter == 'i' || letter == 'l' || letter == 'L' ? '1' : letter);
}

bool hex_text_suggest(const char *text, size_t length, char suggestion[HEX_MAX_DIGITS + 1])
{
    char mended[4 * HEX_MAX_DIGITS] = "";
    if (length > sizeof mended) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        mended[i] = intended_digit(text[i]);
    }
    const struct survey survey = survey_line(mended, length);
    struct message message;
    if (memcmp(mended, text, length) == 0 || !decode_joined(&survey, &message) ||
        message.bch_failed || message.country == NULL) {
        return false;
    }
    memcpy(suggestion, survey.joined.text, sizeof survey.joined.text);
    return true;
}

static bool refuse_character(const struct scanner *scanner, struct error *error)
{
    char shown[32] = "a byte that is not text";
    if (scanner->code > ' ' && scanner->code < 0x7F) {
        snprintf(shown, sizeof shown, "'%c'", (char)scanner->code);
    } else if (scanner->code != UTF8_REPLACEMENT) {
        snprintf(shown, sizeof shown, "U+%04X", (unsigned)scanner->code);
    }
    char suggestion[HEX_MAX_DIGITS + 1];
    if (hex_text_suggest(scanner->text, scanner->length, suggestion)) {
        return fail(error, "%s at column %zu is not a hex digit; did you mean %s?", shown,
                    scanner->column + 1, suggestion);
    }
    return fail(error, "%s at column %zu is not a hex digit; " HEX_ACCEPTED_FORMS, shown,
                scanner->column + 1);
}

/* Each group on its own. With no callback, it only checks them. */
static bool decode_groups(const char *text, size_t length, hex_text_callback *callback,
                          void *context)
{
    struct scanner scanner = {.text = text, .length = length};
    for (struct digits group = {0}; scan_group(&scanner, &group) > 0; group = (struct digits){0}) {
        struct message message;
        if (!message_from_hex(&message, group.text)) {
            return false;
        }
        if (callback != NULL) {
            callback(context, &message);
        }
    }
    return true;
}

bool hex_text_decode(const char *text, size_t length, hex_text_callback *callback, void *context,
                     struct error *error)
{
    const struct survey survey = survey_line(text, length);
    if (survey.scanner.stuck) {
        return refuse_character(&survey.scanner, error);
    }
    if (survey.groups == 0 && !survey.scanner.punctuation) {
        return true;
    }
    struct message message;
    if (decode_joined(&survey, &message)) {
        callback(context, &message);
        return true;
    }
    if (survey.groups > 1 && message_hex_length_accepted(survey.joined.count) &&
        survey.whole_groups < survey.groups) {
        return fail(error, "these groups are not one message or ID; " HEX_ACCEPTED_FORMS);
    }
    if (survey.groups == 0 || survey.whole_groups < survey.groups) {
        return fail(error, "found %zu hex digit%s; " HEX_ACCEPTED_FORMS, survey.joined.count,
                    survey.joined.count == 1 ? "" : "s");
    }
    if (!decode_groups(text, length, NULL, NULL)) {
        return fail(error,
                    "found 64 hex digits that are no SGB with a valid code; " HEX_ACCEPTED_FORMS);
    }
    return decode_groups(text, length, callback, context);
}

bool hex_text_decode_one(const char *text, struct message *message)
{
    const struct survey survey = survey_line(text, strlen(text));
    return decode_joined(&survey, message);
}

bool hex_text_is_one_message(const char *text, size_t length)
{
    const struct survey survey = survey_line(text, length);
    struct message message;
    return decode_joined(&survey, &message) &&
           (survey.whole_groups == 0 || !message_has_errors(&message));
}
