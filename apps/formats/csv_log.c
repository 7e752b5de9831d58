#include "apps/formats/csv_log.h"

#include "decoder/bch.h"
#include "decoder/decode.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SEPARATORS ",;\t"

enum { CELL_SIZE = 256 };

static const char *const column_names[CSV_COLUMN_COUNT] = {
    [CSV_TYPE] = "type",
    [CSV_CATEGORY] = "category",
    [CSV_GENERATION] = "generation",
    [CSV_HEX_ID] = "hex_id",
    [CSV_POSITION_STATUS] = "position_status",
    [CSV_CORRECTED_BITS] = "corrected_bits",
    [CSV_COMPLETE] = "complete",
    [CSV_ERRORS] = "errors",
    [CSV_HEX] = "hex",
    [CSV_DOUBTFUL] = "doubtful",
    [CSV_UNPROTECTED_BITS_VERIFIED] = "unprotected_bits_verified",
    [CSV_BCH] = "bch",
};

struct cursor {
    const char *at; /* NULL after the last cell */
    const char *end;
    char separator;
};

/* Without its quotes and the blanks around it. False if there are no more. */
static bool next_cell(struct cursor *cursor, char cell[CELL_SIZE])
{
    if (cursor->at == NULL) {
        return false;
    }
    size_t length = 0;
    size_t kept = 0;
    const char *c = cursor->at;
    for (bool quoted = false; c < cursor->end && (quoted || *c != cursor->separator); c++) {
        quoted ^= *c == '"';
        const bool is_blank = (unsigned char)*c <= ' ' || (unsigned char)*c > '~';
        if (*c != '"' && length + 1 < CELL_SIZE && (length > 0 || !is_blank)) {
            cell[length++] = *c;
            kept = is_blank ? kept : length;
        }
    }
    cell[kept] = '\0';
    cursor->at = c < cursor->end ? c + 1 : NULL;
    return true;
}

/* False unless it names the hex, and a column that only a log has. */
static bool read_header(struct cursor cursor, struct csv_log *log)
{
    *log = (struct csv_log){.separator = cursor.separator};
    size_t *places = log->places;
    char cell[CELL_SIZE];
    for (size_t place = 1; next_cell(&cursor, cell); place++) {
        for (size_t column = 0; column < CSV_COLUMN_COUNT; column++) {
            places[column] = strcasecmp(cell, column_names[column]) == 0 ? place : places[column];
        }
    }
    return places[CSV_HEX] != 0 && (places[CSV_COMPLETE] != 0 || places[CSV_POSITION_STATUS] != 0 ||
                                    (places[CSV_CATEGORY] != 0 && places[CSV_GENERATION] != 0));
}

struct csv_row {
    bool has[CSV_COLUMN_COUNT];
    char cells[CSV_COLUMN_COUNT][CELL_SIZE];
};

static void read_row(struct cursor cursor, const struct csv_log *log, struct csv_row *row)
{
    memset(row, 0, sizeof *row);
    char cell[CELL_SIZE];
    for (size_t place = 1; next_cell(&cursor, cell); place++) {
        for (size_t column = 0; column < CSV_COLUMN_COUNT; column++) {
            if (log->places[column] == place) {
                row->has[column] = true;
                memcpy(row->cells[column], cell, strlen(cell) + 1);
            }
        }
    }
}

static bool says(const struct csv_row *row, enum csv_column column, const char *word)
{
    return strcasecmp(row->cells[column], word) == 0;
}

static bool is_as_written(const struct csv_row *row)
{
    return (says(row, CSV_TYPE, "frame") || says(row, CSV_TYPE, "alert") ||
            says(row, CSV_TYPE, "message")) &&
           (says(row, CSV_GENERATION, generation_names[GENERATION_FGB]) ||
            says(row, CSV_GENERATION, generation_names[GENERATION_SGB]));
}

/* A spreadsheet saves these in its own language. Any other word gives `otherwise`. */
static enum answer answer_in(const struct csv_row *row, enum csv_column column,
                             enum answer otherwise)
{
    static const char *const no_and_yes[][2] = {
        {"false", "true"},       {"0", "1"},         {"falsch", "wahr"},
        {"faux", "vrai"},        {"falso", "vero"},  {"falso", "verdadero"},
        {"falso", "verdadeiro"}, {"onwaar", "waar"}, {"usann", "sann"},
        {"falskt", "sant"},      {"falsk", "sand"},
    };
    for (size_t i = 0; i < sizeof no_and_yes / sizeof *no_and_yes; i++) {
        if (says(row, column, no_and_yes[i][0]) || says(row, column, no_and_yes[i][1])) {
            return says(row, column, no_and_yes[i][1]) ? ANSWER_YES : ANSWER_NO;
        }
    }
    return says(row, column, "") ? ANSWER_UNKNOWN : otherwise;
}

