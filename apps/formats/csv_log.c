#include "apps/formats/csv_log.h"

#include "decoder/bch.h"
#include "decoder/decode.h"
#include "util/csv.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

/* A byte-order mark, or the zeros of a power cut, may cling to a cell, outside its quotes. */
static bool is_noise(char character)
{
    return !isgraph((unsigned char)character) || character == '"';
}

static struct cell printable_part(struct cell cell)
{
    while (cell.length > 0 && is_noise(cell.text[0])) {
        cell.text++;
        cell.length--;
    }
    while (cell.length > 0 && is_noise(cell.text[cell.length - 1])) {
        cell.length--;
    }
    return cell;
}

/* False unless it names the hex, and a column that only a log has. */
static bool read_header(const struct cells *cells, struct csv_log *log)
{
    size_t *places = memset(log->places, 0, sizeof log->places);
    for (size_t i = 0; i < cells->count; i++) {
        for (size_t column = 0; column < CSV_COLUMN_COUNT; column++) {
            places[column] = cell_is(printable_part(cells->items[i]), column_names[column])
                                 ? i + 1
                                 : places[column];
        }
    }
    return places[CSV_HEX] != 0 && (places[CSV_COMPLETE] != 0 || places[CSV_POSITION_STATUS] != 0 ||
                                    (places[CSV_CATEGORY] != 0 && places[CSV_GENERATION] != 0));
}

struct csv_row {
    bool has[CSV_COLUMN_COUNT];
    struct cell cells[CSV_COLUMN_COUNT];
};

static void read_row(const struct cells *cells, const struct csv_log *log, struct csv_row *row)
{
    for (size_t column = 0; column < CSV_COLUMN_COUNT; column++) {
        const size_t place = log->places[column];
        row->has[column] = place > 0 && place <= cells->count;
        row->cells[column] =
            row->has[column] ? printable_part(cells->items[place - 1]) : (struct cell){"", 0};
    }
}

static bool says(const struct csv_row *row, enum csv_column column, const char *word)
{
    return cell_is(row->cells[column], word);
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
    const unsigned long corrected = strtoul(row->cells[CSV_CORRECTED_BITS].text, NULL, 10);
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
    const struct cell hex = row->cells[says(row, CSV_HEX, "") ? CSV_HEX_ID : CSV_HEX];
    const size_t digits = row->cells[CSV_HEX].length;
    if (is_as_written(row) &&
        (!row->has[CSV_HEX] || (digits > 0 && digits != FGB_DIGITS && digits != SGB_DIGITS))) {
        return CSV_LINE_TORN;
    }
    /* The 30 digits of an FGB leave out the synchronisation, which tells a self-test. */
    const bool needs_sync =
        digits == FGB_DIGITS && says(row, CSV_CATEGORY, category_names[CATEGORY_SELF_TEST]);
    char whole[2 * MESSAGE_HEX_SIZE];
    snprintf(whole, sizeof whole, "%s%.*s", needs_sync ? FGB_SELF_TEST_SYNC_HEX : "",
             (int)hex.length, hex.text);
    return message_from_hex(message, whole) &&
                   message_from_doubted_hex(message, whole, read_doubts(row, message))
               ? CSV_LINE_MESSAGE
               : CSV_LINE_OTHER;
}

enum csv_line csv_log_read(struct csv_log *log, const char *text, size_t length,
                           struct message *message)
{
    static const char header[] = CSV_LOG_HEADER;
    for (const char *separator = ",;\t"; *separator != '\0'; separator++) {
        if (memchr(text, *separator, length) == NULL) {
            continue;
        }
        struct cells cells;
        csv_split(text, length, (const char[]){*separator, '\0'}, CSV_AS_WRITTEN, &cells);
        struct csv_log layout = {.separator = *separator};
        if (read_header(&cells, &layout)) {
            *log = layout;
            return CSV_LINE_HEADER;
        }
        const bool has_header = *separator == log->separator;
        if (!has_header) {
            struct cells names;
            csv_split(header, strlen(header), ",", CSV_AS_WRITTEN, &names);
            read_header(&names, &layout);
        }
        struct csv_row row;
        read_row(&cells, has_header ? log : &layout, &row);
        if (has_header || is_as_written(&row)) {
            return read_message(&row, message);
        }
    }
    return CSV_LINE_OTHER;
}
