#include "apps/bench/decoder_log.h"

#include "apps/bench/hex_scan.h"
#include "util/buffer.h"
#include "util/csv.h"
#include "util/utc.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define WORD_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_/"
#define SEPARATORS ",;\t"

/* A frequency under the first counts from the centre. A time over the second counts from 1970. */
#define LEAST_CARRIER_HZ 5e6
#define LEAST_EPOCH_S 1e9

enum { VALUE_SIZE = 48, DEEPEST_OBJECT = 16 };

/* What one record of the log says beside its messages. The first of each kind counts. */
struct remarks {
    double offset_s;
    double utc_s;
    double frequency_hz;
    double cn0_dbhz;
    double error_probability;
    int mode; /* -1 when unknown */
    bool doubts_tail;
    bool doubts_unprotected;
    bool is_alert; /* with an event, it is rx406's, and repeats a frame */
    bool has_event;
    bool has_hex_key;
    struct stated under_hex_key;
};

struct reader {
    struct log_origin origin;
    struct scorecard *card;
    size_t line;
    struct buffer header; /* of a table; `columns` point into it */
    struct cells columns;
    char separator[2];

    /* JSON may run over many lines. Each open object has its start in `text`. */
    struct buffer text;
    size_t depth;
    size_t starts[DEEPEST_OBJECT];
};

static const struct unit {
    const char *name;
    bool is_time;
    double scale;
} units[] = {{"s", true, 1},   {"sec", true, 1},    {"ms", true, 1e-3},
             {"Hz", false, 1}, {"kHz", false, 1e3}, {"MHz", false, 1e6}};

static const struct unit *unit_named(struct cell name)
{
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (cell_is(name, units[i].name)) {
            return &units[i];
        }
    }
    return NULL;
}

static struct cell word_at(const char *text)
{
    return (struct cell){text, strspn(text, WORD_CHARACTERS)};
}

static bool is_one_of(struct cell cell, const char *const *words)
{
    while (*words != NULL && !cell_is(cell, *words)) {
        words++;
    }
    return *words != NULL;
}
#define IS_ONE_OF(cell, ...) is_one_of(cell, (const char *const[]){__VA_ARGS__, NULL})

static void keep_first(double *kept, double value)
{
    *kept = isnan(*kept) && isfinite(value) ? value : *kept;
}

/* The unit may end the key, or follow the number. Some keys mean nothing without one. */
static void note_quantity(const struct reader *reader, struct remarks *remarks, struct cell key,
                          double number, const char *after)
{
    const char *underscore = memrchr(key.text, '_', key.length);
    const size_t stem = underscore != NULL ? (size_t)(underscore - key.text) : key.length - 1;
    const struct unit *unit = unit_named((struct cell){key.text + stem + 1, key.length - stem - 1});
    key.length = unit != NULL ? stem : key.length;
    unit = unit != NULL ? unit : unit_named(word_at(after + (*after == ' ')));

    const bool is_time = IS_ONE_OF(key, "t", "time", "start", "timestamp");
    const bool is_frequency = IS_ONE_OF(key, "f", "freq", "frequency", "downlink_frequency");
    const bool unit_tells = unit != NULL && IS_ONE_OF(key, "offset", "at");
    const double center_hz = reader->origin.center_hz;
    if ((is_time || unit_tells) && (unit == NULL || unit->is_time)) {
        const double time_s = number * (unit != NULL ? unit->scale : 1);
        keep_first(time_s > LEAST_EPOCH_S ? &remarks->utc_s : &remarks->offset_s, time_s);
    } else if ((is_frequency || unit_tells) && (unit == NULL || !unit->is_time)) {
        const bool is_megahertz = fabs(number - center_hz / 1e6) < 1 && number != round(number);
        const double hz = number * (unit != NULL ? unit->scale : is_megahertz ? 1e6 : 1);
        keep_first(&remarks->frequency_hz, fabs(hz) < LEAST_CARRIER_HZ ? center_hz + hz : hz);
    }
}

/* As strtod, but for 406,031,000 too, or the same with points or spaces. */
static double read_number(const char *text, const char **after)
{
    static const char digits[] = "0123456789";
    enum { GROUP = 3 };
    char *end = NULL;
    const size_t lead = strspn(text, digits);
    const char *rest = text + lead;
    const double plain = strtod(text, &end);
    double grouped = trunc(plain);
    size_t groups = 0;
    for (; lead > 0 && lead <= GROUP && *rest == text[lead] && *rest != '\0' &&
           strchr(",. ", *rest) != NULL && strspn(rest + 1, digits) == GROUP;
         rest += 1 + GROUP, groups++) {
        grouped = 1000 * grouped + (double)strtol(rest + 1, NULL, 10);
    }
    if (groups < 2) {
        *after = end;
        return plain;
    }
    const double fraction = *rest == '.' ? strtod(rest, &end) : 0;
    *after = *rest == '.' ? end : rest;
    return grouped + fraction;
}

