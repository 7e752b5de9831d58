/* What stations and searchers on the ground observe of a beacon. */
#pragma once

#include "util/geo.h"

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
    enum level_kind kind;
    struct place place;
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
