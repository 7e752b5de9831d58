#include "apps/sources/capture/capture_writer.h"

#include "apps/sources/capture/encoding.h"
#include "apps/sources/capture/names.h"
#include "synth/quantise.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "samples are written in the host's order");

enum { BLOCK_VALUES = 16384 };

struct output_file {
    FILE *stream;
    const char *name;
    bool seekable;
    bool removable; /* a regular file that this writer began, and not a link to one */
};

struct capture_writer {
    struct capture_writer_config config;
    struct sigmf_paths paths;
    struct output_file data;
    struct output_file meta;
    uint64_t data_bytes;
    bool has_annotations;
    bool finished;
    uint8_t block[BLOCK_VALUES * sizeof(float)];
};

enum container container_of_path(const char *path)
{
    return sigmf_is_path(path)                ? CONTAINER_SIGMF
           : path_has_extension(path, ".wav") ? CONTAINER_WAV
                                              : CONTAINER_RAW;
}

static bool write_failed(const struct output_file *file, struct error *error)
{
    return fail(error, "cannot write %s: %s", file->name, strerror(errno));
}

static bool open_file(struct output_file *file, const char *path, struct error *error)
{
    if (strcmp(path, "-") == 0) {
        *file = (struct output_file){.stream = stdout, .name = "standard output"};
        return !isatty(STDOUT_FILENO) ||
               fail(error, "standard output is a terminal; name a file, or pipe the samples");
    }
    *file = (struct output_file){.stream = fopen(path, "wbe"), .name = path};
    if (file->stream == NULL) {
        return write_failed(file, error);
    }
    struct stat status;
    file->seekable = fstat(fileno(file->stream), &status) == 0 && S_ISREG(status.st_mode);
    file->removable = lstat(path, &status) == 0 && S_ISREG(status.st_mode);
    return true;
}

static bool put_bytes(struct output_file *file, const void *bytes, size_t size, struct error *error)
{
    return fwrite(bytes, 1, size, file->stream) == size || write_failed(file, error);
}

static bool close_file(struct output_file *file, struct error *error)
{
    FILE *stream = file->stream;
    file->stream = NULL;
    return stream == NULL || (stream == stdout ? fflush(stream) : fclose(stream)) == 0 ||
           write_failed(file, error);
}

static bool put_wav_header(struct capture_writer *writer, uint64_t data_bytes, struct error *error)
{
    uint8_t header[WAV_HEADER_MAX_BYTES];
    const size_t size = wav_build_header(&writer->config, data_bytes, header);
    return put_bytes(&writer->data, header, size, error);
}

static bool put_text(struct output_file *file, struct buffer *text, struct error *error)
{
    const bool written = (!text->failed || fail(error, "out of memory")) &&
                         put_bytes(file, text->data, text->length, error);
    buffer_free(text);
    return written;
}

static bool begin_metadata(struct capture_writer *writer, const char *path, struct error *error)
{
    if (!open_file(&writer->meta, path, error)) {
        return false;
    }
    struct buffer text = {0};
    sigmf_begin(&text, &writer->config);
    return put_text(&writer->meta, &text, error);
}

static bool begin_truth(struct capture_writer *writer, struct error *error)
{
    const struct output_file *data = &writer->data;
    if (writer->config.truth_path != NULL) {
        return begin_metadata(writer, writer->config.truth_path, error);
    }
    const bool is_device = !data->removable && strncmp(data->name, "/dev/", strlen("/dev/")) == 0;
    if (writer->config.has_truth && data->seekable && !is_device &&
        !(truth_path_of(data->name, writer->paths.meta, error) &&
          begin_metadata(writer, writer->paths.meta, error))) {
        notice("the capture will have no truth: %s", error->text);
    }
    return true;
}

