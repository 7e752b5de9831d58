/* Lines of text as people save them: UTF-8 or UTF-16, with or without a byte-order mark, and with
 * LF, CRLF or CR line ends, plain or packed by gzip. They come out as UTF-8. Memory is fixed, and a
 * line from a pipe or a terminal is given out as soon as it ends. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum line_status {
    LINE_OK,
    LINE_END,
    LINE_TOO_LONG, /* told as soon as the limit is passed; the next call skips the rest */
    LINE_FAILED,   /* errno says why. It is EINTR after a signal */
};

struct line {
    const char *text; /* without its line end; lasts until the next call */
    size_t length;    /* a NUL follows, but the text may hold one too */
    size_t number;    /* from 1 */
};

struct line_reader;

/* Takes the descriptor over. Returns NULL, with the cause in errno, if that is -1 or memory is out.
 */
struct line_reader *line_reader_create(int descriptor, size_t max_length);

/* The bytes stay the caller's. Returns NULL when out of memory. */
struct line_reader *line_reader_create_in_memory(const void *bytes, size_t size, size_t max_length);

/* Gives a lower limit to the lines that do not begin with `start`, which must outlive the reader.
 */
void line_reader_limit_others(struct line_reader *reader, const char *start, size_t max_length);

enum line_status line_reader_next(struct line_reader *reader, struct line *line);

/* That errno value, for people. */
const char *line_failure(int cause);

/* Waits for more input, or for its end. False if neither has come in that time. */
bool line_reader_wait(struct line_reader *reader, int timeout_ms);

void line_reader_destroy(struct line_reader *reader);
