/* A capture, in a file or a pipe, as a source. */
#pragma once

#include "apps/sources/capture/capture_reader.h"
#include "apps/sources/source.h"

#include <stdbool.h>

struct progress {
    bool on_terminal;
    bool shown;
    double total_s; /* NAN when unknown */
    double began_s;
    double due_s;
};

struct progress progress_begin(double total_s);

/* Redraws the line, a few times a second at most. */
void progress_update(struct progress *progress, double done_s);

/* Wipes the line until the next update. */
void progress_hide(struct progress *progress);

struct playback {
    struct capture_options capture;
    double ppm;  /* the error of the recorder's crystal */
    double pace; /* times real time; 0 for as fast as it goes */
};

struct capture_source {
    struct source source;
    const struct playback *playback;
    struct capture_reader *reader;
    const struct capture_info *info;
    struct progress progress;
    uint64_t omitted;

    /* For a pipe whose samples come as they are taken. */
    double resumed_s; /* the offset at which its last pause ended */
    double lag_s;     /* of the clock behind the samples since then */
};

/* Says what it has assumed of the capture. `path` is as for capture_reader_open; `name` and
 * `playback` must outlive the source. Close it even on failure. */
bool capture_source_open(struct capture_source *capture, const char *path, const char *name,
                         const struct playback *playback, struct error *error);
void capture_source_close(struct capture_source *capture);