/* A whole message is logged as corrected, so a tail that needs correcting was never verified. The
 * first releases did not say whether a short burst's was. */
static bool is_tail_unverified(const struct csv_row *row, const struct message *plain)
{
    if (!plain->is_long) {
        return row->has[CSV_UNPROTECTED_BITS_VERIFIED]
                   ? answer_in(row, CSV_UNPROTECTED_BITS_VERIFIED, ANSWER_NO) == ANSWER_NO
                   : !says(row, CSV_TYPE, "message");
    }
    const enum answer complete = answer_in(row, CSV_COMPLETE, ANSWER_UNKNOWN);
    const bool seems_partial =
        plain->corrected_bits > 0 ||
        says(row, CSV_POSITION_STATUS, position_status_names[POSITION_COARSE]);
    return complete == ANSWER_NO || (complete == ANSWER_UNKNOWN && seems_partial);
}

/* For hex that was typed in, the first releases gave only the number of corrections. */
static bool is_correction_doubtful(const struct csv_row *row, const struct message *plain)
{
    if (row->has[CSV_BCH]) {
        return says(row, CSV_BCH, "doubtful");
    }
    const struct bch_code *weakest = plain->generation == GENERATION_SGB ? &bch_sgb
                                     : plain->is_long && plain->complete ? &bch_fgb2
                                                                         : &bch_fgb1;
    const unsigned long corrected = strtoul(row->cells[CSV_CORRECTED_BITS], NULL, 10);
    return says(row, CSV_TYPE, "message") &&
           (corrected >= weakest->capacity || (corrected > 0 && !says(row, CSV_ERRORS, "")));
}

static struct doubts read_doubts(const struct csv_row *row, const struct message *plain)
{
    const bool correction_doubtful = is_correction_doubtful(row, plain);
    return (struct doubts){
        .tail_unverified = is_tail_unverified(row, plain),
        .correction_doubtful = correction_doubtful,
        .bch_failed = says(row, CSV_BCH, "failed"),
        .bch_computed = says(row, CSV_BCH, "computed"),
        .reception_doubtful =
            correction_doubtful ? ANSWER_UNKNOWN : answer_in(row, CSV_DOUBTFUL, ANSWER_YES),
    };
}

static enum csv_line read_message(const struct csv_row *row, struct message *message)
{
    const char *hex = row->cells[says(row, CSV_HEX, "") ? CSV_HEX_ID : CSV_HEX];
    const size_t digits = strlen(row->cells[CSV_HEX]);
    if (is_as_written(row) &&
        (!row->has[CSV_HEX] || (digits > 0 && digits != FGB_DIGITS && digits != SGB_DIGITS))) {
        return CSV_LINE_TORN;
    }
    /* The 30 digits of an FGB leave out the synchronisation, which tells a self-test. */
    const bool needs_sync =
        digits == FGB_DIGITS && says(row, CSV_CATEGORY, category_names[CATEGORY_SELF_TEST]);
    char whole[CELL_SIZE + sizeof FGB_SELF_TEST_SYNC_HEX];
    snprintf(whole, sizeof whole, "%s%s", needs_sync ? FGB_SELF_TEST_SYNC_HEX : "", hex);
    return message_from_hex(message, whole) &&
                   message_from_doubted_hex(message, whole, read_doubts(row, message))
               ? CSV_LINE_MESSAGE
               : CSV_LINE_OTHER;
}

enum csv_line csv_log_read(struct csv_log *log, const char *text, size_t length,
                           struct message *message)
{
    static const char header[] = CSV_LOG_HEADER;
    struct csv_log layout;
    struct csv_row row;
    for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
        const struct cursor line = {text, text + length, *separator};
        if (memchr(text, *separator, length) == NULL) {
            continue;
        }
        if (read_header(line, &layout)) {
            *log = layout;
            return CSV_LINE_HEADER;
        }
        if (*separator == log->separator) {
            read_row(line, log, &row);
            return read_message(&row, message);
        }
        read_header((struct cursor){header, header + strlen(header), ','}, &layout);
        read_row(line, &layout, &row);
        if (is_as_written(&row)) {
            return read_message(&row, message);
        }
    }
    return CSV_LINE_OTHER;
}
