#include "locate/orbit/broadcast.h"

#define J2 1.08262575e-3
/* Of Runge and Kutta's method. Its own error is then under 10 m in a day. */
#define LONGEST_STEP_S 120.0
/* The Sun's and the Moon's pull turns with the orbit, so the one given holds for about this long.
 */
#define PULL_HOLDS_S 3600.0

static double harmonic_at(struct harmonic harmonic, double angle)
{
    return harmonic.cosine * cos(2 * angle) + harmonic.sine * sin(2 * angle);
}

static struct vector kepler_position(const struct kepler_orbit *orbit, double since_epoch_s)
{
    struct elements now = orbit->elements;
    elements_add(&now, &orbit->rates, since_epoch_s);
    const double e = now.eccentricity;
    const double anomaly = eccentric_anomaly(now.anomaly, e);
    const double u = now.perigee + atan2(sqrt(1 - e * e) * sin(anomaly), cos(anomaly) - e);
    return scaled(orbit_direction(now.node, now.inclination + harmonic_at(orbit->inclination, u),
                                  u + harmonic_at(orbit->latitude, u)),
                  orbit->axis_m * (1 - e * cos(anomaly)) + harmonic_at(orbit->radius, u));
}

/* The way that it goes in one second is its velocity to a few micrometres a second. */
struct motion kepler_propagate(const struct kepler_orbit *orbit, double since_epoch_s)
{
    return (struct motion){kepler_position(orbit, since_epoch_s),
                           moved(kepler_position(orbit, since_epoch_s + 0.5),
                                 kepler_position(orbit, since_epoch_s - 0.5), -1)};
}

struct vector earth_fixed_acceleration(const struct motion *motion)
{
    const struct vector r = motion->position;
    const double r2 = dot(r, r);
    const double central = -EARTH_GRAVITY_M3_PER_S2 / (r2 * sqrt(r2));
    const double oblate = 1.5 * J2 * EQUATOR_RADIUS_M * EQUATOR_RADIUS_M / r2;
    struct vector gravity = scaled(r, central * (1 + oblate * (1 - 5 * r.z * r.z / r2)));
    gravity.z += 2 * central * oblate * r.z;
    return moved(gravity, earth_spin(moved(earth_spin(r), motion->velocity, 2)), -1);
}

static struct motion rate_of(struct motion motion, struct vector pull)
{
    return (struct motion){motion.velocity, moved(earth_fixed_acceleration(&motion), pull, 1)};
}

struct motion glonass_propagate(const struct glonass_orbit *orbit, double since_epoch_s)
{
    const long steps = (long)(fabs(since_epoch_s) / LONGEST_STEP_S) + 1;
    const double step_s = since_epoch_s / (double)steps;
    struct motion now = orbit->motion;
    for (long i = 0; i < steps; i++) {
        const struct vector pull =
            scaled(orbit->lunisolar_pull, fabs((double)i * step_s) < PULL_HOLDS_S);
        const struct motion k1 = rate_of(now, pull);
        const struct motion k2 = rate_of(motion_moved(now, k1, step_s / 2), pull);
        const struct motion k3 = rate_of(motion_moved(now, k2, step_s / 2), pull);
        const struct motion k4 = rate_of(motion_moved(now, k3, step_s), pull);
        now = motion_moved(now, motion_moved(motion_moved(k1, k4, 1), motion_moved(k2, k3, 1), 2),
                           step_s / 6);
    }
    return now;
}
