/* The way from a beacon through a satellite to a station. */
#pragma once

#include "locate/earth.h"

/* From a point on the ground to a satellite. */
struct leg {
    struct vector direction; /* of unit length */
    double range_m;
    double range_rate_m_per_s;
    double sin_elevation;
};

/* The Earth turns while the signal flies, which lengthens a leg by up to 40 m or shortens it. That
 * is far less than the ionosphere does, and is left out. */
static inline struct leg leg_between(struct vector ground, struct vector up,
                                     const struct motion *satellite)
{
    const struct vector way = moved(satellite->position, ground, -1);
    const double range_m = length_of(way);
    const struct vector direction = scaled(way, 1 / range_m);
    return (struct leg){direction, range_m, dot(direction, satellite->velocity),
                        dot(direction, up)};
}

struct arrival_of_copy {
    double delay_s;
    double frequency_hz;
};

/* A repeater adds `translation_hz` to what it hears. */
static inline struct arrival_of_copy path_arrival(const struct leg *up, const struct leg *down,
                                                  double sent_hz, double translation_hz)
{
    const double relayed_hz =
        sent_hz * (1 - up->range_rate_m_per_s / LIGHT_M_PER_S) + translation_hz;
    return (struct arrival_of_copy){(up->range_m + down->range_m) / LIGHT_M_PER_S,
                                    relayed_hz * (1 - down->range_rate_m_per_s / LIGHT_M_PER_S)};
}
