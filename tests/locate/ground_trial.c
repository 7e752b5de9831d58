/* Shadows are a sum of waves of many lengths, a car's bursts fade by Rayleigh's law in two
 * branches, and a bearing's error has tails. Cars set out from anywhere, and only roughly towards
 * the beacon. */
#include "tests/locate/trial.h"

#define HALF_SIDE_M 20e3
#define STEP_M 700.0

enum { WAVES = 48, BURSTS = 20, MOST_CARS = 4 };

struct land {
    struct horizon origin;
    struct offset beacon;
    double dbhz_at_1_km;
    double exponent;
    struct offset wave_numbers[WAVES];
    double phases[WAVES];
};

static struct offset draw_offset(double half_side_m, struct synth_random *random)
{
    const double east_m = synth_random_uniform(random, -half_side_m, half_side_m);
    return (struct offset){east_m, synth_random_uniform(random, -half_side_m, half_side_m)};
}

static void draw_land(struct land *land, struct synth_random *random)
{
    const double latitude_deg = synth_random_uniform(random, -75, 75);
    land->origin =
        horizon_at((struct place){latitude_deg, synth_random_uniform(random, -180, 180)});
    /* How well the searchers have guessed differs from search to search. */
    const double guess_m = synth_random_uniform(random, 5e3, 35e3);
    const double range_m = guess_m * sqrt(-2 * log(synth_random_uniform(random, 1e-6, 1)));
    const double angle_rad = synth_random_uniform(random, 0, 2 * M_PI);
    land->beacon = (struct offset){range_m * sin(angle_rad), range_m * cos(angle_rad)};
    land->dbhz_at_1_km = synth_random_uniform(random, 74, 102);
    land->dbhz_at_1_km -=
        synth_random_uniform(random, 0, 1) < 0.15 ? synth_random_uniform(random, 15, 40) : 0;
    land->exponent = synth_random_uniform(random, 2.6, 4.2);
    for (int i = 0; i < WAVES; i++) {
        const double number = exp(synth_random_uniform(random, log(1 / 4000.0), log(1 / 150.0)));
        const double way_rad = synth_random_uniform(random, 0, 2 * M_PI);
        land->wave_numbers[i] = (struct offset){number * sin(way_rad), number * cos(way_rad)};
        land->phases[i] = synth_random_uniform(random, 0, 2 * M_PI);
    }
}

/* Returns whether it was heard. */
static bool listen_at(const struct land *land, struct ground_level level, struct offset at,
                      double gain_db, struct trial *trial)
{
    level.place = horizon_place(&land->origin, at);
    level.cn0_dbhz = land->dbhz_at_1_km + gain_db -
                     10 * land->exponent * log10(offsets_apart_m(at, land->beacon) / 1e3 + 0.03);
    for (int i = 0; i < WAVES; i++) {
        const struct offset number = land->wave_numbers[i];
        level.cn0_dbhz +=
            7.5 * sqrt(2.0 / WAVES) *
            cos(number.east_m * at.east_m + number.north_m * at.north_m + land->phases[i]);
    }
    level.kind = level.cn0_dbhz < 30   ? LEVEL_UNHEARD
                 : level.cn0_dbhz > 95 ? LEVEL_AT_LEAST
                                       : LEVEL_MEASURED;
    level.cn0_dbhz = level.kind == LEVEL_UNHEARD ? NAN : fmin(level.cn0_dbhz, 95);
    BUFFER_ADD(&trial->evidence.levels, &level);
    return level.kind != LEVEL_UNHEARD;
}

/* Returns how many of its bursts the car heard, and adds their places. */
static unsigned drive(const struct land *land, uint64_t station, struct offset *heard_at,
                      struct trial *trial, struct synth_random *random)
{
    const struct ground_level level = {.station = station, .is_mobile = true, .bursts = 1};
    const double gain_db = 4 * synth_random_gaussian(random);
    struct offset at = draw_offset(HALF_SIDE_M, random);
    double heading_rad = atan2(land->beacon.east_m - at.east_m, land->beacon.north_m - at.north_m) +
                         1.2 * synth_random_gaussian(random);
    unsigned count = 0;
    for (int i = 0; i < BURSTS; i++) {
        heading_rad += 0.4 * synth_random_gaussian(random);
        at = (struct offset){at.east_m + STEP_M * sin(heading_rad),
                             at.north_m + STEP_M * cos(heading_rad)};
        const double branch = -log(synth_random_uniform(random, 1e-9, 1));
        const double fade_db =
            10 * log10((branch - log(synth_random_uniform(random, 1e-9, 1))) / 2);
        if (listen_at(land, level, at, gain_db + fade_db, trial)) {
            heard_at[count++] = at;
        }
    }
    return count;
}

static void take_bearing(const struct land *land, struct offset at, struct trial *trial,
                         struct synth_random *random)
{
    struct ground_bearing bearing = {.from = horizon_place(&land->origin, at),
                                     .sigma_deg = USUAL_BEARING_SIGMA_DEG};
    const double kind = synth_random_uniform(random, 0, 1);
    const double error_deg = kind < 0.15 ? synth_random_uniform(random, -180, 180)
                                         : (kind < 0.3 ? 13 : 7) * synth_random_gaussian(random);
    bearing.bearing_deg = course_between(bearing.from, trial->truth).bearing_deg + error_deg;
    BUFFER_ADD(&trial->evidence.bearings, &bearing);
}

/* False if nobody heard it. */
static bool play(const struct ground_scenario *scenario, struct trial *trial,
                 struct synth_random *random)
{
    struct land land;
    draw_land(&land, random);
    trial->truth = horizon_place(&land.origin, land.beacon);
    struct offset heard_at[MOST_CARS * BURSTS];
    unsigned heard_count = 0;
    bool is_heard = false;
    for (unsigned i = 0; i < scenario->masts; i++) {
        const struct offset at = draw_offset(HALF_SIDE_M, random);
        is_heard |=
            listen_at(&land, (struct ground_level){.station = MOST_CARS + i, .bursts = BURSTS}, at,
                      synth_random_uniform(random, -4, 16), trial);
    }
    for (unsigned i = 0; i < scenario->cars && i < MOST_CARS; i++) {
        heard_count += drive(&land, i, heard_at + heard_count, trial, random);
    }
    for (unsigned i = 0; i < scenario->bearings && heard_count > 0; i++) {
        take_bearing(&land, heard_at[synth_random_integer(random, 0, heard_count - 1)], trial,
                     random);
    }
    return heard_count > 0 || (is_heard && scenario->bearings == 0);
}

struct trial ground_trial(const struct ground_scenario *scenario, struct synth_random *random)
{
    struct trial trial = {.truth = PLACE_UNKNOWN};
    while (!play(scenario, &trial, random)) {
        buffer_clear(&trial.evidence.levels);
    }
    return trial;
}
