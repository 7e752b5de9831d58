/* Whole files, and whole writes. */
#pragma once

#include "util/buffer.h"
#include "util/error.h"

/* For reading; "-" is standard input, which takes no `flags`. Returns a descriptor to close, or -1.
 */
int open_operand(const char *path, int flags);

/* Reads all the lines that a line_reader finds, and ends each with LF. Returns 0 or an errno value,
 * which is EFBIG for more than `limit` bytes. */
int text_read(const char *path, size_t limit, struct buffer *text);

/* The same for a small file, which may hold no NUL. */
bool text_file_read(const char *path, char *text, size_t size, struct error *error);

/* Returns how much was written; if that is not all, errno says why. */
size_t write_fully(int descriptor, const char *bytes, size_t count);

bool file_replace(const char *path, const struct buffer *text, struct error *error);

/* Writes the text to standard output, and frees it. Says why if it fails. */
bool print_text(struct buffer *text);
