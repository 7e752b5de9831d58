#include "locate/orbit/orbit.h"

#include "util/utc.h"

static const struct {
    struct orbit_doubt at_epoch;
    struct orbit_doubt per_day;
    double fresh_for_s;
    double usable_for_s;
} kinds[] = {
    [ORBIT_ELEMENTS] = {{850, 400, 200}, {300, 45, 20}, 7 * SECONDS_PER_DAY, 120 * SECONDS_PER_DAY},
    [ORBIT_KEPLER] = {{3, 2, 2}, {700, 150, 300}, SECONDS_PER_DAY, 7 * SECONDS_PER_DAY},
    [ORBIT_GLONASS] = {{5, 3, 3}, {3000, 600, 800}, SECONDS_PER_DAY / 4, 2 * SECONDS_PER_DAY},
};

bool orbit_motion(const struct orbit *orbit, double utc_s, struct motion *motion)
{
    const double since_s = utc_s - orbit->epoch_utc_s;
    if (orbit->kind != ORBIT_ELEMENTS) {
        *motion = orbit->kind == ORBIT_KEPLER ? kepler_propagate(&orbit->kepler, since_s)
                                              : glonass_propagate(&orbit->glonass, since_s);
        return isfinite(dot(motion->position, motion->velocity));
    }
    const struct sgp4 model = sgp4_start(&orbit->elements);
    if (!sgp4_propagate(&model, since_s, motion)) {
        return false;
    }
    const double angle_rad = sidereal_angle_rad(utc_s);
    motion->position = turned_about_pole(motion->position, -angle_rad);
    motion->velocity =
        moved(turned_about_pole(motion->velocity, -angle_rad), earth_spin(motion->position), -1);
    return true;
}

struct orbit_doubt orbit_doubt_at(const struct orbit *orbit, double utc_s)
{
    const struct orbit_doubt *first = &kinds[orbit->kind].at_epoch;
    const struct orbit_doubt *growth = &kinds[orbit->kind].per_day;
    const double days = (utc_s - orbit->epoch_utc_s) / SECONDS_PER_DAY;
    return (struct orbit_doubt){hypot(first->along_m, days * growth->along_m),
                                hypot(first->in_plane_m, days * growth->in_plane_m),
                                hypot(first->across_m, days * growth->across_m)};
}

double orbit_fresh_for_s(enum orbit_kind kind)
{
    return kinds[kind].fresh_for_s;
}

double orbit_usable_for_s(enum orbit_kind kind)
{
    return kinds[kind].usable_for_s;
}

enum constellation constellation_of(double orbits_per_day, double eccentricity,
                                    double inclination_rad)
{
    static const struct {
        enum constellation constellation;
        double orbits_per_day, eccentricity, inclination_deg;
    } slots[] = {
        {CONSTELLATION_GALILEO, 1.7048, 0, 56},
        {CONSTELLATION_GALILEO, 1.8552, 0.16, 50}, /* the two that were launched astray */
        {CONSTELLATION_BEIDOU, 1.8623, 0, 55},
        {CONSTELLATION_GLONASS, 2.1310, 0, 64.8},
    };
    for (size_t i = 0; i < sizeof slots / sizeof *slots; i++) {
        /* Wide enough for one that drifts to its slot, and not for a spent rocket's graveyard. */
        if (fabs(orbits_per_day - slots[i].orbits_per_day) < 0.012 &&
            fabs(eccentricity - slots[i].eccentricity) < 0.04 &&
            fabs(inclination_rad / RAD_PER_DEG - slots[i].inclination_deg) < 5) {
            return slots[i].constellation;
        }
    }
    return CONSTELLATION_OTHER;
}
