/* A workshop's list of beacons, one to a line, as typed or as a spreadsheet saves it. */
#include "apps/tester/batch.h"

#include "util/csv.h"
#include "util/line_reader.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>

enum { MAX_LINE_BYTES = 4096, MAX_HEADING_LETTERS = 40 };

struct header {
    size_t count;                              /* 0 while there is none */
    enum identity_form columns[CSV_MAX_CELLS]; /* FORM_FLAWED for one of no identity */
    char separator[2];
};

/* Or filled with something that says so. */
static bool is_blank(struct cell cell)
{
    static const char *const fillers[] = {"n/a", "#n/a", "na", "nan", "none", "null"};
    for (size_t i = 0; i < sizeof fillers / sizeof fillers[0]; i++) {
        if (cell_is(cell, fillers[i])) {
            return true;
        }
    }
    for (size_t i = 0; i < cell.length; i++) {
        if (isalnum((unsigned char)cell.text[i])) {
            return false;
        }
    }
    return true;
}

static enum identity_form column_named(struct cell cell)
{
    static const struct {
        const char *letters;
        enum identity_form column;
    } headings[] = {{"hexid", FORM_HEX_ID},       {"hex", FORM_HEX_ID},
                    {"hexcode", FORM_HEX_ID},     {"beaconid", FORM_HEX_ID},
                    {"beaconhexid", FORM_HEX_ID}, {"uin", FORM_HEX_ID},
                    {"mmsi", FORM_MMSI},          {"aircraftaddress", FORM_ADDRESS},
                    {"bitaddress", FORM_ADDRESS}, {"icaoaddress", FORM_ADDRESS},
                    {"registration", FORM_NAME},  {"aircraftregistration", FORM_NAME},
                    {"callsign", FORM_NAME}};
    char letters[MAX_HEADING_LETTERS + 1] = "";
    size_t count = 0;
    size_t digits = 0;
    for (size_t i = 0; i < cell.length && count < MAX_HEADING_LETTERS; i++) {
        const unsigned char character = (unsigned char)cell.text[i];
        digits += isdigit(character) != 0;
        if (isalpha(character)) {
            letters[count++] = (char)tolower(character);
        }
    }
    /* "15/23 Hex ID" is a heading, and "MMSI 257123456" is not. */
    for (size_t i = 0; digits <= strlen("1523") && i < sizeof headings / sizeof headings[0]; i++) {
        if (strcmp(letters, headings[i].letters) == 0) {
            return headings[i].column;
        }
    }
    return FORM_FLAWED;
}

static bool take_header(const char *text, struct header *header)
{
    struct header best = {0};
    for (const char *separator = "\t;,|"; *separator != '\0'; separator++) {
        struct header tried = {.separator = {*separator}};
        struct cells row;
        csv_split(text, strlen(text), tried.separator, CSV_AS_TYPED, &row);
        bool names_identity = false;
        for (; tried.count < row.count; tried.count++) {
            tried.columns[tried.count] = column_named(row.items[tried.count]);
            names_identity |= tried.columns[tried.count] != FORM_FLAWED;
        }
        if (names_identity && tried.count > best.count) {
            best = tried;
        }
    }
    if (best.count > 0) {
        *header = best;
    }
    return best.count > 0;
}

static bool add_identity(struct label *label, struct cell cell, enum identity_form column,
                         struct error *error)
{
    static const char *const wanted[] = {
        [FORM_HEX_ID] = "a hex ID of 15 or 23 digits",
        [FORM_MMSI] = "an MMSI of 9 digits",
        [FORM_ADDRESS] = "an aircraft address of 6 hex digits",
        [FORM_NAME] = "a registration or a call sign",
        [FORM_FLAWED] = "a hex ID, MMSI, aircraft address, registration or call sign"};
    struct stated_identity identity;
    identity_parse(cell.text, cell.length, &identity, error);
    if (column < FORM_NAME ? identity.form != column : identity.form == FORM_FLAWED) {
        return fail(error, "'%.*s' is not %s", (int)cell.length, cell.text, wanted[column]);
    }
    if (label->count == LABEL_MAX_IDENTITIES) {
        return fail(error, "it has over %d identities", LABEL_MAX_IDENTITIES);
    }
    label->identities[label->count++] = identity;
    return true;
}

