/* Points and velocities in the frame that turns with the Earth, in metres and seconds. */
#pragma once

#include "util/geo.h"

#define LIGHT_M_PER_S 299792458.0
#define EARTH_TURN_RAD_PER_S 7.292115e-5
#define EARTH_GRAVITY_M3_PER_S2 3.986004418e14
#define EARTH_MEAN_RADIUS_M 6371e3

struct vector {
    double x, y, z;
};

struct motion {
    struct vector position;
    struct vector velocity;
};

static inline struct vector scaled(struct vector a, double factor)
{
    return (struct vector){factor * a.x, factor * a.y, factor * a.z};
}

/* a + factor b */
static inline struct vector moved(struct vector a, struct vector b, double factor)
{
    return (struct vector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline struct motion motion_moved(struct motion a, struct motion b, double factor)
{
    return (struct motion){moved(a.position, b.position, factor),
                           moved(a.velocity, b.velocity, factor)};
}

static inline double dot(struct vector a, struct vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vector cross(struct vector a, struct vector b)
{
    return (struct vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double length_of(struct vector a)
{
    return sqrt(dot(a, a));
}

static inline double distance_between(struct vector a, struct vector b)
{
    return length_of(moved(a, b, -1));
}

/* How fast a point that is fixed to the Earth moves through space. */
static inline struct vector earth_spin(struct vector position)
{
    return cross((struct vector){0, 0, EARTH_TURN_RAD_PER_S}, position);
}

/* Anticlockwise, seen from the north. */
struct vector turned_about_pole(struct vector a, double angle_rad);

/* From the equinox to Greenwich, by the IAU's formula of 1982. UTC stands in for UT1. */
double sidereal_angle_rad(double utc_s);

/* A place on the WGS 84 ellipsoid, and its level plane. */
struct horizon {
    struct vector origin;
    struct vector east, north, up;
};

struct horizon horizon_at(struct place place);

/* For a point within some kilometres of the ground. */
struct place place_under(struct vector position);

/* A point of that plane. The ground is projected straight onto it, which shortens 200 km by 30 m.
 */
struct offset {
    double east_m, north_m;
};

struct offset horizon_offset(const struct horizon *horizon, struct place place);
struct place horizon_place(const struct horizon *horizon, struct offset offset);

static inline double offsets_apart_m(struct offset a, struct offset b)
{
    const double east_m = a.east_m - b.east_m;
    const double north_m = a.north_m - b.north_m;
    return sqrt(east_m * east_m + north_m * north_m);
}
