#include "apps/sources/position/gpx_text.h"

#include "util/line_reader.h"
#include "util/utf8.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_BYTES = GPX_MAX_MEGABYTES * 1000000, BLOCK_BYTES = 16384 };

/* From here on, a byte of Windows-1252 is the number of its character. */
enum { FIRST_LATIN_1 = 0xA0 };

static bool read_bytes(FILE *file, struct buffer *bytes, struct error *error)
{
    struct stat status;
    bool fits = fstat(fileno(file), &status) != 0 || status.st_size <= MAX_BYTES;
    while (fits && !bytes->failed && feof(file) == 0) {
        char block[BLOCK_BYTES];
        buffer_append(bytes, block, fread(block, 1, sizeof block, file));
        if (ferror(file) != 0) {
            return fail(error, "cannot read it: %s", strerror(errno));
        }
        fits = bytes->length <= MAX_BYTES;
    }
    return fits ||
           fail(error, "it is over %d MB; cut the track down to the drive", GPX_MAX_MEGABYTES);
}

/* A byte that is not UTF-8 is taken as Windows-1252. */
static void append_line(struct buffer *text, const struct line *line)
{
    size_t copied = 0;
    for (size_t at = 0; at < line->length;) {
        uint32_t code = 0;
        const size_t size = utf8_decode(line->text + at, line->length - at, &code);
        if (size == 1 && code == UTF8_REPLACEMENT) {
            const unsigned char byte = (unsigned char)line->text[at];
            char encoded[UTF8_MAX_BYTES];
            buffer_append(text, line->text + copied, at - copied);
            buffer_append(text, encoded, utf8_encode(byte >= FIRST_LATIN_1 ? byte : '?', encoded));
            copied = at + 1;
        }
        at += size;
    }
    buffer_append(text, line->text + copied, line->length - copied);
    buffer_putc(text, '\n');
}

static bool convert(const struct buffer *bytes, struct buffer *text)
{
    /* Two bytes of UTF-16 can make three of UTF-8. */
    struct line_reader *lines =
        line_reader_create_in_memory(buffer_text(bytes), bytes->length, bytes->length / 2 * 3 + 3);
    if (lines == NULL) {
        return false;
    }
    struct line line;
    while (line_reader_next(lines, &line) == LINE_OK) {
        append_line(text, &line);
    }
    line_reader_destroy(lines);
    size_t length = text->length;
    while (length > 0 && (unsigned char)text->data[length - 1] <= ' ') {
        length--;
    }
    buffer_truncate(text, length);
    return !text->failed;
}

bool gpx_text_read(FILE *file, struct buffer *text, struct error *error)
{
    struct buffer bytes = {0};
    const bool read = read_bytes(file, &bytes, error) &&
                      ((!bytes.failed && convert(&bytes, text)) || fail(error, "out of memory"));
    buffer_free(&bytes);
    return read;
}
