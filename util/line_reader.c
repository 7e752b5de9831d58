#include "util/line_reader.h"

#include "util/gunzip.h"
#include "util/utf8.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum encoding { ENCODING_UNKNOWN, ENCODING_UTF8, ENCODING_UTF16_LE, ENCODING_UTF16_BE };
enum { CHUNK_BYTES = GUNZIP_CHUNK_BYTES, BYTE_ORDER_MARK = 0xFEFF };

/* An endless line, as from a device, must not keep the reader for ever. */
enum { MAX_SKIPPED_BYTES = 256 * 1024 * 1024 };

struct line_reader {
    int descriptor;        /* -1 for bytes in memory */
    struct gunzip *gunzip; /* NULL unless the file is packed */
    const unsigned char *next;
    size_t available;
    bool ended;
    int failure; /* an errno value */
    enum encoding encoding;
    bool after_cr;
    bool skipping; /* the rest of a line that was too long */
    size_t number;
    size_t max_length;
    size_t usual_max_length; /* for a line that does not begin with the next */
    const char *long_start;
    unsigned char chunk[CHUNK_BYTES];
    char text[];
};

static struct line_reader *allocate(int descriptor, const void *bytes, size_t size,
                                    size_t max_length)
{
    struct line_reader *reader = calloc(1, sizeof *reader + max_length + UTF8_MAX_BYTES + 1);
    if (reader != NULL) {
        reader->descriptor = descriptor;
        reader->next = descriptor < 0 ? bytes : reader->chunk;
        reader->available = size;
        reader->ended = descriptor < 0;
        reader->max_length = reader->usual_max_length = max_length;
        reader->long_start = "";
    } else if (descriptor >= 0) {
        close(descriptor);
    }
    return reader;
}

struct line_reader *line_reader_create(int descriptor, size_t max_length)
{
    return descriptor >= 0 ? allocate(descriptor, NULL, 0, max_length) : NULL;
}

struct line_reader *line_reader_create_in_memory(const void *bytes, size_t size, size_t max_length)
{
    return allocate(-1, bytes, size, max_length);
}

void line_reader_limit_others(struct line_reader *reader, const char *start, size_t max_length)
{
    reader->long_start = start;
    reader->usual_max_length = max_length;
}

void line_reader_destroy(struct line_reader *reader)
{
    if (reader != NULL && reader->descriptor >= 0) {
        gunzip_destroy(reader->gunzip);
        close(reader->descriptor);
    }
    free(reader);
}

/* Reads until `count` bytes are at hand, or there are no more. */
static bool fill(struct line_reader *reader, size_t count)
{
    while (reader->available < count && !reader->ended) {
        memmove(reader->chunk, reader->next, reader->available);
        reader->next = reader->chunk;
        unsigned char *end = reader->chunk + reader->available;
        const size_t room = CHUNK_BYTES - reader->available;
        const ssize_t got = reader->gunzip != NULL ? gunzip_read(reader->gunzip, end, room)
                                                   : read(reader->descriptor, end, room);
        if (got > 0) {
            reader->available += (size_t)got;
        } else if (got < 0 && errno == EAGAIN) {
            poll(&(struct pollfd){.fd = reader->descriptor, .events = POLLIN}, 1, -1);
        } else {
            reader->ended = true;
            reader->failure = got < 0 ? errno : 0;
        }
    }
    return reader->available >= count;
}

static void consume(struct line_reader *reader, size_t count)
{
    reader->next += count;
    reader->available -= count;
}

static void detect_packing(struct line_reader *reader)
{
    if (reader->descriptor >= 0 && fill(reader, GUNZIP_MAGIC_BYTES) &&
        gunzip_recognises(reader->next)) {
        reader->gunzip = gunzip_create(reader->descriptor, reader->next, reader->available);
        reader->available = 0;
        reader->ended = reader->gunzip == NULL;
        reader->failure = reader->ended ? ENOMEM : 0;
    }
}

/* Without a byte-order mark, UTF-16 shows by the zero byte in its first character. */
static enum encoding detect_encoding(struct line_reader *reader)
{
    if (!fill(reader, 2)) {
        return ENCODING_UTF8;
    }
    const unsigned first = reader->next[0];
    const unsigned second = reader->next[1];
    if ((first == 0xFF && second == 0xFE) || (first != 0 && second == 0)) {
        return ENCODING_UTF16_LE;
    }
    if ((first == 0xFE && second == 0xFF) || (first == 0 && second != 0)) {
        return ENCODING_UTF16_BE;
    }
    return ENCODING_UTF8;
}