static bool begin(struct capture_writer *writer, const char *path, struct error *error)
{
    if (!(writer->config.rate_hz > 0)) {
        return fail(error, "a capture needs a positive sample rate");
    }
    if (!sigmf_paths_of(path, &writer->paths, error)) {
        return false;
    }
    if (writer->config.container == CONTAINER_SIGMF) {
        if (strcmp(path, "-") == 0) {
            return fail(error, "SigMF is two files and cannot go to standard output; name a file, "
                               "or write WAV or raw samples");
        }
        return open_file(&writer->data, writer->paths.data, error) &&
               begin_metadata(writer, writer->paths.meta, error);
    }
    snprintf(writer->paths.data, sizeof writer->paths.data, "%s", path);
    const bool is_wav = writer->config.container == CONTAINER_WAV;
    return (!is_wav || wav_can_hold(&writer->config, error)) &&
           open_file(&writer->data, writer->paths.data, error) &&
           (!is_wav || put_wav_header(writer, WAV_LENGTH_UNKNOWN, error)) &&
           begin_truth(writer, error);
}

struct capture_writer *capture_writer_create(const char *path,
                                             const struct capture_writer_config *config,
                                             struct error *error)
{
    struct capture_writer *writer = calloc(1, sizeof *writer);
    if (writer == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    writer->config = *config;
    if (!begin(writer, path, error)) {
        capture_writer_destroy(writer);
        return NULL;
    }
    return writer;
}

bool capture_writer_write(struct capture_writer *writer, const void *samples, size_t sample_count,
                          struct error *error)
{
    const float *values = samples;
    const struct capture_writer_config *config = &writer->config;
    const size_t count = sample_count * (config->audio ? 1 : 2);
    const size_t value_bytes = encoding_of_format(config->format).bytes;
    /* Unlike a dongle's, the zero of 8-bit audio and WAV is a code. */
    const bool is_offset =
        config->format == SAMPLE_CU8 && (config->audio || config->container == CONTAINER_WAV);
    for (size_t done = 0; done < count; done += BLOCK_VALUES) {
        const size_t part = count - done < BLOCK_VALUES ? count - done : BLOCK_VALUES;
        synth_quantise(values + done, part, is_offset ? SAMPLE_CS8 : config->format, writer->block);
        for (size_t i = 0; is_offset && i < part; i++) {
            writer->block[i] ^= 0x80U;
        }
        if (!put_bytes(&writer->data, writer->block, part * value_bytes, error)) {
            return false;
        }
        writer->data_bytes += part * value_bytes;
    }
    /* The reader of a pipe is waiting for these samples. */
    return writer->data.seekable || fflush(writer->data.stream) == 0 ||
           write_failed(&writer->data, error);
}

bool capture_writer_annotate(struct capture_writer *writer,
                             const struct capture_annotation *annotation, struct error *error)
{
    if (writer->meta.stream == NULL) {
        return true;
    }
    struct buffer text = {0};
    buffer_puts(&text, writer->has_annotations ? ",\n" : "\n");
    sigmf_annotate(&text, annotation);
    writer->has_annotations = true;
    return put_text(&writer->meta, &text, error);
}

static bool complete_wav(struct capture_writer *writer, struct error *error)
{
    if (!writer->data.seekable) {
        return true;
    }
    const uint8_t pad = 0;
    return put_bytes(&writer->data, &pad, (size_t)(writer->data_bytes % 2), error) &&
           (fseeko(writer->data.stream, 0, SEEK_SET) == 0 || write_failed(&writer->data, error)) &&
           put_wav_header(writer, writer->data_bytes, error);
}

bool capture_writer_finish(struct capture_writer *writer, struct error *error)
{
    const enum container container = writer->config.container;
    writer->finished = (container != CONTAINER_WAV || complete_wav(writer, error)) &&
                       close_file(&writer->data, error) &&
                       (writer->meta.stream == NULL ||
                        put_bytes(&writer->meta, SIGMF_END, strlen(SIGMF_END), error)) &&
                       close_file(&writer->meta, error);
    return writer->finished;
}

static void abandon(struct output_file *file)
{
    struct error ignored;
    close_file(file, &ignored);
    if (file->removable) {
        unlink(file->name);
    }
}

void capture_writer_destroy(struct capture_writer *writer)
{
    if (writer == NULL) {
        return;
    }
    if (!writer->finished) {
        abandon(&writer->data);
        abandon(&writer->meta);
    }
    free(writer);
}
