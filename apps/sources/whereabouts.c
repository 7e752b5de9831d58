#include "apps/sources/whereabouts.h"

#include "apps/sources/position/gpsd.h"
#include "apps/sources/position/gpx.h"
#include "util/number.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Receivers give a fix each second. This allows for two that go missing. */
#define FRESH_S 3.0
/* Where the fix is known to have been lost, it lasts only until the next was due. */
#define LAST_FIX_FRESH_S 1.0
/* Under half a walking pace, a course is mostly the wander of the fix. */
#define STANDSTILL_M_PER_S 0.5

struct whereabouts {
    struct gpsd *gpsd;      /* may be NULL */
    struct gpx_track track; /* may be empty */
    struct place station;
};

unsigned whereabouts_split_track(const char *path, char file_path[PATH_MAX])
{
    const char *mark = strrchr(path, '#');
    int64_t chosen = 0;
    const bool is_whole = mark == NULL || access(path, F_OK) == 0 ||
                          !parse_integer(mark + 1, &chosen) || chosen < 1 || chosen > UINT_MAX;
    snprintf(file_path, PATH_MAX, "%.*s", is_whole ? PATH_MAX - 1 : (int)(mark - path), path);
    return is_whole ? GPX_ALL_TRACKS : (unsigned)chosen;
}

static bool load_track(struct gpx_track *track, const char *path, struct error *error)
{
    char file_path[PATH_MAX];
    const unsigned number = whereabouts_split_track(path, file_path);
    struct error cause;
    const bool read = gpx_read(file_path, number, track, &cause);
    if (read && track->damaged_line > 0) {
        notice("--track: %s is cut short or damaged at line %zu; using its %zu sound points", path,
               track->damaged_line, track->count);
    }
    return read || fail(error, "--track: %s: %s", path, cause.text);
}

struct whereabouts *whereabouts_create(const char *track_path, const char *gpsd_address,
                                       struct place station, struct error *error)
{
    struct whereabouts *whereabouts = calloc(1, sizeof *whereabouts);
    if (whereabouts == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    whereabouts->station = station;
    bool ready = true;
    if (track_path != NULL) {
        ready = load_track(&whereabouts->track, track_path, error);
    } else if (gpsd_address != NULL) {
        whereabouts->gpsd = gpsd_create(gpsd_address, error);
        ready = whereabouts->gpsd != NULL;
    }
    if (!ready) {
        whereabouts_destroy(whereabouts);
        return NULL;
    }
    return whereabouts;
}

void whereabouts_destroy(struct whereabouts *whereabouts)
{
    if (whereabouts != NULL) {
        gpsd_destroy(whereabouts->gpsd);
        free(whereabouts->track.points);
        free(whereabouts);
    }
}

struct fix fix_between(const struct neighbours *points, double time_s, double longest_step_s)
{
    const struct track_point *before = &points->before;
    const struct track_point *after = &points->after;
    if (isnan(before->time_s)) {
        return fix_none();
    }
    struct fix fix = {.state = FIX_FRESH,
                      .place = before->place,
                      .accuracy_m = before->accuracy_m,
                      .course_deg = before->course_deg,
                      .speed_m_per_s = before->speed_m_per_s,
                      .age_s = time_s - before->time_s};
    const double step_s = after->time_s - before->time_s;
    if (!before->ends_segment && step_s <= longest_step_s) {
        const struct course step = course_between(before->place, after->place);
        fix.place = place_between(before->place, after->place, fix.age_s / step_s);
        fix.accuracy_m = fmax(before->accuracy_m, after->accuracy_m);
        fix.age_s = fmin(fix.age_s, step_s - fix.age_s);
        if (isnan(fix.speed_m_per_s)) {
            fix.speed_m_per_s = step.distance_m / step_s;
            fix.course_deg = step.bearing_deg;
        }
    } else if (fix.age_s > (before->ends_segment ? LAST_FIX_FRESH_S : FRESH_S)) {
        fix.state = FIX_STALE;
        fix.accuracy_m = fix.course_deg = fix.speed_m_per_s = NAN;
    }
    if (fix.speed_m_per_s < STANDSTILL_M_PER_S) {
        fix.course_deg = NAN;
    }
    return fix;
}

struct fix whereabouts_fix(const struct whereabouts *whereabouts, double utc_s, double monotonic_s)
{
    if (whereabouts->gpsd != NULL) {
        const struct neighbours points = gpsd_neighbours(whereabouts->gpsd, monotonic_s);
        return fix_between(&points, monotonic_s, FRESH_S);
    }
    if (whereabouts->track.count > 0) {
        const struct neighbours points =
            track_neighbours(whereabouts->track.points, whereabouts->track.count, utc_s);
        return fix_between(&points, utc_s, LONGEST_TRACK_STEP_S);
    }
    return fix_at_place(whereabouts->station);
}

void whereabouts_check_capture(const struct whereabouts *whereabouts, const char *name,
                               double start_utc_s)
{
    const struct gpx_track *track = &whereabouts->track;
    if (track->count == 0) {
        return;
    }
    const double first_s = track->points[0].time_s;
    const double last_s = track->points[track->count - 1].time_s;
    if (isnan(start_utc_s)) {
        notice("%s: --track needs the time of the capture; give --start", name);
    } else if (start_utc_s < first_s - FRESH_S || start_utc_s > last_s) {
        char start[UTC_TEXT_SIZE];
        char first[UTC_TEXT_SIZE];
        char last[UTC_TEXT_SIZE];
        utc_format(start_utc_s, start);
        utc_format(first_s, first);
        utc_format(last_s, last);
        notice("%s: it starts at %s, outside the track, which runs from %s to %s", name, start,
               first, last);
    }
}
