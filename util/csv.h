/* The cells of one line of a table, as a spreadsheet saves it or a person types it. */
#pragma once

#include "util/buffer.h"

enum { CSV_MAX_CELLS = 256 };

struct cell {
    const char *text; /* in the line */
    size_t length;
};

struct cells {
    size_t count;
    struct cell items[CSV_MAX_CELLS];
};

/* In a typed line, a quote within words, as in 5" dish, quotes nothing. In one that a program
 * wrote it is damage, and takes in the cells after it. */
enum csv_quoting { CSV_AS_TYPED, CSV_AS_WRITTEN };

/* Cuts at any of the separators, outside quotes. A cell comes without the spaces and quotes around
 * it, or the = or ' that keeps a spreadsheet's text as text. */
void csv_split(const char *text, size_t length, const char *separators, enum csv_quoting quoting,
               struct cells *cells);

/* In any letter case. */
bool cell_is(struct cell cell, const char *word);

/* NULL ends the words. */
bool cell_is_among(struct cell cell, const char *const *words);
#define CELL_IS_ONE_OF(cell, ...) cell_is_among(cell, (const char *const[]){__VA_ARGS__, NULL})

/* These write a row after RFC 4180, always as one line. NULL and NAN are empty cells. */
void csv_text(struct buffer *buffer, const char *text);
void csv_number(struct buffer *buffer, double value, int decimals);
void csv_end_row(struct buffer *buffer);
