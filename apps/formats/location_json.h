/* Locations and bearings as JSON, and back: docs/json-records.md. */
#pragma once

#include "apps/tracker/location_news.h"
#include "util/json.h"

struct cJSON;

/* These two add members to an object that the caller has begun. */
void location_json(struct json *json, const struct location *location,
                   const struct message *message, struct place station);
void bearing_json(struct json *json, const struct bearing *bearing);

bool location_from_json(const struct cJSON *json, struct location *location, struct error *error);
bool bearing_from_json(const struct cJSON *json, struct bearing *bearing, struct error *error);
