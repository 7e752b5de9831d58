#include "locate/earth.h"

#define ECCENTRICITY_SQUARED (FLATTENING * (2 - FLATTENING))
#define J2000_UTC_S 946728000.0
#define CENTURY_S (36525 * 86400.0)

struct vector turned_about_pole(struct vector a, double angle_rad)
{
    const double cosine = cos(angle_rad);
    const double sine = sin(angle_rad);
    return (struct vector){cosine * a.x - sine * a.y, sine * a.x + cosine * a.y, a.z};
}

double sidereal_angle_rad(double utc_s)
{
    const double since_s = utc_s - J2000_UTC_S;
    const double t = since_s / CENTURY_S;
    const double sidereal_s =
        67310.54841 + since_s + t * (8640184.812866 + t * (0.093104 - t * 6.2e-6));
    return remainder(sidereal_s, 86400) * (2 * M_PI / 86400);
}

struct horizon horizon_at(struct place place)
{
    const double sin_north = sin(place.latitude_deg * RAD_PER_DEG);
    const double cos_north = cos(place.latitude_deg * RAD_PER_DEG);
    const double sin_east = sin(place.longitude_deg * RAD_PER_DEG);
    const double cos_east = cos(place.longitude_deg * RAD_PER_DEG);
    struct horizon horizon = {.east = {-sin_east, cos_east, 0},
                              .up = {cos_north * cos_east, cos_north * sin_east, sin_north}};
    horizon.north = cross(horizon.up, horizon.east);
    horizon.origin = scaled(horizon.up, EQUATOR_RADIUS_M /
                                            sqrt(1 - ECCENTRICITY_SQUARED * sin_north * sin_north));
    horizon.origin.z *= 1 - ECCENTRICITY_SQUARED;
    return horizon;
}

/* Exact on the ellipsoid, and 3 m off for each kilometre above it. */
struct place place_under(struct vector position)
{
    const double from_axis_m = hypot(position.x, position.y);
    return (struct place){atan2(position.z, (1 - ECCENTRICITY_SQUARED) * from_axis_m) / RAD_PER_DEG,
                          atan2(position.y, position.x) / RAD_PER_DEG};
}

struct offset horizon_offset(const struct horizon *horizon, struct place place)
{
    const struct vector way = moved(horizon_at(place).origin, horizon->origin, -1);
    return (struct offset){dot(way, horizon->east), dot(way, horizon->north)};
}

struct place horizon_place(const struct horizon *horizon, struct offset offset)
{
    const double drop_m =
        (pow(offset.east_m, 2) + pow(offset.north_m, 2)) / (2 * EARTH_MEAN_RADIUS_M);
    const struct vector level =
        moved(moved(horizon->origin, horizon->east, offset.east_m), horizon->north, offset.north_m);
    return place_under(moved(level, horizon->up, -fmin(drop_m, EARTH_MEAN_RADIUS_M)));
}
