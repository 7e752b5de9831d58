/* The true orbits are other elements through SGP4, and a beacon that moves is carried step by step.
 */
#include "tests/locate/trial.h"

#include "locate/path.h"

#include <stdio.h>

#define PERIOD_S 50.0
#define AXIS_M 29600e3
#define SENT_HZ 406.04e6
#define TRANSLATION_HZ 1138.05e6

enum { SATELLITES = 24, MOST_STATIONS = 4 };

static struct orbit nominal_orbit(int index)
{
    const int plane = index / 8;
    struct orbit orbit = {.constellation = CONSTELLATION_GALILEO, .epoch_utc_s = TRIAL_EPOCH_S};
    snprintf(orbit.name, sizeof orbit.name, "%02d", index % 100);
    orbit.elements =
        (struct element_set){.epoch_utc_s = TRIAL_EPOCH_S,
                             .elements = {.mean_motion = 1.704755 * 2 * M_PI / 1440,
                                          .eccentricity = 3e-4,
                                          .inclination = 56 * RAD_PER_DEG,
                                          .node = 120 * plane * RAD_PER_DEG,
                                          .anomaly = (45 * index + 15 * plane) * RAD_PER_DEG}};
    return orbit;
}

void nominal_orbits(struct orbits *orbits)
{
    for (int i = 0; i < SATELLITES; i++) {
        const struct orbit orbit = nominal_orbit(i);
        BUFFER_ADD(&orbits->list, &orbit);
    }
}

struct repeater {
    struct orbit orbit;
    double delay_s;
    double shift_hz;
};

struct observer {
    struct place place;
    double height_m;
    double clock_ahead_s;
    double crystal_hz;
};

struct world {
    struct repeater repeaters[SATELLITES];
    struct observer stations[MOST_STATIONS];
    struct place place;
    double height_m;
    struct offset velocity;
    double turn_rad; /* by about this much from burst to burst */
    double bob_m_per_s;
    double time_sigma_s;
    double ionosphere_m; /* overhead */
};

/* Fresh elements are off as those of Galileo were beside its broadcast orbits. Old ones have
 * drifted along their track, and the Sun's light has changed their shape. */
static struct repeater draw_repeater(int index, double age_s, struct synth_random *random)
{
    const double days = age_s / 86400;
    struct repeater repeater = {nominal_orbit(index), 0.7e-6 * synth_random_gaussian(random),
                                (synth_random_uniform(random, 0, 1) < 0.02 ? 3 : 0.25) *
                                    synth_random_gaussian(random)};
    struct elements *elements = &repeater.orbit.elements.elements;
    const double swing = hypot(400, 45 * days) / AXIS_M;
    const double perigee_turn = swing / elements->eccentricity * synth_random_gaussian(random);
    elements->eccentricity += swing * synth_random_gaussian(random);
    elements->perigee += perigee_turn;
    elements->anomaly +=
        hypot(900, 300 * days) / AXIS_M * synth_random_gaussian(random) - perigee_turn;
    elements->inclination += hypot(200, 20 * days) / AXIS_M * synth_random_gaussian(random);
    elements->node += hypot(200, 20 * days) / AXIS_M * synth_random_gaussian(random);
    return repeater;
}

static struct place draw_place(struct synth_random *random)
{
    const double latitude_deg = asin(synth_random_uniform(random, -1, 1)) / RAD_PER_DEG;
    return (struct place){latitude_deg, synth_random_uniform(random, -180, 180)};
}

static void draw_beacon(struct world *world, double speed_m_per_s, struct synth_random *random)
{
    if (isnan(speed_m_per_s)) {
        const double kind = synth_random_uniform(random, 0, 1);
        const double most_m_per_s = kind < 0.75 ? 0 : kind < 0.9 ? 1.5 : kind < 0.97 ? 15 : 240;
        speed_m_per_s = most_m_per_s * synth_random_uniform(random, 0.1, 1);
    }
    const double course_rad = synth_random_uniform(random, 0, 2 * M_PI);
    world->place = draw_place(random);
    world->velocity =
        (struct offset){speed_m_per_s * sin(course_rad), speed_m_per_s * cos(course_rad)};
    world->height_m = speed_m_per_s > 30  ? synth_random_uniform(random, 500, 11000)
                      : speed_m_per_s > 0 ? 0
                                          : -300 * log(synth_random_uniform(random, 1e-4, 1));
    const double unrest = fmax(synth_random_uniform(random, -0.4, 1), 0);
    world->turn_rad = 0.1 * unrest;
    world->bob_m_per_s = speed_m_per_s > 0 ? 0.3 * unrest : 0;
    world->time_sigma_s = synth_random_uniform(random, 0, 1) < 0.3 ? 0.15e-6 : 6e-6;
    world->ionosphere_m = synth_random_uniform(random, 20, 200);
}

/* The stations lie within 2000 km of the first. */
static void draw_stations(struct world *world, struct synth_random *random)
{
    const struct horizon first = horizon_at(draw_place(random));
    for (int i = 0; i < MOST_STATIONS; i++) {
        struct observer *station = &world->stations[i];
        const double east_m = synth_random_uniform(random, -1400e3, 1400e3);
        station->place = horizon_place(
            &first, (struct offset){east_m, synth_random_uniform(random, -1400e3, 1400e3)});
        station->height_m = -400 * log(synth_random_uniform(random, 1e-3, 1));
        station->clock_ahead_s =
            (synth_random_uniform(random, 0, 1) < 0.03 ? 4 : 0.3) * synth_random_gaussian(random);
        station->crystal_hz = synth_random_uniform(random, -1500, 1500);
    }
}

