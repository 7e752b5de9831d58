/* Light goes straight only in a frame that does not turn. The one used here lies on the Earth's at
 * the moment when the signal passes the satellite. */
#include "apps/synth/flight.h"

/* Each round divides the error of a flight time by c over the range rate, which is above 1e5. */
enum { LIGHT_TIME_ROUNDS = 3 };

enum way { WAY_UP, WAY_DOWN };

/* Where something that moves over the Earth is in that frame, so long after that moment. */
static struct motion in_space(struct motion motion, double after_s)
{
    const double angle_rad = EARTH_TURN_RAD_PER_S * after_s;
    return (struct motion){
        turned_about_pole(motion.position, angle_rad),
        turned_about_pole(moved(motion.velocity, earth_spin(motion.position), 1), angle_rad)};
}

/* A leg of length r, sent at t and heard at t + r/c, along n from a sender with velocity s to a
 * hearer with velocity h, grows by n.(h - s) / (1 - n.s/c) in each second of the hearer's. The
 * frequency heard is that sent times 1 - rate/c, which is then exact in path_arrival. */
static struct leg leg_in_space(const struct terminal *terminal, struct motion satellite,
                               enum way way, double flight_s)
{
    const double sign = way == WAY_UP ? -1 : 1;
    const struct motion ground = in_space(terminal->motion, sign * flight_s);
    const struct motion above = in_space(satellite, 0);
    const struct motion relative = {above.position, moved(above.velocity, ground.velocity, -1)};
    struct leg leg = leg_between(ground.position, terminal->up, &relative);
    const struct vector sender_velocity = way == WAY_UP ? ground.velocity : above.velocity;
    leg.range_rate_m_per_s /= 1 + sign * dot(leg.direction, sender_velocity) / LIGHT_M_PER_S;
    return leg;
}

bool flight_through(const struct orbit *orbit, const struct terminal *beacon,
                    const struct terminal *station, double sent_utc_s, struct flight *flight)
{
    *flight = (struct flight){0};
    for (int i = 0; i < LIGHT_TIME_ROUNDS; i++) {
        const double up_s = flight->up.range_m / LIGHT_M_PER_S;
        const double down_s = flight->down.range_m / LIGHT_M_PER_S;
        struct motion satellite;
        if (!orbit_motion(orbit, sent_utc_s + up_s, &satellite)) {
            return false;
        }
        flight->up = leg_in_space(beacon, satellite, WAY_UP, up_s);
        flight->down = leg_in_space(station, satellite, WAY_DOWN, down_s);
    }
    return true;
}
