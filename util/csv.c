#include "util/csv.h"

#include "util/utf8.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool is_among(char character, const char *set)
{
    return character != '\0' && strchr(set, character) != NULL;
}

static struct cell trim(const char *start, const char *end)
{
    while (start < end && is_among(*start, " \"'=")) {
        start++;
    }
    while (start < end && is_among(end[-1], " \"'")) {
        end--;
    }
    return (struct cell){.text = start, .length = (size_t)(end - start)};
}

void csv_split(const char *text, size_t length, const char *separators, enum csv_quoting quoting,
               struct cells *cells)
{
    const char *const end = text + length;
    for (cells->count = 0; cells->count < CSV_MAX_CELLS; text++) {
        const char *start = text;
        bool has_words = false;
        for (bool is_quoted = false; text < end && (is_quoted || !is_among(*text, separators));
             text++) {
            is_quoted ^= *text == '"' && (is_quoted || !has_words || text[-1] == '"');
            has_words |= quoting == CSV_AS_TYPED && !is_among(*text, " =\"");
        }
        cells->items[cells->count++] = trim(start, text);
        if (text == end) {
            break;
        }
    }
}

bool cell_is(struct cell cell, const char *word)
{
    return cell.length == strlen(word) && strncasecmp(cell.text, word, cell.length) == 0;
}

bool cell_is_among(struct cell cell, const char *const *words)
{
    while (*words != NULL && !cell_is(cell, *words)) {
        words++;
    }
    return *words != NULL;
}

void csv_text(struct buffer *buffer, const char *text)
{
    if (text != NULL && *text != '\0') {
        const bool quoted = strpbrk(text, ",;\"") != NULL;
        buffer_puts(buffer, quoted ? "\"" : "");
        /* A spreadsheet would run these as a formula. */
        buffer_puts(buffer, strchr("=+-@", *text) != NULL ? "'" : "");
        while (*text != '\0') {
            const uint32_t code = utf8_next(&text);
            buffer_puts(buffer, code == '"' ? "\"" : "");
            buffer_put_utf8(buffer, code < ' ' ? '?' : code);
        }
        buffer_puts(buffer, quoted ? "\"" : "");
    }
    buffer_putc(buffer, ',');
}

void csv_number(struct buffer *buffer, double value, int decimals)
{
    if (isfinite(value)) {
        buffer_printf(buffer, "%.*f", decimals, value);
    }
    buffer_putc(buffer, ',');
}

void csv_end_row(struct buffer *buffer)
{
    buffer_truncate(buffer, buffer->length - 1);
    buffer_puts(buffer, "\r\n");
}
