/* What is said of a capture that is being written, as a WAV header or as SigMF metadata. */
#pragma once

#include "demod/frame.h"
#include "dsp/sample_format.h"
#include "synth/channel.h"
#include "util/buffer.h"
#include "util/error.h"
#include "util/geo.h"

#include <stdint.h>

enum container { CONTAINER_RAW, CONTAINER_SIGMF, CONTAINER_WAV };

struct capture_writer_config {
    enum container container;
    enum sample_format format;  /* for audio, the type of its single channel. WAV has no cs8 */
    bool audio;                 /* mono FM receiver audio in place of IQ */
    double rate_hz;             /* a whole number for WAV */
    double center_hz;           /* NAN when unknown */
    double start_utc_s;         /* of the first sample, since 1970; NAN when unknown */
    double start_uncertainty_s; /* 0 if it is exact */
    const char *description;    /* kept in SigMF's metadata; may be NULL */
    /* Every burst will be annotated. Containers other than SigMF then have that metadata in a file
     * of its own: this one, or if that is NULL, one beside them. */
    bool has_truth;
    const char *truth_path;
};

/* A burst, marked in SigMF metadata for viewers to show, and for `rx406 score`. */
struct capture_annotation {
    uint64_t first_sample;
    uint64_t sample_count;
    double low_hz;
    double high_hz;
    const char *label;

    enum { ANNOTATION_SENT, ANNOTATION_RECEIVED, ANNOTATION_UNDECODED } origin;
    struct frame frame; /* for one that was sent, what a perfect receiver gives */
    /* These may be NULL. */
    const struct synth_channel *channel;
    const char *beacon; /* its name in a scene */
    const char *satellite;
    const struct place *place; /* where the beacon truly was, at mid-burst */
};

enum { WAV_HEADER_MAX_BYTES = 160 };

#define WAV_LENGTH_UNKNOWN UINT64_MAX

/* Refuses what a WAV header cannot say. */
bool wav_can_hold(const struct capture_writer_config *config, struct error *error);

/* Returns the header's size, which does not depend on `data_bytes`: the final header can replace
 * the first, and turns the file into RF64 if it has passed 4 GiB. */
size_t wav_build_header(const struct capture_writer_config *config, uint64_t data_bytes,
                        uint8_t header[WAV_HEADER_MAX_BYTES]);

/* SigMF metadata is the beginning, annotations with commas between them, and the end. */
void sigmf_begin(struct buffer *text, const struct capture_writer_config *config);
void sigmf_annotate(struct buffer *text, const struct capture_annotation *annotation);
#define SIGMF_END "\n]}\n"
