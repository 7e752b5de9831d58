#include "apps/formats/location_json.h"

#include "apps/formats/location_text.h"
#include "decoder/view/hex_text.h"
#include "decoder/view/message_json.h"
#include "util/json_members.h"

#include <stdio.h>
#include <string.h>

/* No place is further from another. */
#define WIDEST_RADIUS_M 20.1e6

#define COUNT(member)                                                                              \
    {                                                                                              \
#member, offsetof(struct location_evidence, member)                                        \
    }
static const struct {
    const char *key;
    size_t offset;
} counts[] = {COUNT(stations),   COUNT(bursts), COUNT(copies),   COUNT(rejected_copies),
              COUNT(satellites), COUNT(levels), COUNT(silences), COUNT(bearings)};
enum { COUNT_COUNT = sizeof counts / sizeof *counts };

static void write_evidence(struct json *json, const struct location_evidence *evidence)
{
    json_begin_object(json, "evidence");
    for (size_t i = 0; i < COUNT_COUNT; i++) {
        unsigned count = 0;
        memcpy(&count, (const char *)evidence + counts[i].offset, sizeof count);
        json_integer(json, counts[i].key, count);
    }
    json_number(json, "orbit_age_s", evidence->orbit_age_s, 0);
    json_boolean(json, "stale_orbits", evidence->has_stale_orbits);
    json_end_object(json);
}

static void write_places(struct json *json, const struct location *location)
{
    json_begin_array(json, "candidates");
    for (size_t i = 0; i < location->candidate_count; i++) {
        const struct location_candidate *candidate = &location->candidates[i];
        json_begin_object(json, NULL);
        json_place(json, "", candidate->place);
        json_number(json, "uncertainty_m", ceil(candidate->uncertainty_m), 0);
        json_number(json, "probability", candidate->probability, 3);
        json_end_object(json);
    }
    json_end_array(json);
    json_begin_array(json, "area");
    for (size_t i = 0; i < location->corner_count; i++) {
        json_begin_object(json, NULL);
        json_place(json, "", location->corners[i]);
        json_end_object(json);
    }
    json_end_array(json);
}

void location_json(struct json *json, const struct location *location,
                   const struct message *message, struct place station)
{
    const struct course course = course_between(station, location->place);
    const struct agreement agreement = location_agreement(location, message);
    json_string(json, "method", location_method_keys[location->method]);
    json_place(json, "", location->place);
    json_number(json, "uncertainty_m", ceil(location->uncertainty_m), 0);
    json_number(json, "range_m", course.distance_m, 0);
    json_number(json, "bearing_deg", round_bearing(course.bearing_deg, 0.1), 1);
    json_boolean(json, "ambiguous", !location_has_place(location));
    json_boolean(json, "moving", location->is_moving);
    json_number(json, "speed_m_per_s", location->speed_m_per_s, 1);
    json_number(json, "course_deg", round_bearing(location->course_deg, 1), 0);
    message_json_answer(json, "agrees_with_position", agreement.agrees);
    json_number(json, "distance_from_position_m", agreement.distance_m, 0);
    write_evidence(json, &location->evidence);
    write_places(json, location);
    struct buffer text = {0};
    location_text_summary(&text, location, message);
    json_string(json, "text", buffer_text(&text));
    buffer_free(&text);
}

void bearing_json(struct json *json, const struct bearing *bearing)
{
    json_string(json, "hex_id", bearing->hex_id);
    json_place(json, "from_", bearing->line.from);
    json_number(json, "bearing_deg", round_bearing(bearing->line.bearing_deg, 0.1), 1);
    json_number(json, "sigma_deg", bearing->line.sigma_deg, 1);
    json_text(json, "origin", bearing->origin);
}

static struct place place_at(const cJSON *json, const char *latitude_key, const char *longitude_key)
{
    const struct place place = {json_member_within(json, latitude_key, 90),
                                json_member_within(json, longitude_key, 180)};
    return isnan(place.latitude_deg + place.longitude_deg) ? PLACE_UNKNOWN : place;
}

