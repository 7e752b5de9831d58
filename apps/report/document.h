/* A report, written as plain text and as a page at once, so that the two never disagree. The page
 * needs no other file. Whatever a text holds, it stays text in both. */
#pragma once

#include "util/buffer.h"

enum { DOCUMENT_MAX_COLUMNS = 12 };

/* Starts as all zeros. A figure is appended to `page` alone. */
struct document {
    struct buffer text;
    struct buffer page;

    /* The table that is being written. */
    size_t column_count;
    struct buffer cells; /* each ends in a NUL */
};

void document_begin(struct document *document, const char *title);
void document_end(struct document *document);
void document_free(struct document *document);

enum heading_level { HEADING_OF_PART, HEADING_OF_SECTION };
void document_heading(struct document *document, enum heading_level level, const char *text);

void document_paragraph(struct document *document, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Whole lines that are laid out already, and hold no control character but their ends. */
void document_lines(struct document *document, const char *lines);

/* `headings` has a '|' between the columns. The cells follow row by row. */
void document_begin_table(struct document *document, const char *headings);
void document_cell(struct document *document, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void document_end_table(struct document *document);

/* These cells are empty for NAN. */
void document_number_cell(struct document *document, double value, int decimals);
void document_duration_cell(struct document *document, double seconds);
void document_time_cell(struct document *document, double utc_s);

/* "2026-01-01 12:00:00", or "" for NAN. */
struct time_text {
    char text[sizeof "2026-01-01 12:00:00"];
};
struct time_text time_text(double utc_s);
