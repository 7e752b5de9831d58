/* From the points of a logger's file, which may hold several tracks, to the one way that the
 * station went. */
#include "apps/sources/position/track.h"

#include <stdlib.h>

/* Over the ground speed of an airliner in a jet stream. */
#define FASTEST_M_PER_S 400.0
/* A phone's fix can leap this far when it passes from the network to the satellites. */
#define LONGEST_LEAP_M 500.0
/* Two receivers in one vehicle, among tall buildings. */
#define SAME_PLACE_M 100.0
/* After this long the logger was off, and tells nothing of where it was meanwhile. */
#define LONGEST_PAUSE_S 3600.0

/* On each side: two, so that a sound point next to a wild one still has company. */
enum { WITNESSES = 2 };

static bool is_in_reach(const struct track_point *from, const struct track_point *to)
{
    return course_between(from->place, to->place).distance_m <=
           LONGEST_LEAP_M + FASTEST_M_PER_S * fabs(to->time_s - from->time_s);
}

/* Whether it has neighbours in its segment, and none of them could have got there. */
static bool is_wild(const struct logged_point *points, size_t count, size_t index)
{
    size_t first = index;
    while (first > 0 && index - first < WITNESSES && !points[first - 1].point.ends_segment) {
        first--;
    }
    size_t last = index;
    while (last + 1 < count && last - index < WITNESSES && !points[last].point.ends_segment) {
        last++;
    }
    for (size_t i = first; i <= last; i++) {
        if (i != index && is_in_reach(&points[i].point, &points[index].point)) {
            return false;
        }
    }
    return first < last;
}

static size_t drop_wild_points(struct logged_point *points, size_t count)
{
    enum { WILD = 1 };
    for (size_t i = 0; i < count; i++) {
        points[i].run = is_wild(points, count, i) ? WILD : 0;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (points[i].run != WILD) {
            points[kept++] = points[i];
        } else if (kept > 0) {
            points[kept - 1].point.ends_segment |= points[i].point.ends_segment;
        }
    }
    return kept;
}

static void find_runs(struct logged_point *points, size_t count)
{
    unsigned run = 0;
    for (size_t i = 0; i < count; i++) {
        struct logged_point *here = &points[i];
        const struct track_point *next = &points[i + 1 < count ? i + 1 : i].point;
        const double step_s = next->time_s - here->point.time_s;
        const bool goes_on =
            i + 1 < count && !here->point.ends_segment && step_s >= 0 && step_s <= LONGEST_PAUSE_S;
        here->run = run;
        here->step_s = goes_on ? step_s : NAN;
        here->step_m = course_between(here->point.place, next->place).distance_m;
        run += !goes_on;
    }
}

static int by_time(const void *first, const void *second)
{
    const struct logged_point *a = first;
    const struct logged_point *b = second;
    if (a->point.time_s != b->point.time_s) {
        return a->point.time_s > b->point.time_s ? 1 : -1;
    }
    if (a->run != b->run) {
        return a->run > b->run ? 1 : -1;
    }
    /* Of one run's points with the same time, the one that leads on comes last. */
    return (a->step_s != 0) - (b->step_s != 0);
}

bool track_merge(struct logged_point *points, size_t count, struct track_point *merged,
                 size_t *merged_count, struct track_clash *clash)
{
    count = drop_wild_points(points, count);
    find_runs(points, count);
    qsort(points, count, sizeof *points, by_time);
    *merged_count = 0;
    const struct logged_point *last = NULL;
    for (const struct logged_point *next = points; next < points + count; next++) {
        if (last != NULL && next->run != last->run && !isnan(last->step_s)) {
            const double apart_m = course_between(last->point.place, next->point.place).distance_m;
            if (apart_m > last->step_m + SAME_PLACE_M) {
                *clash = (struct track_clash){.tracks = {last->track, next->track},
                                              .time_s = next->point.time_s,
                                              .distance_m = apart_m};
                return false;
            }
            /* A zigzag between two receivers would give a false course and speed. */
            if (last->step_s <= LONGEST_TRACK_STEP_S) {
                continue;
            }
        }
        if (last != NULL && !is_in_reach(&last->point, &next->point)) {
            merged[*merged_count - 1].ends_segment = true;
        }
        merged[(*merged_count)++] = next->point;
        last = next;
    }
    return true;
}
