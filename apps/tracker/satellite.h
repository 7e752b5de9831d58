/* The satellites that repeat the beacon band by plain translation. */
#pragma once

#include "demod/frame.h"
#include "locate/orbit/orbit.h"

enum satellite {
    SATELLITE_NONE,
    SATELLITE_GALILEO,
    SATELLITE_BEIDOU,
    SATELLITE_GLONASS,
    SATELLITE_GEO,
    SATELLITE_COUNT,
};

/* What the station was listening to. Zeros mean no satellite, or one that nobody named. */
struct downlink {
    enum satellite satellite;
    double center_hz; /* where 406.05 MHz is taken to come down; only with a satellite */
};

/* As --satellite and the JSON have them. That of SATELLITE_NONE is "none", and NULL ends them. */
extern const char *const satellite_keys[SATELLITE_COUNT + 1];

/* For people to read: "through Galileo". */
const char *satellite_phrase(enum satellite satellite);

/* CONSTELLATION_OTHER for one whose copies cannot locate a beacon. */
enum constellation satellite_constellation(enum satellite satellite);

/* Where the middle of the beacon band is heard. With no satellite, that is where it is sent. */
double satellite_band_hz(enum satellite satellite);

/* What the satellite's repeater adds to every frequency. NAN with no satellite. */
double downlink_shift_hz(struct downlink downlink);

/* No beacon sends there, so a burst on it has been relayed. */
bool is_downlink(double frequency_hz);

/* Leaves frequencies to the copies alone, so that no output can give one as the beacon's. A frame
 * with no copies, such as one from audio, becomes its own single copy. */
void mark_relayed(struct frame *frame);
