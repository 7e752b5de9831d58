/* The tracks of a GPX 1.0 or 1.1 file. */
#pragma once

#include "apps/sources/position/track.h"

enum { GPX_MAX_DEPTH = 32, GPX_ALL_TRACKS = 0 };

struct gpx_track {
    struct track_point *points; /* in order of UTC, with neither course nor speed */
    size_t count;
    size_t damaged_line; /* the first that is not sound, as after a power cut; 0 for none */
};

/* Reads the track with this `number`, from 1, or all as one. Points with no time or no fix are
 * passed over, and it fails if none is left, or if they are in two places at once. Free the
 * points either way. */
bool gpx_read(const char *path, unsigned number, struct gpx_track *track, struct error *error);
