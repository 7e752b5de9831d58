/* Where the station was at a given moment: by gpsd, by a recorded track, or as the user said. */
#pragma once

#include "apps/sources/position/track.h"
#include "apps/station/output_settings.h"
#include "apps/tracker/fix.h"

#include <limits.h>

struct locator;

/* One moment on both clocks, since a track has UTC, and gpsd must work with that unset. */
struct instant {
    double utc_s;
    double monotonic_s;
};

/* FILE#2 is the second track of FILE, unless a file has that very name. Returns the number for
 * gpx_read. */
unsigned locator_split_track(const char *path, char file_path[PATH_MAX]);

/* Returns NULL on failure. */
struct locator *locator_create(const struct output_settings *settings, struct error *error);
void locator_destroy(struct locator *locator);

struct fix locator_fix(const struct locator *locator, struct instant instant);

/* Says on standard error why a track is of no use for a capture, if its start shows that. */
void locator_check_capture(const struct locator *locator, const char *name, double start_utc_s);

/* Points further apart than `longest_step_s` are not joined. */
struct fix fix_between(const struct neighbours *points, double time_s, double longest_step_s);