static bool relay(const struct world *world, const struct observer *station,
                  const struct repeater *repeater, double utc_s, struct vector velocity,
                  struct arrival_of_copy *arrival)
{
    const struct horizon beacon = horizon_at(world->place);
    const struct horizon ground = horizon_at(station->place);
    struct motion motion;
    orbit_motion(&repeater->orbit, utc_s + 0.08, &motion);
    struct leg up =
        leg_between(moved(beacon.origin, beacon.up, world->height_m), beacon.up, &motion);
    const struct leg down =
        leg_between(moved(ground.origin, ground.up, station->height_m), ground.up, &motion);
    up.range_rate_m_per_s -= dot(up.direction, velocity);
    up.range_m += world->ionosphere_m / sqrt(0.1 + 0.9 * pow(up.sin_elevation, 2));
    *arrival = path_arrival(&up, &down, SENT_HZ, TRANSLATION_HZ + repeater->shift_hz);
    arrival->delay_s += repeater->delay_s;
    return up.sin_elevation > sin(5 * RAD_PER_DEG) && down.sin_elevation > sin(10 * RAD_PER_DEG);
}

/* Each station hears a run of the satellites of its own. */
static struct sky_reception hear(const struct world *world, unsigned index, double utc_s,
                                 struct vector velocity, const struct sky_scenario *scenario,
                                 struct synth_random *random)
{
    const struct observer *station = &world->stations[index];
    struct sky_reception reception = {.station = index,
                                      .place = station->place,
                                      .utc_s = utc_s + 0.16 + station->clock_ahead_s,
                                      .utc_uncertainty_s = NAN,
                                      .constellation = CONSTELLATION_GALILEO,
                                      .translation_hz = TRANSLATION_HZ,
                                      .sent_hz = SENT_HZ + station->crystal_hz};
    for (unsigned i = 0; i < SATELLITES && reception.copy_count < scenario->most_copies; i++) {
        struct arrival_of_copy arrival;
        if (relay(world, station, &world->repeaters[(7 * i + 11 * index) % SATELLITES], utc_s,
                  velocity, &arrival)) {
            struct sky_copy *copy = &reception.copies[reception.copy_count++];
            *copy = (struct sky_copy){arrival.delay_s, arrival.frequency_hz + station->crystal_hz,
                                      world->time_sigma_s, 0.03};
            copy->delay_s += hypot(copy->time_sigma_s, 0.1e-6) * synth_random_gaussian(random);
            copy->frequency_hz += 0.09 * synth_random_gaussian(random);
        }
    }
    return reception;
}

static void add_false_copy(struct sky_reception *reception, struct synth_random *random)
{
    struct sky_copy *displaced =
        &reception->copies[synth_random_integer(random, 0, (uint32_t)reception->copy_count - 1)];
    reception->copies[reception->copy_count++] = *displaced;
    displaced->delay_s += synth_random_uniform(random, -0.02, 0.02);
    displaced->frequency_hz += synth_random_uniform(random, -3e3, 3e3);
}

static struct vector travel(struct world *world, struct synth_random *random)
{
    const struct offset old = world->velocity;
    const struct horizon from = horizon_at(world->place);
    const double turn_rad = world->turn_rad * synth_random_gaussian(random);
    world->place =
        horizon_place(&from, (struct offset){PERIOD_S * old.east_m, PERIOD_S * old.north_m});
    world->velocity = (struct offset){old.east_m * cos(turn_rad) - old.north_m * sin(turn_rad),
                                      old.east_m * sin(turn_rad) + old.north_m * cos(turn_rad)};
    const struct horizon to = horizon_at(world->place);
    return moved(moved(scaled(to.east, world->velocity.east_m), to.north, world->velocity.north_m),
                 to.up, world->bob_m_per_s * synth_random_gaussian(random));
}

/* False if some station hears too few copies. */
static bool play(const struct sky_scenario *scenario, struct trial *trial,
                 struct synth_random *random)
{
    struct world world;
    for (int i = 0; i < SATELLITES; i++) {
        world.repeaters[i] = draw_repeater(i, scenario->orbit_age_s, random);
    }
    draw_stations(&world, random);
    draw_beacon(&world, scenario->speed_m_per_s, random);
    const double start_s =
        TRIAL_EPOCH_S + scenario->orbit_age_s + synth_random_uniform(random, 0, 86400);
    for (unsigned burst = 0; burst < scenario->bursts; burst++) {
        const struct vector velocity = travel(&world, random);
        for (unsigned station = 0; station == 0 || station < scenario->stations; station++) {
            struct sky_reception reception =
                hear(&world, station, start_s + burst * PERIOD_S, velocity, scenario, random);
            if (reception.copy_count < scenario->least_copies) {
                return false;
            }
            if (synth_random_uniform(random, 0, 1) < scenario->false_share) {
                add_false_copy(&reception, random);
            }
            reception.utc_s += scenario->clock_ahead_s;
            BUFFER_ADD(&trial->evidence.relayed, &reception);
        }
    }
    trial->truth = world.place;
    return true;
}

struct trial sky_trial(const struct sky_scenario *scenario, struct synth_random *random)
{
    struct trial trial = {.truth = PLACE_UNKNOWN};
    nominal_orbits(&trial.orbits);
    while (!play(scenario, &trial, random)) {
        buffer_clear(&trial.evidence.relayed);
    }
    return trial;
}
