/* A client of gpsd. It has a thread of its own, and connects again whenever it must. */
#pragma once

#include "apps/sources/position/track.h"
#include "util/endpoint.h"

/* Longer lines are passed over. A position report takes well under half of this. */
enum { GPSD_MAX_LINE_BYTES = 4096 };

/* Over a minute and a half from a receiver that gives ten fixes a second. */
enum { GPSD_HISTORY_POINTS = 1024 };

/* Start from zeros. */
struct gpsd_stream {
    struct track_point points[GPSD_HISTORY_POINTS]; /* timed by their arrival */
    size_t count;
    bool greeted; /* the server has said that it is gpsd */

    char device[128];       /* that gave the last point */
    double point_utc_s;     /* by that device's clock; NAN if it gave none */
    char vague_device[128]; /* the last whose stated error was too large for a fix */
    double vague_until_s;
    char line[GPSD_MAX_LINE_BYTES];
    size_t line_length; /* goes past the limit for a line that is passed over */
};

/* `arrival_s` must never go back. */
void gpsd_stream_execute(struct gpsd_stream *stream, const char *bytes, size_t count,
                         double arrival_s);

/* The connection has ended. The history stays. */
void gpsd_stream_break(struct gpsd_stream *stream);

struct gpsd;

/* HOST[:PORT], with or without gpsd:// before it. */
bool gpsd_parse_address(const char *address, struct endpoint *endpoint, struct error *error);

/* The server need not be up yet. Returns NULL on failure. */
struct gpsd *gpsd_create(const char *address, struct error *error);
void gpsd_destroy(struct gpsd *gpsd);

/* Times are those of monotonic_now. It never waits for the network. */
struct neighbours gpsd_neighbours(struct gpsd *gpsd, double time_s);