static bool read_columns(const char *text, const struct header *header, struct label *label,
                         struct error *error)
{
    struct cells row;
    csv_split(text, strlen(text), header->separator, CSV_AS_TYPED, &row);
    bool has_text = false;
    for (enum identity_form column = FORM_HEX_ID; column < FORM_FLAWED; column++) {
        for (size_t i = 0; i < row.count; i++) {
            has_text |= !is_blank(row.items[i]);
            if (i < header->count && header->columns[i] == column && !is_blank(row.items[i]) &&
                !add_identity(label, row.items[i], column, error)) {
                return false;
            }
        }
    }
    return label->count > 0 || !has_text || fail(error, "it has nothing to know its beacon by");
}

/* Of the cells that have this form. */
static void add_all(const struct cells *row, enum identity_form form, struct label *label)
{
    for (size_t i = 0; i < row->count && label->count < LABEL_MAX_IDENTITIES; i++) {
        struct stated_identity *identity = &label->identities[label->count];
        struct error ignored;
        identity_parse(row->items[i].text, row->items[i].length, identity, &ignored);
        label->count += identity->form == form;
    }
}

/* With no header, only a hex ID or an MMSI can be told from the words beside it. */
static bool read_plain(const char *line, struct label *label, struct error *error)
{
    struct cells cells;
    struct cells words;
    csv_split(line, strcspn(line, "#"), "\t;,|", CSV_AS_TYPED, &cells);
    csv_split(line, strcspn(line, "#"), "\t;,| ", CSV_AS_TYPED, &words);
    static const enum identity_form forms[] = {FORM_HEX_ID, FORM_MMSI};
    for (size_t i = 0; i < 2 * (sizeof forms / sizeof forms[0]) && label->count == 0; i++) {
        add_all(i % 2 == 0 ? &cells : &words, forms[i / 2], label);
    }
    if (label->count > 0) {
        return label->count == 1 ||
               identities_agree(&label->identities[0], &label->identities[1]) ||
               fail(error, "it has several beacons; give each a line of its own");
    }
    for (size_t i = 0; i < cells.count; i++) {
        if (!is_blank(cells.items[i]) && !add_identity(label, cells.items[i], FORM_FLAWED, error)) {
            return false;
        }
    }
    return label->count <= 1 ||
           fail(error, "it has no hex ID or MMSI; name the columns in a first line");
}

static bool read_lines(struct line_reader *reader, struct batch *batch, struct error *error)
{
    const size_t first = batch->count;
    struct header header = {0};
    bool is_sound = true;
    bool has_sure_label = false;
    struct line line;
    enum line_status status;
    while ((status = line_reader_next(reader, &line)) == LINE_OK &&
           strlen(line.text) == line.length) {
        if (take_header(line.text, &header)) {
            if (!has_sure_label) { /* what came before was a title */
                batch->count = first;
                is_sound = true;
            }
            has_sure_label = true;
            continue;
        }
        if (line.text[strspn(line.text, " \t")] == '#') {
            continue;
        }
        struct label label = {.line = line.number};
        struct error cause;
        const bool read = (header.count > 0 ? read_columns(line.text, &header, &label, &cause)
                                            : read_plain(line.text, &label, &cause)) &&
                          (label.count == 0 || batch_add(batch, &label, &cause));
        has_sure_label |= label.count > 0 && label.identities[0].form == FORM_HEX_ID;
        if (!read && is_sound) {
            is_sound = fail(error, "line %zu: %s", line.number, cause.text);
        }
    }
    if (status == LINE_FAILED) {
        return fail(error, "%s", strerror(errno));
    }
    if (status != LINE_END) {
        return fail(error, "it is not a list in text; save it as CSV");
    }
    return is_sound && (batch->count > first || fail(error, "it names no beacon"));
}

bool label_list_read(const char *path, struct batch *batch, struct error *error)
{
    struct line_reader *reader =
        line_reader_create(open(path, O_RDONLY | O_CLOEXEC), MAX_LINE_BYTES);
    const bool read =
        reader != NULL ? read_lines(reader, batch, error) : fail(error, "%s", strerror(errno));
    line_reader_destroy(reader);
    return read;
}
