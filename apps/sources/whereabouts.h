/* Where the station was at a given moment: by gpsd, by a recorded track, or as the user said. */
#pragma once

#include "apps/sources/position/track.h"
#include "apps/tracker/fix.h"
#include "util/error.h"

#include <limits.h>

struct whereabouts;

/* FILE#2 is the second track of FILE, unless a file has that very name. Returns the number for
 * gpx_read. */
unsigned whereabouts_split_track(const char *path, char file_path[PATH_MAX]);

/* The first that is given counts; the texts may be NULL. Returns NULL on failure. */
struct whereabouts *whereabouts_create(const char *track_path, const char *gpsd_address,
                                       struct place station, struct error *error);
void whereabouts_destroy(struct whereabouts *whereabouts);

/* A track goes by UTC. gpsd goes by the monotonic clock, since it must work with UTC unset. */
struct fix whereabouts_fix(const struct whereabouts *whereabouts, double utc_s, double monotonic_s);

/* Says on standard error why a track is of no use for a capture, if its start shows that. */
void whereabouts_check_capture(const struct whereabouts *whereabouts, const char *name,
                               double start_utc_s);

/* Points further apart than `longest_step_s` are not joined. */
struct fix fix_between(const struct neighbours *points, double time_s, double longest_step_s);
