/* Finds messages and IDs in lists, spreadsheets, notes and mail. docs/decode.md has the rules. */
#pragma once

#include "decoder/view/hex_text.h"
#include "util/csv.h"
#include "util/geo.h"
#include "util/line_reader.h"

enum { HEX_MAX_WORDS = 4096 };

enum hex_label {
    HEX_LABEL_NONE,
    HEX_LABEL_BEACON, /* "Hex ID", "UIN" */
    HEX_LABEL_OTHER,  /* "IMEI", "commit" */
};

/* A run of ASCII letters and digits, without any 0x. */
struct hex_word {
    const char *text;
    size_t length;
    size_t column;
    enum hex_label label; /* from its column's name, or the words just before it */
    bool adjoins;         /* only a space or a hyphen parts it from the word before */
};

struct hex_words {
    size_t count;
    struct hex_word items[HEX_MAX_WORDS];

    /* From the last header. */
    char separator;
    enum hex_label columns[CSV_MAX_CELLS];
};

/* False if the line has too many words. They point into `text`. */
bool hex_words_split(struct hex_words *words, const char *text, size_t length);

/* If the line that was just split names columns, keeps the names for the lines to come. */
bool hex_words_take_header(struct hex_words *words, const char *text, size_t length);

bool hex_word_is(const struct hex_word *word, const char *text);
size_t hex_word_count(const struct hex_word *word, const char *characters);

/* Where all that is found in a text goes. The pointers last for one call. */
struct text_listener {
    /* `positions` are where an alert says that the satellites placed the beacon; else NULL. */
    void (*on_message)(void *context, const struct message *message,
                       const struct named_places *positions);
    /* The line's text is NULL for a fault of an alert as a whole. */
    void (*on_error)(void *context, const struct line *line, const char *text);
    /* On what was passed over: in the alert at `line`, or for 0 in the text as a whole. */
    void (*on_note)(void *context, size_t line, const char *text);
    void *context;
};

enum hex_source {
    HEX_SOURCE_FILE,
    HEX_SOURCE_TYPED, /* every line is meant as hex, and is answered at once */
};

enum {
    MAX_REMEMBERED = 256, /* beacons in and around alerts; past it, an ID may come out twice */
    QUOTED_BYTES = 100,   /* of the input, in an error */
};

struct hex_list {
    size_t count;
    char items[MAX_REMEMBERED][HEX_MAX_DIGITS + 1];
};

/* For one text. The caller sets the first two members, and zeroes the rest. */
struct hex_finder {
    struct text_listener listener;
    enum hex_source source;
    bool is_document; /* as opposed to a list of hex, in which words are a mistake */
    bool in_aside;
    size_t answers; /* messages and errors */
    size_t passed_count;
    size_t first_passed_number;
    size_t last_passed_number;
    char first_passed[QUOTED_BYTES + 1];
    struct hex_list asides;
    struct hex_list excluded; /* 15 Hex IDs */
    struct hex_words words;
};

/* Takes one line, of at most HEX_MAX_WORDS words. */
void hex_finder_execute(struct hex_finder *finder, const struct line *line);

/* Takes a line of the words around an alert. These often repeat the alert's ID, so what they name
 * comes out at the end, unless an alert names the same beacon. */
void hex_finder_aside(struct hex_finder *finder, const struct line *line);

/* Passes on the beacon that an alert names. */
void hex_finder_alerted(struct hex_finder *finder, const struct message *message,
                        const struct named_places *positions);

/* Ends the input, and says what was passed over. If the caller has `answered` none of the input
 * either, words with no beacon among them are an error. */
void hex_finder_finish(struct hex_finder *finder, bool answered);
