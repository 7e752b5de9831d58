/* A message as JSON: docs/json.md. */
#pragma once

#include "decoder/message.h"
#include "util/json.h"

/* These add members to an object that the caller has begun. */

/* Every key of the message, from `generation` to `errors` and `warnings`. */
void message_json(struct json *json, const struct message *message);

/* The bit table, as an array under the key `table`. */
void message_json_table(struct json *json, const struct message *message);

/* The rows that have a key, as an object. */
void message_json_fields(struct json *json, const char *key, const struct row *rows, size_t count);

/* As true, false or null. */
void message_json_answer(struct json *json, const char *key, enum answer value);
