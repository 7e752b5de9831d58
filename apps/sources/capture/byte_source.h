/* The bytes of a file or a pipe, with a short look ahead. Those of compressed audio are the floats
 * that it decodes to. A request to stop ends them, even during a wait for a pipe. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "util/error.h"

#define BYTES_UNKNOWN UINT64_MAX
#define BYTES_UNSTATED (UINT64_MAX - 1) /* the size of a file of audio that does not tell it */

enum { BYTE_SOURCE_LOOKAHEAD = 16384 };

struct byte_source {
    int descriptor;
    uint64_t size; /* BYTES_UNKNOWN for a pipe, which cannot go back */
    uint64_t position;
    struct sf_private_tag *decoder; /* libsndfile's; NULL unless the bytes are decoded */
    unsigned instant_bytes;         /* of those */
    struct error failure; /* "" unless a read failed; the source then seems to have ended */
    uint8_t ahead[BYTE_SOURCE_LOOKAHEAD];
    size_t ahead_count;
};

/* "-" is standard input. Close the source even after a failure. */
bool byte_source_open(struct byte_source *source, const char *path, struct error *error);
void byte_source_close(struct byte_source *source);

/* Starts again, through libsndfile. Tells the rate, and whether the codec could carry IQ. */
bool byte_source_decode(struct byte_source *source, struct capture_facts *facts,
                        struct error *error);

/* Waits for the first byte only, so that a live pipe is not held up. 0 at the end. */
size_t byte_source_read_some(struct byte_source *source, void *bytes, size_t size);

/* These give fewer than `size` bytes only at the end. Peeking leaves them in `ahead`. */
size_t byte_source_read(struct byte_source *source, void *bytes, size_t size);
size_t byte_source_peek(struct byte_source *source, size_t size);

/* False if the source ends before `position`, or is a pipe that has passed it. */
bool byte_source_seek(struct byte_source *source, uint64_t position);

/* False if nothing came within `timeout_s`. The end of the source counts as something. */
bool byte_source_wait(const struct byte_source *source, double timeout_s);

/* Fills `ahead` as far as a pipe allows without falling silent. Returns `ahead_count`. */
size_t byte_source_peek_available(struct byte_source *source);
