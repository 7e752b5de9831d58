/* Reads a capture of any kind (docs/captures.md) from a file or a pipe, in blocks that a receiver
 * can take. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "util/error.h"

/* What the user says of a capture. It overrides the header and the name. */
struct capture_options {
    struct capture_facts facts;
    bool audio;
    bool swap_iq;
    bool starts_now; /* the start is the clock's, and a pipe is live */
};

struct capture_info {
    struct capture_facts facts; /* only the centre and the start can be unknown */
    enum sample_format format;  /* of the blocks of IQ. Audio comes as interleaved floats */
    double duration_s;          /* NAN for a pipe */
    const char *account;        /* a line for the user on what was assumed */
    const char *fault;          /* what was wrong with the header's size, or NULL */
    struct encoding likelier;   /* than the type that was given, by the samples; else 0 bytes */
};

struct capture_block {
    const void *samples; /* valid until the next read */
    size_t count;        /* of IQ pairs, or of instants of audio; 0 at the end */
    /* True where a later SigMF capture begins. The two values then hold from the first sample. */
    bool starts_segment;
    double center_hz;
    double utc_s;
    uint64_t lost_before; /* samples that the recorder missed just before it */
};

struct capture_reader;

/* `path` is "-" for standard input; for SigMF it names either file or their stem. After a request
 * to stop, the capture seems to end. Returns NULL on failure. Errors do not repeat `path`. */
struct capture_reader *capture_reader_open(const char *path, const struct capture_options *options,
                                           struct error *error);
void capture_reader_close(struct capture_reader *reader);

const struct capture_info *capture_reader_info(const struct capture_reader *reader);

/* Gives from 1 to `limit` samples as soon as there are any. A part of a sample at the end is
 * dropped. */
bool capture_reader_read(struct capture_reader *reader, size_t limit, struct capture_block *block,
                         struct error *error);

/* False if a pipe stayed silent for `timeout_s`, or a signal came. */
bool capture_reader_wait(const struct capture_reader *reader, double timeout_s);
