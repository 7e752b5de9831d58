#include "apps/sources/capture/capture_reader.h"

#include "apps/sources/capture/foreign.h"
#include "apps/sources/capture/name_facts.h"
#include "apps/sources/capture/paths.h"
#include "apps/sources/capture/portapack.h"
#include "apps/sources/capture/sdriq.h"
#include "apps/sources/capture/settle.h"
#include "apps/sources/capture/sigmf_archive.h"
#include "apps/sources/capture/sigmf_read.h"
#include "apps/sources/capture/sniff.h"
#include "apps/sources/capture/sound_file.h"
#include "apps/sources/capture/wav_read.h"
#include "demod/receiver.h"

#include <errno.h>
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

struct capture_reader {
    struct capture_options options;
    struct capture_info info;
    struct buffer account;
    struct byte_source source;
    bool is_wav;
    bool is_raw;
    struct sound_file sound;
    float gain;
    uint64_t data_end;
    struct sigmf_meta sigmf;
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
                       bool (*cancelled)(void), struct error *error)
{
    struct sigmf_meta *meta = &reader->sigmf;
    if (!sigmf_read(paths->meta, reader->options.facts.rate_hz, meta, error)) {
        return false;
    }
    if (meta->dataset[0] != '\0' && access(paths->data, F_OK) != 0) {
        const size_t folder = (size_t)(path_base_name(paths->data) - paths->data);
        snprintf(paths->data + folder, sizeof paths->data - folder, "%s", meta->dataset);
    }
    struct error cause;
    if (!byte_source_open(&reader->source, paths->data, cancelled, &cause)) {
        return fail(error, "its samples, %s: %s", paths->data, cause.text);
    }
    const uint64_t size = reader->source.size;
    if (size != BYTES_UNKNOWN && meta->trailing_bytes > 0) {
        reader->data_end = size > meta->trailing_bytes ? size - meta->trailing_bytes : 0;
    }
    return true;
}

