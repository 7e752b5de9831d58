#include "locate/sky/sight.h"

/* A station on a hill sees a little under the horizon. */
#define LOWEST_STATION_SINE (-0.02)

struct matching matching_none(void)
{
    struct matching matching;
    for (size_t i = 0; i < SKY_MAX_COPIES; i++) {
        matching.satellites[i] = UNMATCHED;
    }
    return matching;
}

bool matching_has_any(const struct matching *matching)
{
    bool has_any = false;
    for (size_t i = 0; i < SKY_MAX_COPIES; i++) {
        has_any |= matching->satellites[i] != UNMATCHED;
    }
    return has_any;
}

/* The free motions near a circular orbit, after Clohessy and Wiltshire, as seen from the stars
 * (docs/locating-methods.md, "Orbits"). */
static void fill_errors(struct seen_satellite *seen, double utc_s, double since_epoch_s)
{
    const struct vector position = seen->motion.position;
    const struct vector pole =
        cross(position, moved(seen->motion.velocity, earth_spin(position), 1));
    const struct vector out = scaled(position, 1 / length_of(position));
    const struct vector across = scaled(pole, 1 / length_of(pole));
    const struct vector along = cross(across, out);
    const double n = length_of(pole) / dot(position, position);
    const struct orbit_doubt doubt = orbit_doubt_at(seen->orbit, utc_s);
    struct motion *errors = seen->errors;
    errors[0] = (struct motion){scaled(along, doubt.along_m), scaled(out, -n * doubt.along_m)};
    for (int phase = 0; phase < 2; phase++) {
        const double cosine = cos(n * since_epoch_s - phase * M_PI_2);
        const double sine = sin(n * since_epoch_s - phase * M_PI_2);
        errors[1 + phase] =
            (struct motion){scaled(moved(scaled(out, cosine), along, -2 * sine), doubt.in_plane_m),
                            scaled(moved(scaled(out, sine), along, -cosine), n * doubt.in_plane_m)};
        errors[3 + phase] = (struct motion){scaled(across, cosine * doubt.across_m),
                                            scaled(across, -n * sine * doubt.across_m)};
    }
    for (size_t i = 0; i < ORBIT_ERRORS; i++) {
        errors[i].velocity = moved(errors[i].velocity, earth_spin(errors[i].position), -1);
    }
}

bool sight_fill(struct sight *sight, const struct orbits *orbits,
                const struct sky_reception *reception, double epoch_utc_s)
{
    struct fleet fleet;
    orbits_fleet(orbits, reception->constellation, reception->utc_s, &fleet);
    sight->reception = reception;
    sight->station = horizon_at(reception->place);
    sight->count = 0;
    const struct horizon *station = &sight->station;
    for (size_t i = 0; i < fleet.count && sight->count < SIGHT_MAX_SATELLITES; i++) {
        const struct motion *now = &fleet.members[i].motion;
        const struct leg leg = leg_between(station->origin, station->up, now);
        if (leg.sin_elevation < LOWEST_STATION_SINE) {
            continue;
        }
        struct seen_satellite *seen = &sight->satellites[sight->count++];
        seen->orbit = fleet.members[i].orbit;
        seen->rate = (struct motion){now->velocity, earth_fixed_acceleration(now)};
        seen->motion = motion_moved(*now, seen->rate, -leg.range_m / LIGHT_M_PER_S);
        seen->down = leg_between(station->origin, station->up, &seen->motion);
        fill_errors(seen, reception->utc_s, reception->utc_s - epoch_utc_s);
    }
    return fleet.count > 0;
}
