/* Text that grows as it is written. Start from `struct buffer buffer = {0};`. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct buffer {
    char *data; /* ends in a NUL; NULL until something is written */
    size_t length;
    size_t capacity;
    bool failed; /* memory ran out: later writes do nothing, so one check at the end is enough */
};

void buffer_append(struct buffer *buffer, const char *bytes, size_t count);
void buffer_puts(struct buffer *buffer, const char *text);
void buffer_putc(struct buffer *buffer, char character);
void buffer_put_utf8(struct buffer *buffer, uint32_t code);
void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* For a format whose first value is a double. Writes nothing if that is NAN. */
void buffer_print_known(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* With '?' for each control character: a name from a file or the air must start no line. */
void buffer_put_plain(struct buffer *buffer, const char *text, size_t most);

/* Writes plain words as whole lines, of which the first has reached `column` already. */
struct folding {
    size_t indent, width;
    const char *line_end;
};
void buffer_fold(struct buffer *buffer, size_t column, const char *text, struct folding folding);

/* For a buffer that holds an array of one type. */
#define BUFFER_ADD(buffer, item) buffer_append((buffer), (const char *)(item), sizeof *(item))
#define BUFFER_ITEMS(buffer, type) ((type *)(void *)(buffer)->data)
#define BUFFER_COUNT(buffer, type) ((buffer)->length / sizeof(type))
#define BUFFER_INSERT(buffer, index, item)                                                         \
    buffer_insert((buffer), (index) * sizeof *(item), (const char *)(item), sizeof *(item))

/* Moves up what stands from byte `at` on. False if memory has run out. */
bool buffer_insert(struct buffer *buffer, size_t at, const char *bytes, size_t count);

/* Turns each NUL into a space, so that what follows it is not lost to a reader of strings. */
void buffer_blank_nuls(struct buffer *buffer);

/* Never NULL. */
const char *buffer_text(const struct buffer *buffer);

/* Keeps the first `length` bytes. */
void buffer_truncate(struct buffer *buffer, size_t length);

/* Empties the buffer and forgets a failure, but keeps the memory. */
void buffer_clear(struct buffer *buffer);
void buffer_free(struct buffer *buffer);