/* Leaves the source at the first sample, or at the header of the first SigMF segment. */
static bool open_container(struct capture_reader *reader, const char *path, bool (*cancelled)(void),
                           struct capture_facts *header, struct error *error)
{
    struct sigmf_paths paths;
    if (!sigmf_paths_of(path, &paths, error)) {
        return false;
    }
    if (names_sigmf(path, &paths)) {
        const bool opened = open_sigmf(reader, &paths, cancelled, error);
        *header = reader->sigmf.facts;
        return opened;
    }
    if (!byte_source_open(&reader->source, path, cancelled, error)) {
        return false;
    }
    if (byte_source_peek(&reader->source, 1) == 0) {
        return reader->source.failure != 0
                   ? fail(error, "cannot read: %s", strerror(reader->source.failure))
                   : fail(error, "it is empty");
    }
    reader->is_wav = wav_is_next(&reader->source);
    if (reader->is_wav) {
        struct wav_header wav;
        const bool parsed = wav_read_header(&reader->source, &wav, error);
        *header = wav.facts;
        reader->data_end = wav.data_end;
        reader->info.fault = wav.fault;
        return parsed || (wav.compressed && reader->source.size != BYTES_UNKNOWN &&
                          sound_file_open(&reader->sound, &reader->source, header, error));
    }
    if (sound_file_is_next(&reader->source, path)) {
        return sound_file_open(&reader->sound, &reader->source, header, error);
    }
    if (byte_source_peek(&reader->source, SDRIQ_HEADER_BYTES) == SDRIQ_HEADER_BYTES &&
        sdriq_parse(reader->source.ahead, header, &reader->gain)) {
        return byte_source_seek(&reader->source, SDRIQ_HEADER_BYTES);
    }
    if (sigmf_archive_is_next(&reader->source)) {
        const bool parsed = sigmf_archive_read(&reader->source, reader->options.facts.rate_hz,
                                               &reader->sigmf, &reader->data_end, error);
        *header = reader->sigmf.facts;
        return parsed;
    }
    reader->is_raw = true;
    const bool told_raw = reader->options.facts.encoding.bytes != 0;
    if (!told_raw && path_has_extension(path, ".sdriq")) {
        return fail(
            error, "the .sdriq header is damaged; give --format cs16 or cs32, --rate and --center");
    }
    if (!told_raw && path_has_extension(path, ".wav")) {
        return fail(error, "there is no WAV header; for raw samples give --format and --rate");
    }
    if (!told_raw && sigmf_is_path(path)) {
        return fail(error, "its metadata, %s, is missing; give --format, --rate and --center",
                    paths.meta);
    }
    return refuse_foreign_file(&reader->source, path, error) && portapack_read(path, header, error);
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
    const size_t pair_bytes = 2 * sizeof(float);
    const bool is_decoded = reader->sound.decoder != NULL;
    const uint64_t end = source->size < reader->data_end ? source->size : reader->data_end;
    const uint64_t pieces = is_decoded ? reader->sound.instants / (SNIFF_PIECE_BYTES / pair_bytes)
                                       : (end - source->position) / SNIFF_PIECE_BYTES;
    const uint64_t count = pieces < SNIFF_PIECES ? pieces : SNIFF_PIECES;
    size_t size = 0;
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t offset =
            (i * (pieces / count) + i * (pieces % count) / count) * SNIFF_PIECE_BYTES;
        if (!is_decoded) {
            const ssize_t done = pread(source->descriptor, reader->bytes + size, SNIFF_PIECE_BYTES,
                                       (off_t)(source->position + offset));
            size += done == SNIFF_PIECE_BYTES ? SNIFF_PIECE_BYTES : 0;
        } else if (reader->sound.instants < INT64_MAX &&
                   sound_file_seek(&reader->sound, offset / pair_bytes)) {
            const size_t done = pair_bytes * sound_file_read(&reader->sound, reader->values,
                                                             SNIFF_PIECE_BYTES / pair_bytes);
            memcpy(reader->bytes + size, reader->values, done);
            size += done;
        }
    }
    if (is_decoded && size > 0) {
        sound_file_seek(&reader->sound, 0);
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

static bool describe(struct capture_reader *reader, const char *path, bool (*cancelled)(void),
                     struct error *error)
{
    struct capture_facts told[FACT_ORIGINS] = {[FROM_OPTIONS] = reader->options.facts,
                                               [FROM_HEADER] = CAPTURE_NO_FACTS,
                                               [FROM_SAMPLES] = CAPTURE_NO_FACTS,
                                               [FROM_NAME] = capture_facts_of_name(path)};
    if (reader->options.audio) {
        told[FROM_OPTIONS].content = CONTENT_AUDIO;
    }
    if (!open_container(reader, path, cancelled, &told[FROM_HEADER], error)) {
        return false;
    }
    if (reader->sound.decoder != NULL) {
        /* The decoder gives floats on the file's own channels, whatever was asked for. */
        told[FROM_OPTIONS].encoding.bytes = 0;
        told[FROM_OPTIONS].channels = 0;
        if (told[FROM_HEADER].channels == 1 && told[FROM_OPTIONS].content == CONTENT_IQ) {
            return fail(error, "it has one channel, so it cannot be IQ; leave out --format");
        }
    }
    reconcile(&told[FROM_HEADER], &told[FROM_NAME], reader->is_wav);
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

    const uint64_t size = reader->source.size;
    const uint64_t end = size < reader->data_end ? size : reader->data_end;
    const uint64_t samples = reader->sound.decoder != NULL
                                 ? reader->sound.instants
                                 : (end - reader->source.position) / reader->sample_bytes;
    info->duration_s = size == BYTES_UNKNOWN ? NAN : (double)samples / info->facts.rate_hz;
}

struct capture_reader *capture_reader_open(const char *path, const struct capture_options *options,
                                           bool (*cancelled)(void), struct error *error)
{
    struct capture_reader *reader = calloc(1, sizeof *reader);
    if (reader == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    reader->options = *options;
    reader->source.descriptor = -1;
    reader->data_end = BYTES_UNKNOWN;
    reader->gain = 1;
    if (!describe(reader, path, cancelled, error)) {
        capture_reader_close(reader);
        return NULL;
    }
    fill_info(reader);
    return reader;
}

void capture_reader_close(struct capture_reader *reader)
{
    if (reader != NULL) {
        sound_file_close(&reader->sound);
        byte_source_close(&reader->source);
        sigmf_meta_free(&reader->sigmf);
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
    const double first_s = (double)reader->sigmf.segments->first_sample / facts->rate_hz;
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
    for (; reader->next_segment < reader->sigmf.segment_count; reader->next_segment++) {
        const struct sigmf_segment *segment = &reader->sigmf.segments[reader->next_segment];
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
    if (reader->is_wav && source->position == reader->data_end) {
        reader->data_end = wav_reconsider_end(source);
    }
    const uint64_t left =
        reader->data_end > source->position ? reader->data_end - source->position : 0;
    return byte_source_read_some(source, bytes, left < size ? (size_t)left : size);
}

static size_t read_samples(struct capture_reader *reader, size_t limit)
{
    if (reader->sound.decoder != NULL) {
        const size_t count = sound_file_read(&reader->sound, reader->values, limit);
        memcpy(reader->bytes, reader->values, count * reader->sample_bytes);
        return count;
    }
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
        for (size_t i = 0; reader->gain != 1 && i < block->count * facts->channels; i++) {
            reader->values[i] *= reader->gain;
        }
        block->samples = reader->values;
    }
    if (block->count == 0 && reader->sound.decoder != NULL &&
        sound_file_failure(&reader->sound) != NULL) {
        return fail(error, "cannot decode the rest: %s", sound_file_failure(&reader->sound));
    }
    return block->count > 0 || reader->source.failure == 0 ||
           fail(error, "cannot read: %s", strerror(reader->source.failure));
}
