/* Records and beacons as JSON: docs/json-records.md. */
#pragma once

#include "apps/tracker/record.h"
#include "util/json.h"

/* Goes up only when a key is removed or changes its meaning. */
enum { RECORD_FORMAT_VERSION = 1 };

/* Smaller ones would be written as 0, which would claim certainty. */
#define LEAST_PROBABILITY 1e-9

/* Begins the object of a record, with its type and that version. */
struct json json_begin_record(struct buffer *buffer, const char *type);

/* The whole object, but of a frame only the keys that the reader of logs needs to make it again. */
void record_brief(struct buffer *buffer, const struct record *record);

/* These add members to an object that the caller has begun. */

/* All but the two that begin it. */
void record_json(struct json *json, const struct record *record);

/* What an alert says of its beacon: its history, its latest burst, the way to it from `station`,
 * and its merged message. */
void beacon_json(struct json *json, const struct beacon *beacon, struct place station);

/* The members level_dbfs, clipped and gain_db. */
void level_json(struct json *json, double level_dbfs, bool clipped, double gain_db);

/* The members deafness to gain_text. */
void radio_health_json(struct json *json, enum deafness deafness, const struct gain_status *gain);

/* ISO 8601, or null. */
void json_time(struct json *json, const char *key, const struct moment *time);

/* The members station_latitude to station_speed_m_per_s. A stale place is left out. */
void fix_json(struct json *json, const struct fix *fix);
