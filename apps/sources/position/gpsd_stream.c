/* What gpsd sends to a watcher (see gpsd_json(5)), made into a short history of places. */
#include "apps/sources/position/gpsd.h"

#include "util/json_members.h"
#include "util/utc.h"

#include <cjson/cJSON.h>
#include <stdio.h>
#include <string.h>

/* Values of a report's "mode" and "status". */
enum { MODE_NO_FIX = 1, MODE_2D = 2, MODE_3D = 3, STATUS_DEAD_RECKONING = 5 };

/* gpsd may have several receivers. The one in use is left after this long without a fix. */
#define DEVICE_LOYALTY_S 2.0

/* Beyond this, a number is no measurement. */
#define MAX_SPEED_M_PER_S 1e3

/* A beacon is seldom heard from much further on the ground, so a range or a bearing from a place
 * with a larger error would mean nothing. */
#define MAX_ERROR_M 10e3
/* Not every report of a cycle has the error, so one that was too large holds for the next cycle. */
#define VAGUE_FOR_S 2.0

static double number_between(const cJSON *json, const char *key, double least, double most)
{
    const double value = json_member_number(json, key);
    return value >= least && value <= most ? value : NAN;
}

/* NAN if the report states none. An axis that has no figure is taken to be like the other. */
static double stated_error_m(const cJSON *json)
{
    const double error_m = number_between(json, "eph", 0, INFINITY);
    const double east_m = number_between(json, "epx", 0, INFINITY);
    const double north_m = number_between(json, "epy", 0, INFINITY);
    return !isnan(error_m)
               ? error_m
               : hypot(isnan(east_m) ? north_m : east_m, isnan(north_m) ? east_m : north_m);
}

static struct track_point read_point(const cJSON *json, double arrival_s)
{
    return (struct track_point){
        .time_s = arrival_s,
        .place = {.latitude_deg = number_between(json, "lat", -90, 90),
                  .longitude_deg = number_between(json, "lon", -180, 180)},
        .accuracy_m = stated_error_m(json),
        .course_deg = number_between(json, "track", 0, 360),
        .speed_m_per_s = number_between(json, "speed", 0, MAX_SPEED_M_PER_S),
    };
}

static void end_segment(struct gpsd_stream *stream)
{
    if (stream->count > 0) {
        stream->points[stream->count - 1].ends_segment = true;
    }
}

static void add_point(struct gpsd_stream *stream, const struct track_point *point)
{
    if (stream->count == GPSD_HISTORY_POINTS) {
        memmove(stream->points, stream->points + 1, --stream->count * sizeof *point);
    }
    stream->points[stream->count++] = *point;
}

/* One fix can come in several reports, and a receiver that hangs repeats its last. Neither makes
 * the fix any younger. */
static void complete_point(struct track_point *point, const struct track_point *again)
{
    point->accuracy_m = isnan(again->accuracy_m) ? point->accuracy_m : again->accuracy_m;
    point->course_deg = isnan(again->course_deg) ? point->course_deg : again->course_deg;
    point->speed_m_per_s =
        isnan(again->speed_m_per_s) ? point->speed_m_per_s : again->speed_m_per_s;
}

static bool is_too_vague(struct gpsd_stream *stream, const char *device,
                         const struct track_point *point)
{
    const bool was_vague =
        point->time_s < stream->vague_until_s &&
        strncmp(device, stream->vague_device, sizeof stream->vague_device - 1) == 0;
    if (point->accuracy_m > MAX_ERROR_M) {
        snprintf(stream->vague_device, sizeof stream->vague_device, "%s", device);
        stream->vague_until_s = point->time_s + VAGUE_FOR_S;
        return true;
    }
    if (was_vague && !isnan(point->accuracy_m)) {
        stream->vague_until_s = 0;
        return false;
    }
    return was_vague;
}

static void take_report(struct gpsd_stream *stream, const cJSON *json, double arrival_s)
{
    const char *device = json_member_text(json, "device");
    struct track_point *last = stream->count > 0 ? &stream->points[stream->count - 1] : NULL;
    const bool same_device = strncmp(device, stream->device, sizeof stream->device - 1) == 0;
    if (!same_device && last != NULL && !last->ends_segment &&
        arrival_s - last->time_s < DEVICE_LOYALTY_S) {
        return;
    }
    /* Mode 0 is not a loss of the fix: the sentences of this cycle have not told of it yet. */
    const double mode = number_between(json, "mode", MODE_NO_FIX, MODE_3D);
    if (isnan(mode)) {
        return;
    }
    struct track_point point = read_point(json, arrival_s);
    double utc_s = NAN;
    utc_parse(json_member_text(json, "time"), &utc_s);
    const bool is_repeat = last != NULL && same_device && utc_s == stream->point_utc_s;
    if (mode < MODE_2D || number_between(json, "status", 0, INFINITY) == STATUS_DEAD_RECKONING ||
        place_is_placeholder(point.place)) {
        end_segment(stream);
        return;
    }
    if (is_too_vague(stream, device, &point)) {
        if (is_repeat && isnan(last->accuracy_m)) {
            stream->count--; /* it was taken before its error was known */
            stream->point_utc_s = NAN;
        }
        end_segment(stream);
        return;
    }
    if (isnan(point.place.latitude_deg + point.place.longitude_deg)) {
        return;
    }
    if (is_repeat) {
        complete_point(last, &point);
        return;
    }
    /* gpsd can report a fix before the sentence with its course has come. */
    if (last != NULL && same_device && !last->ends_segment && isnan(point.course_deg) &&
        !isnan(point.speed_m_per_s)) {
        point.course_deg = course_between(last->place, point.place).bearing_deg;
    }
    add_point(stream, &point);
    stream->point_utc_s = utc_s;
    snprintf(stream->device, sizeof stream->device, "%s", device);
}

static void take_line(struct gpsd_stream *stream, double arrival_s)
{
    cJSON *json = cJSON_ParseWithLength(stream->line, stream->line_length);
    const char *kind = json_member_text(json, "class");
    if (strcmp(kind, "TPV") == 0) {
        take_report(stream, json, arrival_s);
    }
    stream->greeted |= strcmp(kind, "VERSION") == 0 || strcmp(kind, "TPV") == 0;
    cJSON_Delete(json);
}

void gpsd_stream_execute(struct gpsd_stream *stream, const char *bytes, size_t count,
                         double arrival_s)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] == '\n') {
            if (stream->line_length <= GPSD_MAX_LINE_BYTES) {
                take_line(stream, arrival_s);
            }
            stream->line_length = 0;
        } else if (stream->line_length < GPSD_MAX_LINE_BYTES) {
            stream->line[stream->line_length++] = bytes[i];
        } else {
            stream->line_length = GPSD_MAX_LINE_BYTES + 1;
        }
    }
}

void gpsd_stream_break(struct gpsd_stream *stream)
{
    end_segment(stream);
    stream->line_length = 0;
    stream->greeted = false;
}
