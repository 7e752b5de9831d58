#include "util/geo.h"

#define POLAR_RADIUS_M (EQUATOR_RADIUS_M * (1 - FLATTENING))

/* Points that are nearly opposite never converge; the last estimate is then within 1 %. */
enum { MAX_ITERATIONS = 50 };

/* The geodesic, as a great circle on Vincenty's auxiliary sphere. */
struct arc {
    double angle_rad;
    double azimuth_rad;
    double sin_equator_azimuth;
    double cos_twice_middle; /* of the angle from the equator to the arc's middle */
};

static struct arc great_circle(double latitude1_rad, double latitude2_rad, double longitude_rad)
{
    const double sin1 = sin(latitude1_rad);
    const double cos1 = cos(latitude1_rad);
    const double sin2 = sin(latitude2_rad);
    const double cos2 = cos(latitude2_rad);
    const double east = cos2 * sin(longitude_rad);
    const double north = cos1 * sin2 - sin1 * cos2 * cos(longitude_rad);
    struct arc arc = {
        .angle_rad = atan2(hypot(east, north), sin1 * sin2 + cos1 * cos2 * cos(longitude_rad)),
        .azimuth_rad = atan2(east, north),
    };
    arc.sin_equator_azimuth = cos1 * sin(arc.azimuth_rad);
    const double cos_squared = 1 - pow(arc.sin_equator_azimuth, 2);
    arc.cos_twice_middle =
        cos_squared > 1e-12 ? cos(arc.angle_rad) - 2 * sin1 * sin2 / cos_squared : 0;
    return arc;
}

/* How much further round the sphere the arc goes than the geodesic does round the ellipsoid. */
static double longitude_excess_rad(const struct arc *arc)
{
    const double cos_squared = 1 - pow(arc->sin_equator_azimuth, 2);
    const double c = FLATTENING / 16 * cos_squared * (4 + FLATTENING * (4 - 3 * cos_squared));
    const double m = arc->cos_twice_middle;
    const double series = m + c * cos(arc->angle_rad) * (2 * m * m - 1);
    return (1 - c) * FLATTENING * arc->sin_equator_azimuth *
           (arc->angle_rad + c * sin(arc->angle_rad) * series);
}

static double length_m(const struct arc *arc)
{
    const double u2 =
        (1 - pow(arc->sin_equator_azimuth, 2)) * (pow(EQUATOR_RADIUS_M / POLAR_RADIUS_M, 2) - 1);
    const double a = 1 + u2 / 256 * (64 + u2 * (5 * u2 - 12));
    const double b = u2 / 512 * (128 + u2 * (37 * u2 - 64));
    const double m = arc->cos_twice_middle;
    const double series = m + b / 4 * cos(arc->angle_rad) * (2 * m * m - 1);
    return POLAR_RADIUS_M * a * (arc->angle_rad - b * sin(arc->angle_rad) * series);
}

static double reduced_latitude_rad(struct place place)
{
    return atan((1 - FLATTENING) * tan(place.latitude_deg * RAD_PER_DEG));
}

struct course course_between(struct place from, struct place to)
{
    const double latitude1_rad = reduced_latitude_rad(from);
    const double latitude2_rad = reduced_latitude_rad(to);
    const double longitude_rad =
        remainder(to.longitude_deg - from.longitude_deg, 360) * RAD_PER_DEG;
    if (isnan(latitude1_rad + latitude2_rad + longitude_rad)) {
        return (struct course){NAN, NAN};
    }
    struct arc arc;
    double excess_rad = 0;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        arc = great_circle(latitude1_rad, latitude2_rad, longitude_rad + excess_rad);
        const double previous_rad = excess_rad;
        excess_rad = longitude_excess_rad(&arc);
        if (fabs(excess_rad - previous_rad) < 1e-12) {
            break;
        }
    }
    const double distance_m = length_m(&arc);
    const double bearing_deg = fmod(arc.azimuth_rad / RAD_PER_DEG + 360, 360);
    return (struct course){distance_m, distance_m > 1e-3 ? bearing_deg : NAN};
}

struct place place_between(struct place from, struct place to, double share)
{
    const double east_deg = remainder(to.longitude_deg - from.longitude_deg, 360);
    return (struct place){.latitude_deg =
                              from.latitude_deg + share * (to.latitude_deg - from.latitude_deg),
                          .longitude_deg = remainder(from.longitude_deg + share * east_deg, 360)};
}

void place_format_minutes(struct buffer *buffer, struct place place)
{
    /* Rounded first, so that 59.9996 minutes carries into the degrees. */
    const double north_min = round(fabs(place.latitude_deg) * 60e3) / 1e3;
    const double east_min = round(fabs(place.longitude_deg) * 60e3) / 1e3;
    buffer_printf(buffer, "%02.0f %06.3f'%c %03.0f %06.3f'%c", floor(north_min / 60),
                  fmod(north_min, 60), place.latitude_deg < 0 ? 'S' : 'N', floor(east_min / 60),
                  fmod(east_min, 60), place.longitude_deg < 0 ? 'W' : 'E');
}

double round_bearing(double bearing_deg, double step_deg)
{
    return fmod(round(bearing_deg / step_deg), round(360 / step_deg)) * step_deg;
}
