#include "apps/tracker/satellite.h"

#include "demod/copies.h"
#include "demod/receiver.h"

#include <math.h>

/* The band that the Radio Regulations keep for distress traffic from satellites. */
#define DOWNLINK_LOWEST_HZ 1544e6
#define DOWNLINK_HIGHEST_HZ 1545e6

const char *const satellite_keys[SATELLITE_COUNT + 1] = {
    [SATELLITE_NONE] = "none",       [SATELLITE_GALILEO] = "galileo", [SATELLITE_BEIDOU] = "beidou",
    [SATELLITE_GLONASS] = "glonass", [SATELLITE_GEO] = "geo",
};

/* From C/S T.014, but for GLONASS: it has 1544.8 MHz, and listeners find the signal here. */
static const struct {
    const char *phrase;
    double band_hz;
    enum constellation constellation;
} satellites[SATELLITE_COUNT] = {
    [SATELLITE_NONE] = {.phrase = "a satellite", .band_hz = BAND_CENTER_HZ},
    [SATELLITE_GALILEO] = {.phrase = "Galileo", .band_hz = 1544.1e6, CONSTELLATION_GALILEO},
    [SATELLITE_BEIDOU] = {.phrase = "BeiDou", .band_hz = 1544.21e6, CONSTELLATION_BEIDOU},
    [SATELLITE_GLONASS] = {.phrase = "GLONASS", .band_hz = 1544.9e6, CONSTELLATION_GLONASS},
    [SATELLITE_GEO] = {.phrase = "a geostationary satellite", .band_hz = GEOSTATIONARY_DOWNLINK_HZ},
};

const char *satellite_phrase(enum satellite satellite)
{
    return satellites[satellite].phrase;
}

enum constellation satellite_constellation(enum satellite satellite)
{
    return satellites[satellite].constellation;
}

double satellite_band_hz(enum satellite satellite)
{
    return satellites[satellite].band_hz;
}

double downlink_shift_hz(struct downlink downlink)
{
    return downlink.satellite != SATELLITE_NONE ? downlink.center_hz - BAND_CENTER_HZ : NAN;
}

bool is_downlink(double frequency_hz)
{
    return frequency_hz >= DOWNLINK_LOWEST_HZ && frequency_hz <= DOWNLINK_HIGHEST_HZ;
}

void mark_relayed(struct frame *frame)
{
    if (frame->copy_count == 0) {
        copies_begin(frame);
    }
    frame->relayed = true;
    frame->frequency_hz = NAN;
    frame->drift_hz_per_s = NAN;
}
