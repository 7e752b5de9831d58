#include "apps/formats/csv_log.h"

#include "decoder/bch.h"
#include "decoder/decode.h"
#include "util/csv.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A byte-order mark, or the zeros of a power cut, may cling to a cell, outside its quotes. */
static bool is_noise(char character)
{
    return !isgraph((unsigned char)character) || character == '"';
}

static void split(const char *text, size_t length, char separator, struct cells *cells)
{
    csv_split(text, length, (const char[]){separator, '\0'}, CSV_AS_WRITTEN, cells);
    for (struct cell *cell = cells->items; cell < cells->items + cells->count; cell++) {
        for (; cell->length > 0 && is_noise(cell->text[0]); cell->length--) {
            cell->text++;
        }
        while (cell->length > 0 && is_noise(cell->text[cell->length - 1])) {
            cell->length--;
        }
    }
}

struct csv_row {
    struct cells names;
    struct cells cells;
};

static const struct cell absent = {"", 0};

static const struct cell *cell_of(const struct csv_row *row, const char *column)
{
    for (size_t i = row->names.count; i-- > 0;) {
        if (cell_is(row->names.items[i], column)) {
            return i < row->cells.count ? &row->cells.items[i] : &absent;
        }
    }
    return &absent;
}

static bool has(const struct csv_row *row, const char *column)
{
    return cell_of(row, column) != &absent;
}

static bool says(const struct csv_row *row, const char *column, const char *word)
{
    return cell_is(*cell_of(row, column), word);
}

static bool is_as_written(const struct csv_row *row)
{
    return (says(row, "type", "frame") || says(row, "type", "alert") ||
            says(row, "type", "message") || says(row, "type", "location")) &&
           (says(row, "generation", generation_names[GENERATION_FGB]) ||
            says(row, "generation", generation_names[GENERATION_SGB]));
}

/* A spreadsheet saves these in its own language. Any other word gives `otherwise`. */
static enum answer answer_in(const struct csv_row *row, const char *column, enum answer otherwise)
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
        return has(row, "unprotected_bits_verified")
                   ? answer_in(row, "unprotected_bits_verified", ANSWER_NO) == ANSWER_NO
                   : !says(row, "type", "message");
    }
    const enum answer complete = answer_in(row, "complete", ANSWER_UNKNOWN);
    const bool seems_partial = plain->corrected_bits > 0 ||
                               says(row, "position_status", position_status_names[POSITION_COARSE]);
    return complete == ANSWER_NO || (complete == ANSWER_UNKNOWN && seems_partial);
}

/* For hex that was typed in, the first releases gave only the number of corrections. */
static bool is_correction_doubtful(const struct csv_row *row, const struct message *plain)
{
    if (has(row, "bch")) {
        return says(row, "bch", "doubtful");
    }
    const struct bch_code *weakest = plain->generation == GENERATION_SGB ? &bch_sgb
                                     : plain->is_long && plain->complete ? &bch_fgb2
                                                                         : &bch_fgb1;
    const unsigned long corrected = strtoul(cell_of(row, "corrected_bits")->text, NULL, 10);
    return says(row, "type", "message") &&
           (corrected >= weakest->capacity || (corrected > 0 && !says(row, "errors", "")));
}

static struct doubts read_doubts(const struct csv_row *row, const struct message *plain)
{
    const bool correction_doubtful = is_correction_doubtful(row, plain);
    return (struct doubts){
        .tail_unverified = is_tail_unverified(row, plain),
        .correction_doubtful = correction_doubtful,
        .bch_failed = says(row, "bch", "failed"),
        .bch_computed = says(row, "bch", "computed"),
        .reception_doubtful =
            correction_doubtful ? ANSWER_UNKNOWN : answer_in(row, "doubtful", ANSWER_YES),
    };
}

static enum csv_line read_message(const struct csv_row *row, struct message *message)
{
    const struct cell hex = *cell_of(row, says(row, "hex", "") ? "hex_id" : "hex");
    const size_t digits = cell_of(row, "hex")->length;
    if (is_as_written(row) &&
        (!has(row, "hex") || (digits > 0 && digits != FGB_DIGITS && digits != SGB_DIGITS))) {
        return CSV_LINE_TORN;
    }
    /* The 30 digits of an FGB leave out the synchronisation, which tells a self-test. */
    const bool needs_sync =
        digits == FGB_DIGITS && says(row, "category", category_names[CATEGORY_SELF_TEST]);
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
    for (const char *separator = ",;\t"; *separator != '\0'; separator++) {
        if (memchr(text, *separator, length) == NULL) {
            continue;
        }
        struct csv_row row;
        split(text, length, *separator, &row.cells);
        row.names = row.cells;
        /* A header names the hex, and a column that only a log has. */
        if (has(&row, "hex") && (has(&row, "complete") || has(&row, "position_status") ||
                                 (has(&row, "category") && has(&row, "generation")))) {
            log->separator = *separator;
            buffer_clear(&log->header);
            buffer_append(&log->header, text, length);
            return CSV_LINE_HEADER;
        }
        const bool has_header = *separator == log->separator;
        if (has_header) {
            split(buffer_text(&log->header), log->header.length, *separator, &row.names);
        } else {
            split(CSV_LOG_HEADER, strlen(CSV_LOG_HEADER), ',', &row.names);
        }
        if (has_header || is_as_written(&row)) {
            return read_message(&row, message);
        }
    }
    return CSV_LINE_OTHER;
}