static uint32_t peek_unit(const struct line_reader *reader)
{
    const bool little_endian = reader->encoding == ENCODING_UTF16_LE;
    return (uint32_t)reader->next[little_endian] << 8U | reader->next[!little_endian];
}

static uint32_t read_utf16(struct line_reader *reader)
{
    if (!fill(reader, 2)) {
        /* Half a character: `echo >>` adds such a line end to a UTF-16 file. */
        const bool line_end = reader->next[0] == '\n';
        consume(reader, 1);
        return line_end ? '\n' : UTF8_REPLACEMENT;
    }
    const uint32_t unit = peek_unit(reader);
    consume(reader, 2);
    if ((unit & 0xF800U) != 0xD800) {
        return unit;
    }
    if (unit >= 0xDC00 || !fill(reader, 2) || (peek_unit(reader) & 0xFC00U) != 0xDC00) {
        return UTF8_REPLACEMENT;
    }
    const uint32_t low = peek_unit(reader);
    consume(reader, 2);
    return 0x10000 + ((unit & 0x3FFU) << 10U | (low & 0x3FFU));
}

/* Copies a byte of UTF-8, or a character of UTF-16, and returns its size: 0 at the end. */
static size_t read_piece(struct line_reader *reader, char *piece)
{
    if (!fill(reader, 1)) {
        return 0;
    }
    if (reader->encoding != ENCODING_UTF8) {
        return utf8_encode(read_utf16(reader), piece);
    }
    *piece = (char)*reader->next;
    consume(reader, 1);
    return 1;
}

static void give_line(struct line_reader *reader, size_t length, struct line *line)
{
    /* Any line may have a mark, as when files are joined. */
    char mark[UTF8_MAX_BYTES];
    const size_t mark_size = utf8_encode(BYTE_ORDER_MARK, mark);
    const size_t skipped =
        length >= mark_size && memcmp(reader->text, mark, mark_size) == 0 ? mark_size : 0;
    reader->text[length] = '\0';
    *line = (struct line){reader->text + skipped, length - skipped, ++reader->number};
}

enum line_status line_reader_next(struct line_reader *reader, struct line *line)
{
    if (reader->encoding == ENCODING_UNKNOWN) {
        detect_packing(reader);
        reader->encoding = detect_encoding(reader);
    }
    size_t length = 0;
    size_t size = 0;
    size_t skipped = 0;
    while ((size = read_piece(reader, reader->text + length)) > 0) {
        const char first = reader->text[length];
        const bool second_half = first == '\n' && reader->after_cr;
        reader->after_cr = first == '\r';
        if (first != '\n' && first != '\r') {
            *(reader->skipping ? &skipped : &length) += size;
        } else if (reader->skipping || second_half) {
            reader->skipping = false;
        } else {
            give_line(reader, length, line);
            return LINE_OK;
        }
        if (skipped > MAX_SKIPPED_BYTES) {
            errno = EMSGSIZE;
            return LINE_FAILED;
        }
        if (length > reader->usual_max_length &&
            (length > reader->max_length ||
             strncmp(reader->text, reader->long_start, strlen(reader->long_start)) != 0)) {
            reader->skipping = true;
            give_line(reader, length, line);
            return LINE_TOO_LONG;
        }
    }
    if (reader->failure != 0) {
        errno = reader->failure;
        return LINE_FAILED;
    }
    if (length == 0) {
        return LINE_END;
    }
    give_line(reader, length, line);
    return LINE_OK;
}

const char *line_failure(int cause)
{
    return cause == EMSGSIZE  ? "the line never ends"
           : cause == EBADMSG ? "the gzip file is damaged or cut short"
                              : strerror(cause);
}

bool line_reader_wait(struct line_reader *reader, int timeout_ms)
{
    /* What is left may be only the LF of a CRLF. */
    const size_t line_feed_bytes = reader->encoding == ENCODING_UTF8 ? 1 : 2;
    if (reader->ended || reader->available > (reader->after_cr ? line_feed_bytes : 0) ||
        (reader->gunzip != NULL && gunzip_has_more(reader->gunzip))) {
        return true;
    }
    return poll(&(struct pollfd){.fd = reader->descriptor, .events = POLLIN}, 1, timeout_ms) != 0;
}
