/* The header of a WAV or RF64 file, as recorders really leave it. libsndfile is no help here: it
 * believes a wrapped data size, and cannot give the auxi chunk of a pipe. */
#include "apps/sources/capture/container.h"

#include "apps/sources/capture/byte_order.h"
#include "util/number.h"
#include "util/utc.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* Where a 32-bit size starts again from zero. */
#define WRAP_BYTES (UINT64_C(1) << 32)

enum { MAX_CHUNKS = 10000, SUBFORMAT_OFFSET = 24, AUXI_MAX_BYTES = 8192 };

struct chunk {
    bool big_endian; /* as are all the chunks of its file */
    char id[4];
    uint64_t start; /* of its body */
    uint64_t size;
};

struct parser {
    struct byte_source *source;
    struct capture_header *header;
    uint64_t riff_bytes;
    uint64_t ds64_data_bytes;
    uint64_t data_start; /* 0 until it is found */
};

static uint64_t load(const struct chunk *chunk, const uint8_t *bytes, unsigned size)
{
    return chunk->big_endian ? load_be(bytes, size) : load_le(bytes, size);
}

static bool is_id(const void *bytes, const char id[4])
{
    return memcmp(bytes, id, 4) == 0;
}

static bool could_be_id(const uint8_t *bytes)
{
    bool plausible = bytes[0] != ' ';
    for (size_t i = 0; i < 4; i++) {
        plausible &= isalnum(bytes[i]) || bytes[i] == ' ' || bytes[i] == '_' || bytes[i] == '-';
    }
    return plausible;
}

/* A chunk of odd size is followed by a byte of padding, which some writers leave out. Returns the
 * number of bytes before the next chunk, or -1 if the source ends first. */
static int peek_padding(struct byte_source *source, uint64_t last_size)
{
    const size_t count = byte_source_peek(source, CHUNK_HEADER_BYTES + 1);
    const unsigned padding =
        last_size % 2 != 0 && count >= CHUNK_HEADER_BYTES && !could_be_id(source->ahead);
    return count >= padding + CHUNK_HEADER_BYTES ? (int)padding : -1;
}

static bool next_chunk(struct byte_source *source, struct chunk *chunk)
{
    const int padding = byte_source_seek(source, chunk->start + chunk->size)
                            ? peek_padding(source, chunk->size)
                            : -1;
    if (padding < 0) {
        return false;
    }
    uint8_t bytes[CHUNK_HEADER_BYTES + 1];
    byte_source_read(source, bytes, (size_t)padding + CHUNK_HEADER_BYTES);
    memcpy(chunk->id, bytes + padding, sizeof chunk->id);
    chunk->size = load(chunk, bytes + padding + sizeof chunk->id, 4);
    chunk->start = source->position;
    return true;
}

uint64_t wav_reconsider_end(struct byte_source *source)
{
    const int padding = peek_padding(source, source->position);
    const bool goes_on =
        source->size == BYTES_UNKNOWN && padding >= 0 && !could_be_id(source->ahead + padding);
    return source->position + (goes_on ? WRAP_BYTES : 0);
}

/* True if a chunk is followed by others or by nothing. Samples can pass for one chunk's header by
 * chance, but hardly for two. */
static bool ends_cleanly(struct byte_source *source, struct chunk chunk)
{
    for (int count = 0; count < 2 && next_chunk(source, &chunk); count++) {
        if (!could_be_id((const uint8_t *)chunk.id) || chunk.size > source->size - chunk.start) {
            return false;
        }
    }
    return true;
}

static void find_end_in_file(struct parser *parser, struct chunk data, uint64_t stated)
{
    struct byte_source *source = parser->source;
    struct capture_header *header = parser->header;
    const uint64_t available = source->size - parser->data_start;
    if (stated > available) {
        header->fault = stated == WAV_SIZE_ELSEWHERE ? NULL : "the file is cut short";
        return;
    }
    const uint64_t sizes[] = {stated + (available - stated) / WRAP_BYTES * WRAP_BYTES, stated};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        data.size = sizes[i];
        if (ends_cleanly(source, data)) {
            header->data_end = parser->data_start + sizes[i];
            header->fault = sizes[i] != stated ? "the header's size has wrapped past 4 GiB" : NULL;
            return;
        }
    }
    header->fault = "the recorder did not close the file";
}

