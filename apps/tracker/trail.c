#include "apps/tracker/trail.h"

/* More than the scatter of a GNSS fix, so that a parked car draws nothing. */
#define LEAST_STEP_M 15.0

/* Over a longer time, a straight line says little about where a car was. */
#define LONGEST_INTERPOLATION_S 30.0

/* Drops every second point of the older half, so that the latest stretch keeps its detail. */
static void thin(struct trail *trail)
{
    size_t kept = 0;
    for (size_t i = 0; i < trail->point_count; i++) {
        if (i % 2 == 1 && i < trail->point_count / 2) {
            trail->points[i + 1].starts_segment |= trail->points[i].starts_segment;
        } else {
            trail->points[kept++] = trail->points[i];
        }
    }
    trail->point_count = kept;
}

void trail_extend(struct trail *trail, struct route_point point)
{
    point.number = trail->point_count > 0 ? trail->points[trail->point_count - 1].number + 1 : 1;
    if (trail->point_count == TRAIL_POINTS) {
        thin(trail);
    }
    trail->points[trail->point_count++] = point;
}

static bool has_moved(const struct trail *trail, struct place place)
{
    const struct place last = trail->points[trail->point_count - 1].visit.place;
    return course_between(last, place).distance_m >= LEAST_STEP_M;
}

static const struct visit *recent(const struct trail *trail, uint64_t steps_back)
{
    return &trail->recent[(trail->recent_count - 1 - steps_back) % TRAIL_RECENT];
}

void trail_add(struct trail *trail, double clock_s, const struct fix *fix)
{
    if (trail->recent_count > 0 && clock_s <= recent(trail, 0)->clock_s) {
        return;
    }
    const struct visit visit = {.clock_s = clock_s, .place = fix_usable_place(fix)};
    trail->recent[trail->recent_count++ % TRAIL_RECENT] = visit;
    if (fix->state == FIX_FRESH && (!trail->is_joined || has_moved(trail, visit.place))) {
        trail_extend(trail,
                     (struct route_point){.visit = visit, .starts_segment = !trail->is_joined});
    }
    trail->is_joined = fix->state == FIX_FRESH;
}

void trail_break(struct trail *trail)
{
    trail->is_joined = false;
    trail->recent_count = 0;
}

static struct place interpolate(const struct visit *before, const struct visit *after,
                                double clock_s)
{
    const double span_s = after->clock_s - before->clock_s;
    const bool moved = course_between(before->place, after->place).distance_m != 0;
    return span_s > LONGEST_INTERPOLATION_S && moved
               ? PLACE_UNKNOWN
               : place_between(before->place, after->place, (clock_s - before->clock_s) / span_s);
}

struct place trail_place_at(const struct trail *trail, double clock_s)
{
    for (uint64_t back = 1; back < trail->recent_count && back < TRAIL_RECENT; back++) {
        const struct visit *before = recent(trail, back);
        const struct visit *after = recent(trail, back - 1);
        if (before->clock_s <= clock_s && clock_s <= after->clock_s) {
            return interpolate(before, after, clock_s);
        }
    }
    return PLACE_UNKNOWN;
}

const struct route_point *trail_point_after(const struct trail *trail, uint64_t number)
{
    size_t low = 0;
    for (size_t high = trail->point_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (trail->points[middle].number > number) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low < trail->point_count ? &trail->points[low] : NULL;
}
