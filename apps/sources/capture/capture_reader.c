#include "apps/sources/capture/capture_reader.h"

#include "apps/sources/capture/container.h"
#include "apps/sources/capture/names.h"
#include "apps/sources/capture/settle.h"
#include "demod/receiver.h"
#include "util/file.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_SAMPLES = 32768, MAX_SAMPLE_BYTES = 2 * sizeof(double) };

/* Every time zone is whole quarters of an hour from UTC, and at most 14 hours. A recorder reads the
 * clock for the name and for the header a moment apart. */
enum { ZONE_STEP_S = 900, ZONE_MAX_S = 14 * 3600, ZONE_SLACK_S = 60 };

#define UNPACK "; unpack it first"

/* Kinds of file, each known by its mark or by its name. The first that fits counts. One with a
 * refusal would otherwise be replayed as noise. */
static const struct file_kind {
    const char *mark;      /* ? is any byte; NULL where it is too short to tell from samples */
    const char *extension; /* may be NULL */
    header_reader *read;   /* NULL for what libsndfile decodes */
    const char *refusal;
    size_t mark_at;
    bool may_be_raw; /* if the user gives the type */
} file_kinds[] = {
    {"RIFF????WAVE", .read = wav_read_header},
    {"RIFX????WAVE", .read = wav_read_header},
    {"RF64????WAVE", .read = wav_read_header},
    {"BW64????WAVE", .read = wav_read_header},
    {"fLaC", .extension = ".flac"},
    {"OggS", .extension = ".ogg"},
    {.mark = "FORM"},
    {"ID3\2", .extension = ".mp3"},
    {"ID3\3", .extension = ".mp3"},
    {"ID3\4", .extension = ".mp3"},
    {"OggS", .extension = ".opus"},
    {"ustar", .mark_at = 257, .read = sigmf_archive_read},
    {NULL, ".sdriq", .may_be_raw = true,
     .refusal = "the .sdriq header is damaged; give --format cs16 or cs32, --rate and --center"},
    {NULL, ".wav", .may_be_raw = true,
     .refusal = "there is no WAV header; for raw samples give --format and --rate"},
    {NULL, ".m4a",
     .refusal = "this is MPEG-4 audio; convert it to WAV, or pipe it: "
                "ffmpeg -i FILE -f wav - | rx406 replay --audio -"},
    {"PK\x03\x04", ".zip", .refusal = "this is a ZIP archive" UNPACK},
    {NULL, ".gz", .refusal = "this is compressed with gzip" UNPACK},
    {"\xFD\x37zX", ".xz", .refusal = "this is compressed with xz" UNPACK},
    {"\x28\xB5\x2F\xFD", ".zst", .refusal = "this is compressed with zstd" UNPACK},
    {NULL, ".sigmf", .refusal = "this is not a tar file, as a SigMF archive must be"},
};

struct capture_reader {
    struct capture_options options;
    struct capture_info info;
    struct buffer account;
    struct byte_source source;
    struct capture_header header;
    bool is_raw;
    size_t next_segment;

    size_t sample_bytes;
    bool is_native;
    uint64_t samples_read;
    size_t held_bytes; /* the start of a sample that a pipe has yet to finish */
    uint8_t held[MAX_SAMPLE_BYTES];
    alignas(float) uint8_t bytes[BLOCK_SAMPLES * MAX_SAMPLE_BYTES];
    float values[2 * BLOCK_SAMPLES];
};

/* A file that has the very name comes before a stem. */
static bool names_sigmf(const char *path, const struct sigmf_paths *paths)
{
    struct stat status;
    if (strcmp(path, "-") == 0) {
        return false;
    }
    if (!sigmf_is_path(path) && stat(path, &status) == 0 && !S_ISDIR(status.st_mode)) {
        return false;
    }
    return access(paths->meta, F_OK) == 0;
}

static bool open_sigmf(struct capture_reader *reader, struct sigmf_paths *paths,
                       struct error *error)
{
    const bool parsed = sigmf_read(
        line_reader_create(open_operand(paths->meta, 0), SIGMF_MAX_BYTES), &reader->header, error);
    if (reader->header.dataset[0] != '\0' && access(paths->data, F_OK) != 0) {
        const size_t folder = (size_t)(path_base_name(paths->data) - paths->data);
        snprintf(paths->data + folder, sizeof paths->data - folder, "%s", reader->header.dataset);
    }
    struct error cause;
    return parsed && (byte_source_open(&reader->source, paths->data, &cause) ||
                      fail(error, "its samples, %s: %s", paths->data, cause.text));
}

