/* The present of a station, and the ages that people read against it. */
#pragma once

#include "apps/tracker/track.h"

/* The latest tick, and what has become of it by now. */
struct health {
    bool has_status;
    struct status status;
    double status_age_s;
    struct moment time;
    char source[RECEPTION_NAME_SIZE];
    struct fix fix;
    double clock_s; /* the present, which runs on by the wall while no input comes */
    double monotonic_s;
    uint64_t breaks; /* at each the present goes back or to another clock, and any age may change */
};

/* Whether the present went back between the two, or to another clock. */
bool health_is_break(const struct moment *before, const struct moment *now);

/* NAN unless the moment shares a clock with the present, and is not ahead of it. */
double health_age_s(const struct health *health, const struct moment *then);

/* How long ago a beacon was heard. The tracker's clock cannot tell, since it guesses across
 * breaks. */
struct silence {
    double age_s;   /* NAN unless it shares a clock with the present */
    double since_s; /* on the tracker's clock: when it was heard, or else when it was told */
};
struct silence health_silence(const struct health *health, const struct track *track);
