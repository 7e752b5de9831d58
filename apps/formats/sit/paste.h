/* One pasted alert, tidied, and the scanners that find the beacons in it. */
#pragma once

#include "apps/formats/hex_finder.h"
#include "apps/formats/sit/conventions.h"

#include <stdbool.h>

enum { PASTE_VALUE_SIZE = SIT_SGB_DIGITS + 1 };

struct paste {
    /* Printable upper-case ASCII with single spaces, and a '\n' for each line of the input. */
    const char *text;
    size_t first_line;
    struct hex_finder *finder; /* through which all is reported */
};

/* A field without its spaces and line ends. */
struct paste_value {
    const char *at;              /* in the paste's text; NULL when the field is absent */
    char text[PASTE_VALUE_SIZE]; /* cut short when `length` is greater */
    size_t length;
    char stray; /* in a SIT 185, the character that spoilt a group of hex digits, if one did */
};

/* The fields of one detection. Any of them can be absent. */
struct paste_solution {
    struct paste_value message;
    size_t message_digits; /* how long the message should be */
    struct paste_value bch_indicator;
    struct paste_value hex_id;
    struct doubts doubts;
    struct named_places positions;
};

void paste_scan_fields(const struct paste *paste);    /* slash-separated alerts between MCCs */
void paste_scan_narrative(const struct paste *paste); /* SIT 185 */
void paste_scan_xml(const struct paste *paste);       /* TOA/FOA records */

struct paste_value paste_value_between(const char *start, const char *end);
void paste_value_append(struct paste_value *value, const char *start, const char *end);

/* What the remarks of our own alerts say, in the text up to `end`. */
struct doubts paste_find_doubts(const char *text, const char *end);

/* Finds words that may be split over lines, and returns their end or NULL. */
const char *paste_find_words(const char *text, const char *words);

/* Whether the value is exactly `count` decimal digits. */
bool paste_value_is_number(const struct paste_value *value, size_t count);

/* Whether a beacon message, in hex, comes from the beacon with this hex ID. */
bool paste_message_has_id(const struct paste_value *message, const struct paste_value *hex_id);

/* `caution` is NULL, or a reason to distrust it that the hex itself does not show. */
void paste_report_beacon(const struct paste *paste, const struct paste_value *value,
                         const char *caution, struct doubts doubts,
                         const struct named_places *positions);

enum paste_position { PASTE_CONFIRMED, PASTE_DOPPLER_A, PASTE_DOPPLER_B, PASTE_DOA };
void paste_add_position(struct named_places *positions, enum paste_position kind,
                        struct place place);

/* Reports the message, or the ID where the message is a default, or what is wrong with them. */
void paste_report_solution(const struct paste *paste, const struct paste_solution *solution);

/* About the text at `at`: why a sound alert names no beacon, or what is wrong and what to do. */
enum paste_report { PASTE_NOTE, PASTE_ERROR };
__attribute__((format(printf, 4, 5))) void paste_report(const struct paste *paste,
                                                        enum paste_report kind, const char *at,
                                                        const char *format, ...);

enum paste_start {
    PASTE_START_NONE,
    PASTE_START_HEADER,  /* MF 1 to 3, which can come before any SIT */
    PASTE_START_FIELDS,  /* MF 4 and 5 */
    PASTE_START_HEADING, /* item 1 of a SIT 185 */
    PASTE_START_ITEM,    /* a later item, which starts a partial paste */
    PASTE_START_HEX_ID,  /* "HEX ID ..." without an item number */
    PASTE_START_XML,
};

/* Writes a line as `struct paste` wants it, without mail quoting, and returns its length. That is
 * `size` when the line and its terminator do not fit. */
size_t paste_line_tidy(char *tidy, size_t size, const char *text, size_t length);

/* These take a tidied line. */
enum paste_start paste_line_start(const char *line);
bool paste_line_ends_alert(const char *line);

/* Whether the line was meant as hex, even with a slip or two, rather than as words. */
bool paste_line_is_hex(const char *line);
