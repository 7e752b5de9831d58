#include "apps/synth/voyage.h"

/* A central difference over this step is within a micrometre a second of an airliner's velocity. */
#define VELOCITY_STEP_S 0.1

/* Round the Earth's centre, in the plane of its first heading, which holds over the poles too. The
 * flattening changes its speed by under 1 % on the way. */
struct place voyage_place(const struct voyage *voyage, double time_s)
{
    if (isnan(voyage->course_deg)) {
        return voyage->place;
    }
    const struct horizon start = horizon_at(voyage->place);
    const double course_rad = voyage->course_deg * RAD_PER_DEG;
    const struct vector ahead =
        moved(scaled(start.north, cos(course_rad)), start.east, sin(course_rad));
    const double radius_m = length_of(start.origin);
    const double angle_rad = voyage->speed_m_per_s * time_s / radius_m;
    return place_under(
        moved(scaled(start.origin, cos(angle_rad)), ahead, radius_m * sin(angle_rad)));
}

static struct vector position_at(const struct voyage *voyage, double time_s)
{
    const struct horizon horizon = horizon_at(voyage_place(voyage, time_s));
    return moved(horizon.origin, horizon.up, voyage->height_m);
}

struct terminal voyage_terminal(const struct voyage *voyage, double time_s)
{
    const struct vector step = moved(position_at(voyage, time_s + VELOCITY_STEP_S / 2),
                                     position_at(voyage, time_s - VELOCITY_STEP_S / 2), -1);
    return (struct terminal){{position_at(voyage, time_s), scaled(step, 1 / VELOCITY_STEP_S)},
                             horizon_at(voyage_place(voyage, time_s)).up};
}
