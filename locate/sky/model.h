/* What a copy's time and frequency should be, as a linear function of all that is not known. */
#pragma once

#include "locate/sky/sight.h"

/* One way that things may be. Each number is a standard deviation, unless it says otherwise. */
struct regime {
    double prior;          /* a probability */
    double speed_m_per_s;  /* along each axis */
    double keeps_course_s; /* the time constant of that velocity */
    double shake_m_per_s;  /* what waves or a climb add to it, along each line of sight */
    double mean_height_m;
    double height_m;
    double clock_s;     /* the station's, beyond what it states */
    double station_m;   /* its place, along each level axis */
    double repeater_hz; /* of each satellite's oscillator */
};

/* The unknowns that every copy depends on, in metres, metres a second and hertz. */
enum common_unknown {
    PLACE_EAST, /* at the latest burst, from the place that the model is made at */
    PLACE_NORTH,
    HEIGHT,
    SHIFT_EAST, /* from there, at this burst */
    SHIFT_NORTH,
    SPEED_EAST, /* at this burst */
    SPEED_NORTH,
    LATEST_SPEED_EAST,
    LATEST_SPEED_NORTH,
    EPOCH,   /* the beacon's and the station's clocks together, at this reception */
    CARRIER, /* and their oscillators */
    COMMON_UNKNOWNS,
};

/* Those of one station and of one satellite count in their own standard deviations. */
enum {
    STATION_UNKNOWNS = 4,                  /* its clock, and its place in three directions */
    SATELLITE_UNKNOWNS = ORBIT_ERRORS + 2, /* with a delay and a shift of frequency */
    STATION_FIRST = COMMON_UNKNOWNS,
    SATELLITE_FIRST = STATION_FIRST + STATION_UNKNOWNS,
    ROW_LENGTH = SATELLITE_FIRST + SATELLITE_UNKNOWNS,
};

/* A delay is a length. */
enum observable { PATH_LENGTH, FREQUENCY, OBSERVABLES };

struct row {
    double value; /* if every unknown were zero */
    double slopes[ROW_LENGTH];
    double variance; /* of what changes from burst to burst, besides the measurement's own noise */
};

/* The beacon is taken at `beacon`, which lies `shift` from the place that the model is made at.
 * Returns false if it cannot see the satellite. */
bool model_rows(const struct sight *sight, size_t satellite, const struct horizon *beacon,
                struct offset shift, const struct regime *regime, struct row rows[OBSERVABLES]);

struct measurement {
    double value;
    double variance;
};

struct measurement model_measurement(const struct sky_copy *copy, enum observable observable);