static bool is_of_kind(struct byte_source *source, const char *path, const struct file_kind *kind)
{
    const size_t end = kind->mark != NULL ? kind->mark_at + strlen(kind->mark) : 0;
    bool has_mark = end > 0 && byte_source_peek(source, end) == end;
    for (size_t at = kind->mark_at; has_mark && at < end; at++) {
        const uint8_t wanted = (uint8_t)kind->mark[at - kind->mark_at];
        has_mark = wanted == '?' || wanted == source->ahead[at];
    }
    return has_mark || (kind->extension != NULL && path_has_extension(path, kind->extension));
}

static bool read_header(struct byte_source *source, const struct file_kind *kind,
                        struct capture_header *header, struct error *error)
{
    if (kind->refusal != NULL) {
        return fail(error, "%s", kind->refusal);
    }
    if (kind->read != NULL && kind->read(source, header, error)) {
        return true;
    }
    header->data_end = BYTES_UNKNOWN;
    return (kind->read == NULL || (header->is_compressed && source->size != BYTES_UNKNOWN)) &&
           byte_source_decode(source, &header->facts, error);
}

/* Leaves the source at the first sample, or at the header of the first SigMF segment. */
static bool open_container(struct capture_reader *reader, const char *path, struct error *error)
{
    struct byte_source *source = &reader->source;
    struct sigmf_paths paths;
    if (!sigmf_paths_of(path, &paths, error)) {
        return false;
    }
    if (names_sigmf(path, &paths)) {
        return open_sigmf(reader, &paths, error);
    }
    if (!byte_source_open(source, path, error)) {
        return false;
    }
    const size_t peeked = byte_source_peek(source, SDRIQ_HEADER_BYTES);
    if (peeked == 0) {
        return fail(error, "%s",
                    *source->failure.text != '\0' ? source->failure.text : "it is empty");
    }
    if (peeked == SDRIQ_HEADER_BYTES && sdriq_parse(source->ahead, &reader->header)) {
        return byte_source_seek(source, SDRIQ_HEADER_BYTES);
    }
    const bool told_raw = reader->options.facts.encoding.bytes != 0;
    for (size_t i = 0; i < sizeof file_kinds / sizeof *file_kinds; i++) {
        if (!(told_raw && file_kinds[i].may_be_raw) && is_of_kind(source, path, &file_kinds[i])) {
            return read_header(source, &file_kinds[i], &reader->header, error);
        }
    }
    reader->is_raw = true;
    if (!told_raw && sigmf_is_path(path)) {
        return fail(error, "its metadata, %s, is missing; give --format, --rate and --center",
                    paths.meta);
    }
    return portapack_read(path, &reader->header.facts, error);
}

/* Of the samples, if the source has `size` bytes. */
static uint64_t bytes_left(const struct capture_reader *reader, uint64_t size)
{
    const struct capture_header *header = &reader->header;
    const uint64_t end = size < header->data_end ? size : header->data_end;
    const uint64_t others = reader->source.position + header->trailing_bytes;
    return end > others ? end - others : 0;
}

static void reconcile(struct capture_facts *header, struct capture_facts *name, bool is_wav)
{
    /* A type in the name, with what it implies, is of no account beside the header's. */
    if (header->encoding.bytes != 0 && name->encoding.bytes != 0) {
        name->content = CONTENT_UNKNOWN;
    }
    const double apart_s = fabs(header->start_utc_s - name->start_utc_s);
    if (is_wav && name->header_is_local && apart_s > ZONE_SLACK_S &&
        apart_s < ZONE_MAX_S + ZONE_SLACK_S &&
        fabs(remainder(apart_s, ZONE_STEP_S)) < ZONE_SLACK_S) {
        header->start_utc_s = NAN;
    }
}

/* Copies pieces from all over a file, or from the start of a pipe, to `bytes`. Returns their size.
 */
static size_t gather_pieces(struct capture_reader *reader)
{
    struct byte_source *source = &reader->source;
    if (source->size == BYTES_UNKNOWN) {
        const size_t size = byte_source_peek_available(source);
        memcpy(reader->bytes, source->ahead, size);
        return size;
    }
    const uint64_t start = source->position;
    const uint64_t pieces =
        source->size == BYTES_UNSTATED ? 0 : bytes_left(reader, source->size) / SNIFF_PIECE_BYTES;
    const uint64_t count = pieces < SNIFF_PIECES ? pieces : SNIFF_PIECES;
    size_t size = 0;
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t piece = i * (pieces / count) + i * (pieces % count) / count;
        if (byte_source_seek(source, start + piece * SNIFF_PIECE_BYTES) &&
            byte_source_read(source, reader->bytes + size, SNIFF_PIECE_BYTES) ==
                SNIFF_PIECE_BYTES) {
            size += SNIFF_PIECE_BYTES;
        }
    }
    if (count > 0) {
        byte_source_seek(source, start);
        source->failure.text[0] = '\0'; /* damage is told when the replay comes to it */
    }
    return size;
}

