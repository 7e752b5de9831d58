/* Places on the WGS 84 ellipsoid. */
#pragma once

#include "util/buffer.h"
#include "util/error.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#define EQUATOR_RADIUS_M 6378137.0
#define FLATTENING (1 / 298.257223563)
#define METRES_PER_NAUTICAL_MILE 1852.0
#define RAD_PER_DEG (M_PI / 180)

/* Signed degrees, north and east positive. An unknown place is NAN. */
struct place {
    double latitude_deg;
    double longitude_deg;
};

#define PLACE_UNKNOWN ((struct place){NAN, NAN})

struct named_place {
    const char *key;   /* "doppler_a" */
    const char *label; /* "Doppler A" */
    struct place place;
};

enum { MAX_NAMED_PLACES = 4 };

struct named_places {
    size_t count;
    struct named_place items[MAX_NAMED_PLACES];
};

struct course {
    double distance_m;
    double bearing_deg; /* at the start, from true north, 0 to under 360; NAN for no distance */
};

/* The shortest way. Both numbers are NAN if either place is unknown. */
struct course course_between(struct place from, struct place to);

/* `share` of the way, in a straight line on the graticule: for the short steps of a track. It goes
 * the short way round, so that it holds across the 180th meridian. */
struct place place_between(struct place from, struct place to, double share);

/* To the nearest `step_deg`, and never to 360. */
double round_bearing(double bearing_deg, double step_deg);

/* As people type it: "-33.86,151.21", "33.86S 151.21E", "S33 51.6, E151 12.6",
 * "33°51'36\"S 151°12'36\"E". "59,91 10,75", "5954.6N 01045.0E", "59-54.6N 010-45.0E".
 * Latitude comes first unless letters say otherwise. Text with two readings is refused. */
enum { PLACE_MAX_BYTES = 200 };
bool place_from_text(const char *text, struct place *place, struct error *error);

/* Degrees and decimal minutes, in ASCII: "33 51.600'S 151 12.600'E". */
void place_format_minutes(struct buffer *buffer, struct place place);
