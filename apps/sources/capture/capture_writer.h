/* Writes a capture that `rx406 replay` reads back: raw samples, SigMF or WAV, as a stream. */
#pragma once

#include "apps/sources/capture/description.h"

/* ".sigmf-meta" and ".sigmf-data" are SigMF, ".wav" is WAV, and anything else is raw. */
enum container container_of_path(const char *path);

struct capture_writer;

/* `path` is "-" for standard output, which cannot take SigMF's two files. For SigMF it names either
 * file or their stem. Existing files are replaced. Returns NULL on failure. */
struct capture_writer *capture_writer_create(const char *path,
                                             const struct capture_writer_config *config,
                                             struct error *error);

/* Takes floats of audio, or complex ones of IQ. Full scale is 1.0. Integer types round and clip;
 * floats are written as they are. */
bool capture_writer_write(struct capture_writer *writer, const void *samples, size_t sample_count,
                          struct error *error);

/* In the order of their first samples, as SigMF requires. Without metadata it does nothing. */
bool capture_writer_annotate(struct capture_writer *writer,
                             const struct capture_annotation *annotation, struct error *error);

/* Completes the WAV header and the metadata, and closes the files. */
bool capture_writer_finish(struct capture_writer *writer, struct error *error);

/* Without a successful finish, removes the regular files that the writer began. Accepts NULL. */
void capture_writer_destroy(struct capture_writer *writer);