/* The samples outrank a name or a guess. Against an option they only advise. */
static bool settle_by_samples(struct capture_reader *reader,
                              struct capture_facts told[FACT_ORIGINS], struct error *error)
{
    struct capture_facts *facts = &reader->info.facts;
    if (!capture_settle(told, facts, &reader->account, error)) {
        return false;
    }
    const bool may_be_audio = !reader->is_raw && told[FROM_OPTIONS].content == CONTENT_UNKNOWN &&
                              told[FROM_HEADER].content == CONTENT_UNKNOWN &&
                              facts->rate_hz <= AUDIO_MAX_RATE_HZ;
    if (facts->content != CONTENT_IQ || !(may_be_audio || reader->is_raw)) {
        return true;
    }
    const size_t size = gather_pieces(reader);
    if (reader->is_raw) {
        const bool given = told[FROM_OPTIONS].encoding.bytes != 0;
        sniff_other_encoding(reader->bytes, size, facts->encoding,
                             given ? &reader->info.likelier : &told[FROM_SAMPLES].encoding);
    } else if (sniff_is_audio(reader->bytes, size, facts->encoding)) {
        told[FROM_SAMPLES].content = CONTENT_AUDIO;
    }
    buffer_clear(&reader->account);
    return capture_settle(told, facts, &reader->account, error);
}

static bool describe(struct capture_reader *reader, const char *path, struct error *error)
{
    if (!open_container(reader, path, error)) {
        return false;
    }
    struct capture_facts told[FACT_ORIGINS] = {[FROM_OPTIONS] = reader->options.facts,
                                               [FROM_HEADER] = reader->header.facts,
                                               [FROM_SAMPLES] = CAPTURE_NO_FACTS,
                                               [FROM_NAME] = capture_facts_of_name(path)};
    if (reader->options.audio) {
        told[FROM_OPTIONS].content = CONTENT_AUDIO;
    }
    if (reader->source.decoder != NULL) {
        /* The decoder gives floats on the file's own channels, whatever was asked for. */
        told[FROM_OPTIONS].encoding.bytes = 0;
        told[FROM_OPTIONS].channels = 0;
        if (told[FROM_HEADER].channels == 1 && told[FROM_OPTIONS].content == CONTENT_IQ) {
            return fail(error, "it has one channel, so it cannot be IQ; leave out --format");
        }
    }
    reconcile(&told[FROM_HEADER], &told[FROM_NAME], reader->header.is_wav);
    return settle_by_samples(reader, told, error);
}

static void fill_info(struct capture_reader *reader)
{
    struct capture_info *info = &reader->info;
    info->account = buffer_text(&reader->account);
    info->format = SAMPLE_CF32;
    reader->is_native = info->facts.content == CONTENT_IQ &&
                        encoding_is_native(info->facts.encoding, &info->format);
    reader->sample_bytes = (size_t)info->facts.channels * info->facts.encoding.bytes;
    info->fault = reader->header.fault;
    const uint64_t size = reader->source.size;
    const uint64_t samples = bytes_left(reader, size) / reader->sample_bytes;
    info->duration_s = size == BYTES_UNKNOWN ? NAN : (double)samples / info->facts.rate_hz;
}

