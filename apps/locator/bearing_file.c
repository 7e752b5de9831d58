/* A table of bearings, as a spreadsheet saves it or a person types it. */
#include "apps/locator/bearing_text.h"

#include "decoder/view/hex_text.h"
#include "util/csv.h"
#include "util/number.h"
#include "util/text_line.h"
#include "util/utc.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum column {
    TIME,
    LATITUDE,
    LONGITUDE,
    BEARING,
    HEX_ID,
    SIGMA,
    COLUMN_COUNT,
    NEEDED_COUNT = HEX_ID
};
enum { CELL_SIZE = PLACE_MAX_BYTES / 2 - 1, MOST_NAMED_ROWS = 20 };

static const char *const headings[COLUMN_COUNT][5] = {
    [TIME] = {"time", "utc"},
    [LATITUDE] = {"latitude", "lat"},
    [LONGITUDE] = {"longitude", "lon", "lng", "long"},
    [BEARING] = {"bearing_deg", "bearing"},
    [HEX_ID] = {"hex_id", "hex id", "hexid"},
    [SIGMA] = {"sigma_deg"},
};

struct table {
    char separator[2];
    size_t places[COLUMN_COUNT]; /* of each column in a row; CSV_MAX_CELLS if it has none */
    size_t width;
};

enum line_kind { TITLE_LINE, HEADING_LINE, ROW_LINE };

/* For the lines up to the first that is no title. With no heading, the columns are in their usual
 * order. */
static enum line_kind read_start(struct text_line line, struct table *table)
{
    table->separator[0] = (char)(memchr(line.text, ';', line.length) != NULL    ? ';'
                                 : memchr(line.text, '\t', line.length) != NULL ? '\t'
                                                                                : ',');
    struct cells cells;
    csv_split(line.text, line.length, table->separator, CSV_AS_TYPED, &cells);
    unsigned named_count = 0;
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        size_t place = 0;
        while (place < cells.count && !cell_is_among(cells.items[place], headings[column])) {
            place++;
        }
        table->places[column] = place < cells.count ? place : CSV_MAX_CELLS;
        named_count += place < cells.count;
    }
    if (named_count >= 2) {
        table->width = cells.count;
        return HEADING_LINE;
    }
    if (cells.count < NEEDED_COUNT || cells.items[BEARING].length == 0 ||
        !isdigit((unsigned char)cells.items[BEARING].text[0])) {
        return TITLE_LINE;
    }
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        table->places[column] = column;
    }
    table->width = HEX_ID + 1;
    return ROW_LINE;
}

static bool check_columns(const struct table *table, struct error *error)
{
    for (enum column column = 0; column < NEEDED_COUNT; column++) {
        if (table->width == 0 || table->places[column] == CSV_MAX_CELLS) {
            return fail(error,
                        "it has no column %s; its heading should be "
                        "time,latitude,longitude,bearing_deg,hex_id",
                        headings[column][0]);
        }
    }
    return true;
}

/* 47, 047.5, 47° or 047°T. One that says it is magnetic is refused. */
static bool parse_degrees(char *text, double limit, double *degrees)
{
    const size_t length = strspn(text, "0123456789.,+-");
    const char *unit = text + length + strspn(text + length, " ");
    unit += strncmp(unit, "°", strlen("°")) == 0 ? strlen("°") : 0;
    unit += strspn(unit, " ");
    const bool is_true =
        CELL_IS_ONE_OF(((struct cell){unit, strlen(unit)}), "", "T", "true", "deg");
    text[length] = '\0';
    return is_true && parse_number(text, degrees) && *degrees >= 0 && *degrees <= limit;
}

static bool read_row(char values[COLUMN_COUNT][CELL_SIZE], struct taken_bearing *taken,
                     struct error *error)
{
    struct ground_bearing *line = &taken->bearing.line;
    char place[PLACE_MAX_BYTES];
    struct message message = {.hex_id = ""};
    if (!utc_parse(values[TIME], &taken->utc_s)) {
        return fail(error, "expected a time such as 2026-01-01T12:00:00Z");
    }
    snprintf(place, sizeof place, "%s; %s", values[LATITUDE], values[LONGITUDE]);
    if (!place_from_text(place, &line->from, error)) {
        return false;
    }
    if (!parse_degrees(values[BEARING], 360, &line->bearing_deg)) {
        return fail(error, "expected a bearing of 0 to 360 degrees from true north");
    }
    line->sigma_deg = USUAL_BEARING_SIGMA_DEG;
    if (values[SIGMA][0] != '\0' &&
        !(parse_degrees(values[SIGMA], 180, &line->sigma_deg) && line->sigma_deg > 0)) {
        return fail(error, "expected a sigma_deg of over 0 and up to 180");
    }
    if (values[HEX_ID][0] != '\0' && !hex_text_decode_one(values[HEX_ID], &message)) {
        return fail(error, "expected a hex ID of 15 or 23 digits");
    }
    memcpy(taken->bearing.hex_id, message.hex_id, sizeof message.hex_id);
    return true;
}

static bool take_row(const struct table *table, struct text_line line, struct taken_bearing *taken,
                     struct error *error)
{
    struct cells cells;
    char values[COLUMN_COUNT][CELL_SIZE];
    csv_split(line.text, line.length, table->separator, CSV_AS_TYPED, &cells);
    while (cells.count > 0 && cells.items[cells.count - 1].length == 0) {
        cells.count--;
    }
    if (cells.count > table->width) {
        return fail(error,
                    "it has more cells than there are columns; is a decimal comma not quoted?");
    }
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        const size_t place = table->places[column];
        const struct cell cell = place < cells.count ? cells.items[place] : (struct cell){"", 0};
        if (snprintf(values[column], CELL_SIZE, "%.*s", (int)cell.length, cell.text) >= CELL_SIZE) {
            return fail(error, "its %s is too long", headings[column][0]);
        }
    }
    return read_row(values, taken, error);
}

bool bearing_table_parse(const char *text, const char *name, struct buffer *bearings,
                         bool *is_whole, struct error *error)
{
    struct table table = {.width = 0};
    size_t number = 0;
    size_t damaged = 0;
    for (struct text_line line; text_line_next(&text, &line);) {
        number++;
        if (strspn(line.text, " \t,;") >= line.length || line.text[0] == '#' ||
            (table.width == 0 && read_start(line, &table) != ROW_LINE)) {
            continue;
        }
        if (!check_columns(&table, error)) {
            return false;
        }
        struct taken_bearing taken = {.is_continuous = false};
        struct error cause;
        snprintf(taken.bearing.origin, sizeof taken.bearing.origin, "%s", name);
        if (take_row(&table, line, &taken, &cause)) {
            BUFFER_ADD(bearings, &taken);
        } else if (++damaged <= MOST_NAMED_ROWS) {
            notice("--bearings: %s: line %zu: %s", name, number, cause.text);
        }
    }
    *is_whole = damaged == 0;
    return (number > 0 || fail(error, "it is empty")) && check_columns(&table, error) &&
           (!bearings->failed || fail(error, "out of memory"));
}
