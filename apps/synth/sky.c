/* A burst as it comes down from each satellite that both its beacon and the station see. */
#include "apps/synth/recipe.h"

#include <stdlib.h>

/* The frequency is all but straight over this time, so a difference across it gives the drift. */
#define DRIFT_STEP_S 1.0

/* One burst, and what all of its copies share. */
struct sending {
    const struct recipe *recipe;
    const struct voyage *voyage;
    const struct synth_burst *burst;
    double clock_ratio; /* seconds of the capture in a true one */
    double middle_s;    /* when its middle leaves the beacon, in true seconds from the start */
    struct terminal station;
};

struct relayed_path {
    struct flight before, middle, after; /* half of DRIFT_STEP_S apart */
};

static bool fly(const struct sending *sending, const struct orbit *orbit, double after_s,
                struct flight *flight)
{
    const double time_s = sending->middle_s + after_s;
    const struct terminal beacon = voyage_terminal(sending->voyage, time_s);
    return flight_through(orbit, &beacon, &sending->station,
                          sending->recipe->capture.start_utc_s + time_s, flight);
}

static bool find_path(const struct sending *sending, const struct orbit *orbit,
                      struct relayed_path *path)
{
    return fly(sending, orbit, 0, &path->middle) &&
           fmin(path->middle.up.sin_elevation, path->middle.down.sin_elevation) >=
               sin(RELAY_MASK_DEG * RAD_PER_DEG) &&
           fly(sending, orbit, -DRIFT_STEP_S / 2, &path->before) &&
           fly(sending, orbit, DRIFT_STEP_S / 2, &path->after);
}

static int highest_first(const void *a, const void *b)
{
    const double first = ((const struct relayed_path *)a)->middle.down.sin_elevation;
    const double second = ((const struct relayed_path *)b)->middle.down.sin_elevation;
    return (first < second) - (first > second);
}

/* The burst's frequency is that on the downlink of a satellite at rest. */
static struct arrival_of_copy arrive(const struct sending *sending, const struct flight *flight)
{
    const double translation_hz = satellite_band_hz(sending->recipe->satellite) - BAND_CENTER_HZ;
    return path_arrival(&flight->up, &flight->down, sending->burst->frequency_hz - translation_hz,
                        translation_hz);
}

/* Against a satellite overhead: the power falls with the square of the range. The satellite's
 * distance from the Earth's centre is by the law of cosines. */
static double spreading_db(const struct leg *leg)
{
    const double earth_m = EARTH_MEAN_RADIUS_M;
    const double radius_m = sqrt(earth_m * earth_m + leg->range_m * leg->range_m +
                                 2 * earth_m * leg->range_m * leg->sin_elevation);
    return 20 * log10((radius_m - earth_m) / leg->range_m);
}

static struct synth_burst copy_by(const struct sending *sending, const struct relayed_path *path)
{
    const struct flight *flight = &path->middle;
    const struct synth_burst *burst = sending->burst;
    const struct arrival_of_copy arrival = arrive(sending, flight);
    /* Bits are slowed as a carrier of 1 Hz would be, with no translation. */
    const double rate_ratio = path_arrival(&flight->up, &flight->down, 1, 0).frequency_hz;
    struct synth_burst copy = *burst;
    copy.fgb.bit_rate_hz *= rate_ratio;
    copy.sgb.chip_rate_hz *= rate_ratio;
    /* Counted back from the end, since an FGB's start is always 160 ms before bit 1. The delay's
     * curvature within a burst is under a nanosecond. */
    const double half_s = synth_burst_duration_s(burst) / 2;
    const double end_s = sending->middle_s + arrival.delay_s + half_s / rate_ratio;
    copy.start_s = (end_s - synth_burst_duration_s(&copy)) * sending->clock_ratio;
    copy.frequency_hz = arrival.frequency_hz;
    copy.drift_hz_per_s +=
        (arrive(sending, &path->after).frequency_hz - arrive(sending, &path->before).frequency_hz) /
        DRIFT_STEP_S;
    copy.cn0_dbhz += spreading_db(&flight->up) + spreading_db(&flight->down);
    if (copy.channel.is_aimed) {
        const struct terminal beacon = voyage_terminal(sending->voyage, sending->middle_s);
        copy.channel.aimed_hz =
            BAND_CENTER_HZ * dot(flight->up.direction, beacon.motion.velocity) / LIGHT_M_PER_S;
    }
    return copy;
}

void relay_through_orbits(const struct recipe *recipe, const struct synth_burst *burst,
                          struct passage *passage)
{
    const double clock_ratio = 1 + recipe->recorder.scene.clock_error_ppm * 1e-6;
    const struct horizon station = horizon_at(recipe->sky.station);
    const struct sending sending = {
        .recipe = recipe,
        .voyage = &passage->sender->voyage,
        .burst = burst,
        .clock_ratio = clock_ratio,
        .middle_s = burst->start_s / clock_ratio + synth_burst_duration_s(burst) / 2,
        .station = {.motion.position = station.origin, .up = station.up}};
    struct fleet fleet;
    orbits_fleet(&recipe->sky.orbits, satellite_constellation(recipe->satellite),
                 recipe->capture.start_utc_s + sending.middle_s, &fleet);
    struct relayed_path paths[FLEET_MAX_SATELLITES];
    unsigned count = 0;
    for (size_t i = 0; i < fleet.count; i++) {
        count += find_path(&sending, fleet.members[i].orbit, &paths[count]);
    }
    qsort(paths, count, sizeof *paths, highest_first);
    passage->copy_count = count < passage->sender->copies ? count : passage->sender->copies;
    for (unsigned i = 0; i < passage->copy_count; i++) {
        passage->copies[i] = copy_by(&sending, &paths[i]);
    }
    passage->place = voyage_place(sending.voyage, sending.middle_s);
}