static const cJSON *first_item(const cJSON *json, const char *key)
{
    return cJSON_GetArrayItem(cJSON_GetObjectItemCaseSensitive(json, key), 0);
}

/* Returns whether all were sound. */
static bool read_places(const cJSON *json, struct location *location)
{
    double sum = 0;
    for (const cJSON *item = first_item(json, "candidates");
         item != NULL && location->candidate_count < LOCATION_MAX_CANDIDATES; item = item->next) {
        const struct location_candidate candidate = {
            place_at(item, "latitude", "longitude"),
            json_member_within(item, "uncertainty_m", WIDEST_RADIUS_M),
            json_member_within(item, "probability", 1)};
        location->candidates[location->candidate_count++] = candidate;
        sum += candidate.place.latitude_deg + candidate.uncertainty_m + candidate.probability;
    }
    for (const cJSON *item = first_item(json, "area");
         item != NULL && location->corner_count < LOCATION_MAX_CORNERS; item = item->next) {
        location->corners[location->corner_count] = place_at(item, "latitude", "longitude");
        sum += location->corners[location->corner_count++].latitude_deg;
    }
    return !isnan(sum);
}

static struct location_evidence read_evidence(const cJSON *json)
{
    struct location_evidence evidence = {
        .orbit_age_s = json_member_within(json, "orbit_age_s", 1e12),
        .has_stale_orbits = cJSON_IsTrue(cJSON_GetObjectItemCaseSensitive(json, "stale_orbits"))};
    for (size_t i = 0; i < COUNT_COUNT; i++) {
        const unsigned count = (unsigned)fmax(json_member_within(json, counts[i].key, 1e9), 0);
        memcpy((char *)&evidence + counts[i].offset, &count, sizeof count);
    }
    return evidence;
}

bool location_from_json(const cJSON *json, struct location *location, struct error *error)
{
    enum location_method method = LOCATION_METHOD_COUNT - 1;
    while (method != LOCATION_NONE &&
           strcmp(json_member_text(json, "method"), location_method_keys[method]) != 0) {
        method--;
    }
    *location = location_begin(method);
    location->place = place_at(json, "latitude", "longitude");
    if (location_has_place(location)) {
        location->uncertainty_m = json_member_within(json, "uncertainty_m", WIDEST_RADIUS_M);
    }
    location->is_moving = cJSON_IsTrue(cJSON_GetObjectItemCaseSensitive(json, "moving"));
    location->speed_m_per_s = json_member_within(json, "speed_m_per_s", 1e4);
    location->course_deg = json_member_within(json, "course_deg", 360);
    location->evidence = read_evidence(cJSON_GetObjectItemCaseSensitive(json, "evidence"));
    return (method != LOCATION_NONE && read_places(json, location) &&
            (!location_has_place(location) || location->uncertainty_m > 0)) ||
           fail(error, "the location is damaged: it lacks its method, a place or a radius");
}

bool bearing_from_json(const cJSON *json, struct bearing *bearing, struct error *error)
{
    struct message message;
    *bearing = (struct bearing){.line = {place_at(json, "from_latitude", "from_longitude"),
                                         json_member_within(json, "bearing_deg", 360),
                                         json_member_within(json, "sigma_deg", 180)}};
    if (!hex_text_decode_one(json_member_text(json, "hex_id"), &message) ||
        isnan(bearing->line.from.latitude_deg + bearing->line.bearing_deg) ||
        !(bearing->line.sigma_deg > 0)) {
        return fail(error, "the bearing is damaged: it lacks its hex ID, its place or its angle");
    }
    memcpy(bearing->hex_id, message.hex_id, sizeof bearing->hex_id);
    snprintf(bearing->origin, sizeof bearing->origin, "%s", json_member_text(json, "origin"));
    return true;
}