/* `value` starts at the value, and may run on past it. */
static void note(const struct reader *reader, struct remarks *remarks, struct cell key,
                 const char *value)
{
    const struct cell word = word_at(value);
    char token[VALUE_SIZE];
    snprintf(token, sizeof token, "%.*s", (int)strspn(value, "0123456789TZ:.+-"), value);
    const char *after = NULL;
    const double number = read_number(value, &after);
    double utc_s = NAN;
    if (cell_is(key, "hex") && !remarks->has_hex_key) {
        char digits[MESSAGE_HEX_SIZE + 1];
        snprintf(digits, sizeof digits, "%.*s", (int)word.length, word.text);
        remarks->has_hex_key = value[word.length] != ' ' && word.length < sizeof digits &&
                               stated_from_hex(&remarks->under_hex_key, digits);
    } else if (cell_is(key, "mode") && remarks->mode < 0) {
        remarks->mode = cell_is(word, "normal")                            ? MODE_NORMAL
                        : IS_ONE_OF(word, "self", "selftest", "self_test") ? MODE_SELF_TEST
                                                                           : -1;
    } else if (cell_is(key, "complete")) {
        remarks->doubts_tail |= cell_is(word, "false");
    } else if (cell_is(key, "unprotected_bits_verified")) {
        remarks->doubts_unprotected |= cell_is(word, "false");
    } else if (IS_ONE_OF(key, "type", "event")) {
        remarks->is_alert |= cell_is(key, "type") && cell_is(word, "alert");
        remarks->has_event |= cell_is(key, "event");
    } else if (IS_ONE_OF(key, "time", "timestamp") && strchr(token, 'T') != NULL) {
        keep_first(&remarks->utc_s, utc_parse(token, &utc_s) ? utc_s : NAN);
    } else if (after == value || *after == ':' || *after == '-') {
        return;
    } else if (IS_ONE_OF(key, "cn0_dbhz", "cn0", "c/n0")) {
        keep_first(&remarks->cn0_dbhz, number);
    } else if (cell_is(key, "error_probability")) {
        keep_first(&remarks->error_probability, number);
    } else if (key.length > 0) {
        note_quantity(reader, remarks, key, number, after);
    }
}

/* KEY=VALUE and KEY: VALUE, with or without quotes, which covers JSON; "at 1.5 s"; "406.04 MHz". */
static void note_pairs(const struct reader *reader, struct remarks *remarks, const char *text)
{
    while (*(text += strcspn(text, WORD_CHARACTERS)) != '\0') {
        const struct cell key = word_at(text);
        const char *mark = text + key.length + strspn(text + key.length, "\"' ");
        char *after = NULL;
        if (isdigit((unsigned char)*text) && strtod(text, &after) * 1e6 > LEAST_CARRIER_HZ &&
            cell_is(word_at(after + (*after == ' ')), "MHz")) {
            note(reader, remarks, word_at("frequency"), text);
        } else if (*mark == '=' || *mark == ':') {
            note(reader, remarks, key, mark + 1 + strspn(mark + 1, "\"' "));
        } else if (cell_is(key, "at")) {
            note(reader, remarks, key, mark);
        }
        text += key.length;
    }
}

static void note_cells(const struct reader *reader, struct remarks *remarks, const char *text)
{
    struct cells cells;
    csv_split(text, strlen(text), reader->separator, CSV_AS_TYPED, &cells);
    for (size_t i = 0; i < cells.count && i < reader->columns.count; i++) {
        char value[MESSAGE_HEX_SIZE + sizeof "0x"];
        snprintf(value, sizeof value, "%.*s", (int)cells.items[i].length, cells.items[i].text);
        char *comma = strchr(value, ',');
        if (comma != NULL && comma == strrchr(value, ',')) {
            *comma = '.';
        }
        note(reader, remarks, reader->columns.items[i], value);
    }
}

static void report(const struct reader *reader, const struct remarks *remarks, struct stated stated)
{
    struct frame *frame = &stated.frame;
    stated.line = reader->line;
    frame->offset_s = remarks->offset_s;
    keep_first(&frame->offset_s, remarks->utc_s - reader->origin.start_utc_s);
    frame->frequency_hz = remarks->frequency_hz;
    frame->cn0_dbhz = remarks->cn0_dbhz;
    frame->error_probability = remarks->error_probability;
    frame->unprotected_bits_unsure = remarks->doubts_unprotected;
    if (remarks->mode >= 0) {
        frame->mode = (enum mode)remarks->mode;
        stated.mode_known = true;
    }
    if (remarks->doubts_tail) {
        stated_doubt_tail(&stated);
    }
    scorecard_add_report(reader->card, &stated);
}