struct capture_reader *capture_reader_open(const char *path, const struct capture_options *options,
                                           struct error *error)
{
    struct capture_reader *reader = calloc(1, sizeof *reader);
    if (reader == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    reader->options = *options;
    reader->source.descriptor = -1;
    reader->header = CAPTURE_HEADER(options->facts.rate_hz);
    if (!describe(reader, path, error)) {
        capture_reader_close(reader);
        return NULL;
    }
    fill_info(reader);
    return reader;
}

void capture_reader_close(struct capture_reader *reader)
{
    if (reader != NULL) {
        byte_source_close(&reader->source);
        free(reader->header.segments);
        buffer_free(&reader->account);
        free(reader);
    }
}

const struct capture_info *capture_reader_info(const struct capture_reader *reader)
{
    return &reader->info;
}

/* Options outrank every segment: a given start moves them all, and keeps the time between them. */
static void describe_segment(const struct capture_reader *reader,
                             const struct sigmf_segment *segment, struct capture_block *block)
{
    const struct capture_facts *given = &reader->options.facts;
    const struct capture_facts *facts = &reader->info.facts;
    const double first_s = (double)reader->header.segments->first_sample / facts->rate_hz;
    const bool own_center = isnan(given->center_hz) && !isnan(segment->center_hz);
    const bool own_start = isnan(given->start_utc_s) && !isnan(segment->start_utc_s);
    block->starts_segment = true;
    block->lost_before += segment->lost_before;
    block->center_hz = own_center ? segment->center_hz : facts->center_hz;
    block->utc_s =
        own_start ? segment->start_utc_s : facts->start_utc_s + first_s + segment->since_first_s;
}

/* Returns how many samples there are before the next segment. */
static uint64_t enter_segments(struct capture_reader *reader, struct capture_block *block)
{
    for (; reader->next_segment < reader->header.segment_count; reader->next_segment++) {
        const struct sigmf_segment *segment = &reader->header.segments[reader->next_segment];
        if (segment->first_sample > reader->samples_read) {
            return segment->first_sample - reader->samples_read;
        }
        if (!byte_source_seek(&reader->source, reader->source.position + segment->header_bytes)) {
            return 0;
        }
        if (reader->next_segment > 0) {
            describe_segment(reader, segment, block);
        }
    }
    return UINT64_MAX;
}

/* The true end of a WAV's data may fall inside a sample when it has wrapped. */
static size_t read_to_end(struct capture_reader *reader, uint8_t *bytes, size_t size)
{
    struct byte_source *source = &reader->source;
    if (reader->header.is_wav && source->position == reader->header.data_end) {
        reader->header.data_end = wav_reconsider_end(source);
    }
    /* Only trailing bytes need the size: a file may still be growing, or decode to more. */
    const uint64_t left =
        bytes_left(reader, reader->header.trailing_bytes > 0 ? source->size : BYTES_UNKNOWN);
    return byte_source_read_some(source, bytes, left < size ? (size_t)left : size);
}

static size_t read_samples(struct capture_reader *reader, size_t limit)
{
    size_t filled = reader->held_bytes;
    memcpy(reader->bytes, reader->held, filled);
    size_t count = 0;
    do {
        count = read_to_end(reader, reader->bytes + filled, limit * reader->sample_bytes - filled);
        filled += count;
    } while (count > 0 && filled < reader->sample_bytes);
    reader->held_bytes = filled % reader->sample_bytes;
    memcpy(reader->held, reader->bytes + filled - reader->held_bytes, reader->held_bytes);
    return filled / reader->sample_bytes;
}

bool capture_reader_wait(const struct capture_reader *reader, double timeout_s)
{
    return byte_source_wait(&reader->source, timeout_s);
}

static void swap_pairs(uint8_t *bytes, size_t value_bytes, size_t count)
{
    for (uint8_t *pair = bytes; count > 0; count--, pair += 2 * value_bytes) {
        for (size_t i = 0; i < value_bytes; i++) {
            const uint8_t first = pair[i];
            pair[i] = pair[value_bytes + i];
            pair[value_bytes + i] = first;
        }
    }
}

bool capture_reader_read(struct capture_reader *reader, size_t limit, struct capture_block *block,
                         struct error *error)
{
    const struct capture_facts *facts = &reader->info.facts;
    *block = (struct capture_block){.samples = reader->bytes};
    const uint64_t in_segment = enter_segments(reader, block);
    limit = limit < BLOCK_SAMPLES ? limit : BLOCK_SAMPLES;
    block->count = read_samples(reader, in_segment < limit ? (size_t)in_segment : limit);
    reader->samples_read += block->count;

    if (reader->options.swap_iq && facts->content == CONTENT_IQ) {
        swap_pairs(reader->bytes, facts->encoding.bytes, block->count);
    }
    if (!reader->is_native) {
        encoding_to_floats(facts->encoding, reader->bytes, block->count * facts->channels,
                           reader->values);
        for (size_t i = 0; reader->header.gain != 1 && i < block->count * facts->channels; i++) {
            reader->values[i] *= reader->header.gain;
        }
        block->samples = reader->values;
    }
    const char *failure = reader->source.failure.text;
    return block->count > 0 || *failure == '\0' || fail(error, "%s", failure);
}
