#include "apps/bench/decoder_log.h"

#include "apps/bench/hex_scan.h"
#include "util/buffer.h"
#include "util/csv.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#define SEPARATORS ",;\t"

enum { DEEPEST_OBJECT = 16 };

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
        remarks_note(remarks, reader->columns.items[i], value);
    }
}

static void report(const struct reader *reader, const struct remarks *remarks, struct stated stated)
{
    stated.line = reader->line;
    remarks_apply(remarks, &stated);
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
    struct remarks remarks = remarks_begin(reader->origin);
    if (reader->columns.count > 0) {
        note_cells(reader, &remarks, text);
    }
    remarks_note_pairs(&remarks, text);
    if ((remarks.is_alert && remarks.has_event) || remarks.is_location) {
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
            if (CELL_IS_ONE_OF(cells.items[i], "hex", "message", "msg", "frame")) {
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
        (status == LINE_FAILED ? fail(error, "cannot read it: %s", line_failure(errno))
                               : fail(error, "line %zu is over the limit of %d MiB; is it a log?",
                                      line.number, DECODER_LOG_MAX_LINE_BYTES >> 20));
    end_text(&state, false);
    buffer_free(&state.text);
    buffer_free(&state.header);
    line_reader_destroy(reader);
    return is_read;
}