/* Programs that write to a pipe make up a size. It is worth keeping to only where the RIFF size
 * promises more chunks after it. */
static void find_end_in_pipe(struct parser *parser, uint64_t stated)
{
    const uint64_t end = parser->data_start + stated;
    const uint64_t after = (parser->riff_bytes + CHUNK_HEADER_BYTES - end) % WRAP_BYTES;
    if (stated != 0 && stated != WAV_SIZE_ELSEWHERE && stated < INT64_MAX &&
        after >= CHUNK_HEADER_BYTES && after < WRAP_BYTES / 4) {
        parser->header->data_end = end;
    }
}

static bool parse_fmt(const struct chunk *chunk, const uint8_t *body, size_t size,
                      struct capture_header *header, struct error *error)
{
    struct capture_facts *facts = &header->facts;
    if (size < FMT_BYTES) {
        return fail(error, "the WAV header is cut short");
    }
    unsigned tag = (unsigned)load(chunk, body, 2);
    if (tag == WAV_TAG_EXTENSIBLE && size >= SUBFORMAT_OFFSET + 2) {
        tag = (unsigned)load(chunk, body + SUBFORMAT_OFFSET, 2);
    }
    if (tag != WAV_TAG_PCM && tag != WAV_TAG_FLOAT) {
        header->is_compressed = true;
        return fail(error,
                    "this WAV is compressed (format 0x%04X); convert it to PCM, as with "
                    "'sox IN.wav -b 16 OUT.wav'",
                    tag);
    }
    facts->channels = (unsigned)load(chunk, body + 2, 2);
    if (facts->channels < 1 || facts->channels > 2) {
        return fail(error, "the WAV header states %u channels, and the limit is 1 or 2",
                    facts->channels);
    }
    facts->rate_hz = (double)load(chunk, body + 4, 4);

    /* 24 bits are sometimes stored in four bytes, which only the block size shows. */
    const unsigned bits = (unsigned)load(chunk, body + 14, 2);
    const bool widened = bits == 24 && load(chunk, body + 12, 2) == 4 * facts->channels;
    const unsigned bytes = widened ? 4 : (bits + 7) / 8;
    facts->encoding = (struct encoding){.kind = tag == WAV_TAG_FLOAT ? NUMBER_FLOAT
                                                : bytes == 1         ? NUMBER_UNSIGNED
                                                                     : NUMBER_SIGNED,
                                        .bytes = bytes,
                                        .big_endian = chunk->big_endian && bytes > 1};
    return encoding_is_supported(facts->encoding) ||
           fail(error,
                "the WAV header states %u-bit samples; 8, 16, 24 or 32 bits or floats "
                "can be read",
                bits);
}

/* Recorders write 0 for what they do not know. */
static void take_positive(double value, double *fact)
{
    if (value > 0) {
        *fact = value;
    }
}

static double xml_number(const char *text, const char *attribute)
{
    const char *found = strstr(text, attribute);
    char digits[24];
    double value = 0;
    const bool parsed = found != NULL &&
                        sscanf(found + strlen(attribute), "=\"%23[0-9.]", digits) == 1 &&
                        parse_number(digits, &value);
    return parsed ? value : 0;
}

static bool parse_xml(const uint8_t *body, size_t size, struct capture_facts *facts)
{
    /* Its ASCII characters are the same in UTF-8 and UTF-16. */
    char text[AUXI_MAX_BYTES + 1] = "";
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        if (body[i] != 0 && body[i] < 0x80) {
            text[length++] = (char)body[i];
        }
    }
    if (memcmp(text, "<?xml", strlen("<?xml")) != 0) {
        return false;
    }
    take_positive(xml_number(text, "RadioCenterFreq"), &facts->center_hz);
    take_positive(xml_number(text, "UTCSeconds"), &facts->start_utc_s);
    return true;
}

