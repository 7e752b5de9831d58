#include "util/buffer.h"

#include "util/utf8.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

/* Makes room for `count` more bytes and a NUL. */
static bool reserve(struct buffer *buffer, size_t count)
{
    if (buffer->failed || count > SIZE_MAX / 4 - buffer->length) {
        buffer->failed = true;
        return false;
    }
    size_t capacity = buffer->data != NULL ? buffer->capacity : FIRST_CAPACITY;
    while (capacity <= buffer->length + count) {
        capacity *= 2;
    }
    if (buffer->data != NULL && capacity == buffer->capacity) {
        return true;
    }
    char *data = realloc(buffer->data, capacity);
    if (data == NULL) {
        buffer->failed = true;
        return false;
    }
    data[buffer->length] = '\0';
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void buffer_append(struct buffer *buffer, const char *bytes, size_t count)
{
    if (count > 0 && reserve(buffer, count)) {
        memcpy(buffer->data + buffer->length, bytes, count);
        buffer->length += count;
        buffer->data[buffer->length] = '\0';
    }
}

void buffer_puts(struct buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

void buffer_putc(struct buffer *buffer, char character)
{
    buffer_append(buffer, &character, 1);
}

void buffer_put_utf8(struct buffer *buffer, uint32_t code)
{
    char bytes[UTF8_MAX_BYTES];
    buffer_append(buffer, bytes, utf8_encode(code, bytes));
}

void buffer_put_plain(struct buffer *buffer, const char *text, size_t most)
{
    for (size_t i = 0; i < most && text[i] != '\0'; i++) {
        buffer_putc(buffer, (char)((unsigned char)text[i] < ' ' ? '?' : text[i]));
    }
}

void buffer_fold(struct buffer *buffer, size_t column, const char *text, struct folding folding)
{
    const size_t longest_word = folding.width - folding.indent - 1;
    for (size_t gap = 0; *(text += strspn(text, " ")) != '\0'; gap = 1) {
        size_t length = strcspn(text, " ");
        length = length < longest_word ? length : longest_word;
        if (gap > 0 && column + gap + length > folding.width) {
            buffer_puts(buffer, folding.line_end);
            column = gap = 0;
        }
        gap = column < folding.indent ? folding.indent - column : gap;
        buffer_printf(buffer, "%*s", (int)gap, "");
        buffer_put_plain(buffer, text, length);
        column += gap + length;
        text += length;
    }
    buffer_puts(buffer, column > 0 ? folding.line_end : "");
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    if (!reserve(buffer, 0)) {
        return;
    }
    va_list again;
    va_copy(again, arguments);
    const size_t room = buffer->capacity - buffer->length;
    const int count = vsnprintf(buffer->data + buffer->length, room, format, arguments);
    if (count >= 0 && reserve(buffer, (size_t)count)) {
        if ((size_t)count >= room) {
            vsnprintf(buffer->data + buffer->length, (size_t)count + 1, format, again);
        }
        buffer->length += (size_t)count;
    } else {
        buffer->failed = true;
        buffer->data[buffer->length] = '\0';
    }
    va_end(again);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_print_known(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const bool is_known = !isnan(va_arg(arguments, double));
    va_end(arguments);
    va_start(arguments, format);
    if (is_known) {
        buffer_vprintf(buffer, format, arguments);
    }
    va_end(arguments);
}

bool buffer_insert(struct buffer *buffer, size_t at, const char *bytes, size_t count)
{
    const size_t later_count = buffer->length - at;
    buffer_append(buffer, bytes, count);
    if (!buffer->failed) {
        memmove(buffer->data + at + count, buffer->data + at, later_count);
        memcpy(buffer->data + at, bytes, count);
    }
    return !buffer->failed;
}

void buffer_blank_nuls(struct buffer *buffer)
{
    for (size_t i = 0; i < buffer->length; i++) {
        if (buffer->data[i] == '\0') {
            buffer->data[i] = ' ';
        }
    }
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->data != NULL ? buffer->data : "";
}

void buffer_truncate(struct buffer *buffer, size_t length)
{
    if (length < buffer->length) {
        buffer->length = length;
        buffer->data[length] = '\0';
    }
}

void buffer_clear(struct buffer *buffer)
{
    buffer_truncate(buffer, 0);
    buffer->failed = false;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
