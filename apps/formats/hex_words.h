/* One line of a table or of prose, cut into words, with what its labels say of each. */
#pragma once

#include "util/csv.h"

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
