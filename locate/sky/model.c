#include "locate/sky/model.h"

/* A station gives no height. */
#define STATION_MEAN_HEIGHT_M 400.0
#define STATION_HEIGHT_M 600.0
/* At 406 MHz the ionosphere lengthens a path by 50 to 500 m, and no two repeaters delay alike. */
#define PATH_BIAS_M 300.0
/* How much those change from one burst to the next, and with them the frequency. */
#define PATH_JITTER_M 30.0
#define JITTER_HZ 0.08

/* How a leg's length and its rate answer to a change of the satellite's motion, or to the opposite
 * change on the ground. A step sideways turns the line of sight against the satellite's velocity.
 */
struct response {
    struct vector direction;
    struct vector turn;
    double hz_per_m_per_s;
};

static struct response response_of(const struct leg *leg, const struct motion *satellite,
                                   double carrier_hz)
{
    const struct vector sideways =
        moved(satellite->velocity, leg->direction, -leg->range_rate_m_per_s);
    return (struct response){leg->direction, scaled(sideways, 1 / leg->range_m),
                             -carrier_hz / LIGHT_M_PER_S};
}

static void add_slope(struct row rows[OBSERVABLES], size_t unknown, const struct response *response,
                      struct motion change, double factor)
{
    rows[PATH_LENGTH].slopes[unknown] += factor * dot(response->direction, change.position);
    rows[FREQUENCY].slopes[unknown] +=
        factor * response->hz_per_m_per_s *
        (dot(response->turn, change.position) + dot(response->direction, change.velocity));
}

static struct motion step(struct vector direction)
{
    return (struct motion){.position = direction};
}

bool model_rows(const struct sight *sight, size_t satellite, const struct horizon *beacon,
                struct offset shift, const struct regime *regime, struct row rows[OBSERVABLES])
{
    const struct sky_reception *reception = sight->reception;
    const struct seen_satellite *seen = &sight->satellites[satellite];
    const struct leg leg = leg_between(beacon->origin, beacon->up, &seen->motion);
    if (!(leg.sin_elevation >= LOWEST_BEACON_SINE)) {
        return false;
    }
    const struct arrival_of_copy arrival =
        path_arrival(&leg, &seen->down, reception->sent_hz, reception->translation_hz);
    const struct response up = response_of(&leg, &seen->motion, reception->sent_hz);
    const struct response down =
        response_of(&seen->down, &seen->motion, reception->sent_hz + reception->translation_hz);
    rows[PATH_LENGTH] =
        (struct row){.value = arrival.delay_s * LIGHT_M_PER_S,
                     .slopes = {[EPOCH] = 1, [SATELLITE_FIRST + ORBIT_ERRORS] = PATH_BIAS_M},
                     .variance = PATH_JITTER_M * PATH_JITTER_M};
    rows[FREQUENCY] = (struct row){
        .value = arrival.frequency_hz,
        .slopes = {[CARRIER] = 1, [SATELLITE_FIRST + ORBIT_ERRORS + 1] = regime->repeater_hz},
        .variance = JITTER_HZ * JITTER_HZ + pow(regime->shake_m_per_s * up.hz_per_m_per_s, 2)};
    const struct vector level[] = {beacon->east, beacon->north};
    const struct vector station_level[] = {sight->station.east, sight->station.north};
    for (size_t axis = 0; axis < 2; axis++) {
        add_slope(rows, PLACE_EAST + axis, &up, step(level[axis]), -1);
        add_slope(rows, SHIFT_EAST + axis, &up, step(level[axis]), -1);
        add_slope(rows, SPEED_EAST + axis, &up, (struct motion){.velocity = level[axis]}, -1);
        add_slope(rows, STATION_FIRST + axis, &down, step(station_level[axis]), -regime->station_m);
    }
    add_slope(rows, HEIGHT, &up, step(beacon->up), -1);
    add_slope(rows, STATION_FIRST + 2, &down, step(sight->station.up), -STATION_HEIGHT_M);
    const double clock_s = hypot(regime->clock_s, fmax(reception->utc_uncertainty_s, 0));
    const struct response legs[] = {up, down};
    for (const struct response *response = legs; response < legs + 2; response++) {
        add_slope(rows, STATION_FIRST + 3, response, seen->rate, clock_s);
        for (size_t i = 0; i < ORBIT_ERRORS; i++) {
            add_slope(rows, SATELLITE_FIRST + i, response, seen->errors[i], 1);
        }
    }
    for (struct row *row = rows; row < rows + OBSERVABLES; row++) {
        row->value += row->slopes[STATION_FIRST + 2] * STATION_MEAN_HEIGHT_M / STATION_HEIGHT_M -
                      row->slopes[SHIFT_EAST] * shift.east_m -
                      row->slopes[SHIFT_NORTH] * shift.north_m;
    }
    return true;
}

struct measurement model_measurement(const struct sky_copy *copy, enum observable observable)
{
    return observable == PATH_LENGTH
               ? (struct measurement){copy->delay_s * LIGHT_M_PER_S,
                                      pow(copy->time_sigma_s * LIGHT_M_PER_S, 2)}
               : (struct measurement){copy->frequency_hz, pow(copy->frequency_sigma_hz, 2)};
}
