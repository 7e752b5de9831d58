/* The headers of captures. Each kind of container has a reader, and all fill in one structure. */
#pragma once

#include "apps/sources/capture/byte_source.h"
#include "apps/sources/capture/facts.h"
#include "util/line_reader.h"

#include <limits.h>

enum { SIGMF_MAX_BYTES = 8 << 20, SDRIQ_HEADER_BYTES = 32 };

/* What SigMF calls a capture: a run of samples with one centre and an unbroken clock. */
struct sigmf_segment {
    uint64_t first_sample;
    uint64_t header_bytes; /* before that sample */
    double center_hz;      /* NAN when unknown */
    double start_utc_s;    /* NAN when unknown */
    double since_first_s;  /* from the first segment's start, with the time between segments */
    uint64_t lost_before;  /* samples that the recorder missed just before it */
};

struct annotation_listener {
    bool (*take)(void *context, const char *json, struct error *error); /* may be NULL */
    void *context;
};

/* Start from CAPTURE_HEADER, and free the segments even after a failure. */
struct capture_header {
    double given_rate_hz;       /* unless NAN, it times the segments in place of the header's */
    struct capture_facts facts; /* with the first segment's centre and start */
    uint64_t data_end;          /* BYTES_UNKNOWN when the samples run to the end of the source */
    uint64_t trailing_bytes;    /* before that end, which are not samples */
    const char *fault;          /* a constant sentence on what was wrong with the size, or NULL */
    float gain;                 /* brings the samples to full scale */
    bool is_wav;
    bool has_whole_truth;           /* so that it has no burst if it has no annotation */
    bool is_compressed;             /* so that it is for libsndfile to read */
    char dataset[NAME_MAX + 1];     /* the samples' file, where it does not have the usual name */
    struct sigmf_segment *segments; /* in order */
    size_t segment_count;
    struct annotation_listener annotations;
};

#define CAPTURE_HEADER(rate_hz)                                                                    \
    ((struct capture_header){.given_rate_hz = (rate_hz),                                           \
                             .facts = CAPTURE_NO_FACTS,                                            \
                             .data_end = BYTES_UNKNOWN,                                            \
                             .gain = 1})

/* Takes the source at its start. Leaves it at the first sample, or the first segment's header. */
typedef bool header_reader(struct byte_source *source, struct capture_header *header,
                           struct error *error);
header_reader wav_read_header;
header_reader sigmf_archive_read; /* the two files of a recording in a tar file */

/* A pipe shows only on reaching `data_end` whether that was right. Returns the true end, as far as
 * it can be told from there. */
uint64_t wav_reconsider_end(struct byte_source *source);

/* The metadata of a SigMF recording. It destroys the reader, which may be NULL with errno set. The
 * limit on the size does not count the annotations. */
bool sigmf_read(struct line_reader *reader, struct capture_header *header, struct error *error);

/* What is left of it without them. */
bool sigmf_parse(const char *text, struct capture_header *meta, struct error *error);

/* SDRangel's .sdriq. False unless the checksum holds: there is no other mark. */
bool sdriq_parse(uint8_t bytes[SDRIQ_HEADER_BYTES], struct capture_header *header);

/* The numbers of the WAV format, which its writer shares. */
enum { WAV_TAG_PCM = 1, WAV_TAG_FLOAT = 3, WAV_TAG_EXTENSIBLE = 0xFFFE };

enum { RIFF_HEADER_BYTES = 12, CHUNK_HEADER_BYTES = 8, FMT_BYTES = 16, DS64_BYTES = 28 };

/* In a 32-bit size field: the size is in RF64's ds64 chunk, or was not known to the writer. */
#define WAV_SIZE_ELSEWHERE UINT32_MAX

/* SpectraVue's auxi chunk, which HDSDR and SDR# also write: two Windows SYSTEMTIMEs for the start
 * and the stop, then 32-bit words, of which the first is the centre frequency. */
enum { AUXI_CENTER_OFFSET = 32, AUXI_BYTES = 68 };
