/* A Gaussian over all the unknowns of one beacon's copies, which a Kalman filter takes from the
 * latest burst back to the first. */
#pragma once

#include "locate/sky/model.h"

/* Room for 16 satellites and 6 stations, or for fewer of one and more of the other. */
enum { MAX_UNKNOWNS = COMMON_UNKNOWNS + 16 * SATELLITE_UNKNOWNS + 6 * STATION_UNKNOWNS };

/* The covariance of a place. */
struct spread {
    double east_m2, north_m2, cross_m2;
};

struct belief {
    size_t count;
    double mean[MAX_UNKNOWNS];
    double covariance[MAX_UNKNOWNS][MAX_UNKNOWNS];

    size_t owner_count; /* of the stations and satellites that have unknowns in it */
    struct owner {
        uint64_t key;
        size_t first;
    } owners[MAX_UNKNOWNS / STATION_UNKNOWNS];
};

void belief_begin(struct belief *belief, const struct regime *regime, struct spread place);

/* Goes back to an earlier burst. */
void belief_go_back(struct belief *belief, const struct regime *regime, double seconds);

/* Where in the belief the unknowns of a row are. */
struct columns {
    size_t of[ROW_LENGTH];
};

/* Adds those that it does not have yet. Returns false if there is no room. */
bool belief_columns(struct belief *belief, const struct sight *sight, size_t satellite,
                    struct columns *columns);

/* The difference of a copy's two measurements from what was expected, and its covariance. */
struct surprise {
    double values[OBSERVABLES];
    double covariance[OBSERVABLES][OBSERVABLES];
};

double surprise_chi_squared(const struct surprise *surprise);
double surprise_log_density(const struct surprise *surprise);

struct surprise belief_surprise(const struct belief *belief, const struct row rows[OBSERVABLES],
                                const struct columns *columns, const struct sky_copy *copy);

/* The first copy of a reception only tells its epoch and its carrier. */
void belief_anchor(struct belief *belief, const struct row rows[OBSERVABLES],
                   const struct columns *columns, const struct sky_copy *copy);

void belief_update(struct belief *belief, const struct row rows[OBSERVABLES],
                   const struct columns *columns, const struct sky_copy *copy);
