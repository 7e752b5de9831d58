/* Failures and diagnostics, as one line for the user. */
#pragma once

#include <stdbool.h>

enum exit_status { EXIT_OK = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

/* What went wrong and what to do about it, with no prefix and no line end. */
struct error {
    char text[512];
};

/* Returns false and keeps errno, so that a function can end with `return fail(error, ...)`. */
bool fail(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Makes each control character a question mark, so that a text cannot steer the terminal. */
void make_printable(char *text);

/* Writes "rx406: " and one line to standard error, with control characters made harmless. */
void notice(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* From now on a notice is dropped if standard error would block, so that a stalled terminal or pipe
 * cannot hold up a live receiver. */
void notice_never_wait(void);