/* SDR programs note the centre and the start here, in binary or as SDR Console's XML. */
static void parse_auxi(const uint8_t *body, size_t size, struct capture_facts *facts)
{
    if (parse_xml(body, size, facts) || size < AUXI_CENTER_OFFSET + sizeof(uint32_t)) {
        return;
    }
    enum { YEAR, MONTH, WEEKDAY, DAY, HOUR, MINUTE, SECOND, MILLISECOND, FIELDS };
    int start[FIELDS];
    for (size_t i = 0; i < FIELDS; i++) {
        start[i] = (int)load_le(body + 2 * i, 2);
    }
    take_positive(utc_from_date(start[YEAR], start[MONTH], start[DAY], start[HOUR], start[MINUTE],
                                start[SECOND] + start[MILLISECOND] / 1e3),
                  &facts->start_utc_s);
    take_positive((double)load_le(body + AUXI_CENTER_OFFSET, 4), &facts->center_hz);
}

static bool parse_chunk(struct parser *parser, const struct chunk *chunk, struct error *error)
{
    uint8_t body[AUXI_MAX_BYTES];
    const size_t size = byte_source_read(
        parser->source, body, chunk->size < sizeof body ? (size_t)chunk->size : sizeof body);
    if (is_id(chunk->id, "fmt ")) {
        return parse_fmt(chunk, body, size, parser->header, error);
    }
    if (is_id(chunk->id, "auxi")) {
        parse_auxi(body, size, &parser->header->facts);
    } else if (is_id(chunk->id, "ds64") && size >= 2 * sizeof(uint64_t)) {
        parser->riff_bytes = load_le(body, 8);
        parser->ds64_data_bytes = load_le(body + 8, 8);
    }
    return true;
}

/* Returns whether there may be chunks after the data that can be read first. */
static bool take_data(struct parser *parser, struct chunk *chunk)
{
    const bool in_ds64 =
        parser->ds64_data_bytes != 0 && (chunk->size == WAV_SIZE_ELSEWHERE || chunk->size == 0);
    const uint64_t stated = in_ds64 ? parser->ds64_data_bytes : chunk->size;
    parser->data_start = chunk->start;
    if (parser->source->size == BYTES_UNKNOWN) {
        find_end_in_pipe(parser, stated);
        return false;
    }
    find_end_in_file(parser, *chunk, stated);
    chunk->size = parser->header->data_end - chunk->start;
    return parser->header->data_end != BYTES_UNKNOWN;
}

bool wav_read_header(struct byte_source *source, struct capture_header *header, struct error *error)
{
    header->is_wav = true;
    byte_source_peek(source, RIFF_HEADER_BYTES);
    struct chunk chunk = {.big_endian = is_id(source->ahead, "RIFX"), .start = RIFF_HEADER_BYTES};
    struct parser parser = {
        .source = source, .header = header, .riff_bytes = load(&chunk, source->ahead + 4, 4)};
    bool more = true;
    for (unsigned count = 0; more && count < MAX_CHUNKS && next_chunk(source, &chunk); count++) {
        if (is_id(chunk.id, "data") && parser.data_start == 0) {
            more = take_data(&parser, &chunk);
        } else if (!parse_chunk(&parser, &chunk, error)) {
            return false;
        }
    }
    if (parser.data_start == 0) {
        return fail(error,
                    "the WAV header is cut short or damaged: no samples follow it within "
                    "%d chunks",
                    MAX_CHUNKS);
    }
    if (header->facts.channels == 0) {
        return fail(error, "the WAV header has no fmt chunk to describe its samples");
    }
    return byte_source_seek(source, parser.data_start) ||
           fail(error, "cannot go back to the samples");
}
