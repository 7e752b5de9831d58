/* Locates a beacon from how strongly stations hear it, and from bearings
 * (docs/locating-methods.md, "On the ground"). */
#pragma once

#include "locate/location.h"

enum level_kind {
    LEVEL_MEASURED,
    LEVEL_AT_LEAST, /* it overloaded the radio, or came as audio */
    LEVEL_UNHEARD,  /* the station was listening while the beacon sent */
};

/* Nearer together than this, one station's bursts are in one shadow, and make one level. */
#define GROUND_SITE_M 250.0

/* What one station got at one place. */
struct ground_level {
    uint64_t station; /* any number that tells it from the others */
    bool is_mobile;   /* so that its antenna is low, and its bursts fade */
    struct place place;
    enum level_kind kind;
    double cn0_dbhz; /* the mean; NAN if it is not known */
    unsigned bursts;
};

/* That of a hand-held Yagi, or of a direction finder on a car. */
#define USUAL_BEARING_SIGMA_DEG 8.0

struct ground_bearing {
    struct place from;
    double bearing_deg; /* from true north */
    double sigma_deg;
};

struct ground_evidence {
    const struct ground_level *levels;
    size_t level_count;
    const struct ground_bearing *bearings;
    size_t bearing_count;
    const struct location *by_satellite; /* may be NULL */
};

/* False if nobody heard it or took a bearing, or when out of memory. */
bool ground_locate(const struct ground_evidence *evidence, struct location *location);
