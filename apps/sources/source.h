/* Whatever gives samples: a file, a pipe, a dongle, a socket or a sound card. Sources differ only
 * in what their stream declares. Each knows when its samples were taken, and with what gain. */
#pragma once

#include "apps/sources/stream.h"
#include "apps/tracker/moment.h"
#include "apps/tracker/radio_health.h"
#include "util/error.h"

#include <stddef.h>

/* A frame is reported within seconds, so only the latest marks matter. */
enum { TIMELINE_MARKS = 128 };

struct timeline_mark {
    double offset_s;
    double value;
};

/* Starts as all zeros. */
struct timeline {
    size_t count;
    struct timeline_mark marks[TIMELINE_MARKS];
};

/* Holds from `offset_s` on. It replaces later marks. */
void timeline_mark(struct timeline *timeline, double offset_s, double value);

/* Where the values are times, which run on with the offset. NAN when unknown. */
double timeline_time(const struct timeline *timeline, double offset_s);

/* Where they stand still. NAN unless one mark held from the first offset to the last. */
double timeline_steady_value(const struct timeline *timeline, double first_s, double last_s);

/* What became of the samples so far, for a source that can mend its radio. */
struct source_feedback {
    uint64_t frames;
    enum deafness deafness;
};

/* What one read has brought, in the order in which it happened. */
struct source_block {
    uint64_t gap;          /* samples that were lost just before these */
    bool is_gap_omitted;   /* by reported offsets, which count only what a recording holds */
    bool was_lost;         /* the radio was away, and still is unless there are samples */
    uint64_t lost_earlier; /* at some place that has been read already */
    const void *samples;   /* valid until the next read */
    size_t count;          /* of IQ pairs, or of instants of audio; 0 if none came in time */
    double backlog_s;      /* of samples that wait behind them */
    bool ends_stream;      /* the next read begins another, with offsets from zero */
    bool ends_input;
};

/* The first member of each kind's own struct. */
struct source {
    /* Waits a tenth of a second at most. It may change the stream's centre. */
    bool (*read)(struct source *source, const struct source_feedback *feedback,
                 struct source_block *block, struct error *error);

    struct stream stream;
    uint64_t position; /* after the latest block, with its gaps */
    struct gain_status gain;
    struct timeline gains;

    struct time_quality time_quality;
    struct timeline times;        /* UTC; for a live stream, the monotonic clock */
    struct timeline places;       /* reported offsets; empty while they are the stream's own */
    struct timeline_mark arrival; /* of the latest samples, by the monotonic clock */
    double pace;                  /* seconds of a replay in each real one */
};

static inline double source_offset_s(const struct source *source)
{
    return (double)source->position / source->stream.rate_hz;
}

/* When the sample at this offset in the stream was taken. */
struct moment source_moment(const struct source *source, double offset_s);

/* When it reached the station, by the monotonic clock. */
double source_arrival_s(const struct source *source, double offset_s);
