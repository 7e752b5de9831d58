/* Simulated beacons, with errors that are made in the world and not in the estimators' models. */
#pragma once

#include "locate/locate.h"
#include "synth/random.h"

#define TRIAL_EPOCH_S 1767268800.0 /* 2026-01-01T12:00Z */

struct trial {
    struct evidence evidence;
    struct orbits orbits;
    struct place truth; /* at the latest burst */
};

void trial_free(struct trial *trial);

/* NAN if the location has no place. */
double trial_error_m(const struct trial *trial, const struct location *location);

bool area_holds(const struct location *location, struct place place);

struct sky_scenario {
    unsigned bursts;
    unsigned least_copies, most_copies; /* of each, at each station */
    unsigned stations;                  /* 0 is 1 */
    double speed_m_per_s;               /* NAN: most are at rest, and some drift, sail or fly */
    double false_share;                 /* of the bursts, which have one copy more */
    double orbit_age_s;
    double clock_ahead_s; /* of every station */
};

/* 24 satellites in Galileo's pattern, whose epoch is TRIAL_EPOCH_S. */
void nominal_orbits(struct orbits *orbits);

struct trial sky_trial(const struct sky_scenario *scenario, struct synth_random *random);

struct ground_scenario {
    unsigned masts, cars, bearings;
};

struct trial ground_trial(const struct ground_scenario *scenario, struct synth_random *random);

struct tally {
    unsigned trials, located, held, held_by_area, wild, moving;
    double median_m, ninety_m, radius_m; /* the last is the median too */
    double mean_s, longest_s;            /* of CPU time */
};

/* One of the scenarios is NULL. */
struct tally run_trials(const struct sky_scenario *sky, const struct ground_scenario *ground,
                        unsigned count, uint64_t seed);
