/* The metadata of a SigMF recording. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "util/error.h"

#include <limits.h>

enum { SIGMF_MAX_BYTES = 8 << 20 };

/* What SigMF calls a capture: a run of samples with one centre and an unbroken clock. */
struct sigmf_segment {
    uint64_t first_sample;
    uint64_t header_bytes; /* before that sample */
    double center_hz;      /* NAN when unknown */
    double start_utc_s;    /* NAN when unknown */
    double since_first_s;  /* from the first segment's start, with the time between segments */
    uint64_t lost_before;  /* samples that the recorder missed just before it */
};

struct sigmf_meta {
    struct capture_facts facts; /* with the first segment's centre and start */
    char dataset[NAME_MAX + 1]; /* the samples' file, where it does not have the usual name */
    uint64_t trailing_bytes;
    struct sigmf_segment *segments; /* in order */
    size_t segment_count;
};

/* A `rate_hz` that is not NAN replaces the metadata's. Free the result even after a failure. */
bool sigmf_parse(const char *text, double rate_hz, struct sigmf_meta *meta, struct error *error);
bool sigmf_read(const char *path, double rate_hz, struct sigmf_meta *meta, struct error *error);
void sigmf_meta_free(struct sigmf_meta *meta);