/* Returns whether it has a message. */
static bool take_record(const struct reader *reader, const char *text)
{
    struct stated stated;
    const char *cursor = text;
    if (!hex_scan_next(&cursor, &stated)) {
        return false;
    }
    struct remarks remarks = {NAN, NAN, NAN, NAN, NAN, .mode = -1};
    if (reader->columns.count > 0) {
        note_cells(reader, &remarks, text);
    }
    note_pairs(reader, &remarks, text);
    if (remarks.is_alert && remarks.has_event) {
        return true;
    }
    do {
        report(reader, &remarks, remarks.has_hex_key ? remarks.under_hex_key : stated);
    } while (!remarks.has_hex_key && hex_scan_next(&cursor, &stated));
    return true;
}

static void try_header(struct reader *reader, const char *text)
{
    for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
        struct cells cells;
        const char only[] = {*separator, '\0'};
        csv_split(text, strlen(text), only, CSV_AS_TYPED, &cells);
        for (size_t i = 0; cells.count > 1 && i < cells.count; i++) {
            if (IS_ONE_OF(cells.items[i], "hex", "message", "msg", "frame")) {
                reader->separator[0] = *separator;
                buffer_clear(&reader->header);
                buffer_puts(&reader->header, text);
                csv_split(buffer_text(&reader->header), reader->header.length, only, CSV_AS_TYPED,
                          &reader->columns);
                return;
            }
        }
    }
}

/* An object is a record of its own unless it is the value of a key. */
static void end_object(struct reader *reader)
{
    if (--reader->depth >= DEEPEST_OBJECT) {
        return;
    }
    const size_t start = reader->starts[reader->depth];
    const char *text = buffer_text(&reader->text);
    size_t before = start;
    while (before > 0 && isspace((unsigned char)text[before - 1])) {
        before--;
    }
    if (before == 0 || text[before - 1] != ':') {
        take_record(reader, text + start);
        buffer_truncate(&reader->text, before);
    }
}

static void end_text(struct reader *reader, bool may_be_header)
{
    if (!take_record(reader, buffer_text(&reader->text)) && may_be_header) {
        try_header(reader, buffer_text(&reader->text));
    }
    buffer_clear(&reader->text);
    reader->depth = 0;
}

/* A line is one record, unless it is JSON. The colours of a terminal are dropped, since their codes
 * end in a letter and may begin with digits. */
static void take_line(struct reader *reader, const struct line *line)
{
    /* Only indented JSON runs on, so that a torn line does not swallow those after it. */
    if (reader->depth > 0 && (strchr(" \t}", line->text[0]) == NULL ||
                              reader->text.length > DECODER_LOG_MAX_LINE_BYTES)) {
        end_text(reader, false);
    }
    reader->line = line->number;
    const bool is_json = reader->depth > 0 || line->text[strspn(line->text, " \t[")] == '{';
    for (size_t i = 0; i < line->length && !reader->text.failed; i++) {
        const char character = line->text[i];
        if (character == '\033' && line->text[i + 1] == '[') {
            i += 2 + strspn(line->text + i + 2, "0123456789;");
            continue;
        }
        if (is_json && character == '{' && reader->depth++ < DEEPEST_OBJECT) {
            reader->starts[reader->depth - 1] = reader->text.length;
        }
        buffer_putc(&reader->text, (char)(character != '\0' ? character : ' '));
        if (character == '}' && reader->depth > 0) {
            end_object(reader);
        }
    }
    if (reader->depth == 0) {
        end_text(reader, !is_json);
    }
}

bool decoder_log_read(struct line_reader *reader, struct log_origin origin, struct scorecard *card,
                      struct error *error)
{
    struct reader state = {.origin = origin, .card = card};
    struct line line;
    enum line_status status = LINE_FAILED;
    while (reader != NULL && (status = line_reader_next(reader, &line)) == LINE_OK) {
        take_line(&state, &line);
    }
    const bool is_read =
        status == LINE_END ||
        (status == LINE_FAILED ? fail(error, "cannot read it: %s", strerror(errno))
                               : fail(error, "line %zu is over the limit of %d MiB; is it a log?",
                                      line.number, DECODER_LOG_MAX_LINE_BYTES >> 20));
    end_text(&state, false);
    buffer_free(&state.text);
    buffer_free(&state.header);
    line_reader_destroy(reader);
    return is_read;
}
