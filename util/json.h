/* Writes JSON straight into a buffer. cJSON builds a tree and prints each number twice, which is
 * too slow for logs of many thousands of records.
 *
 *     struct json json = json_start(&buffer);
 *     json_begin_object(&json, NULL);
 *     json_string(&json, "type", "frame");
 *     json_number(&json, "cn0_dbhz", 41.26, 1);
 *     json_end_object(&json);
 *
 * A key is NULL at the top level and in an array. Keys are written as they are, unescaped. */
#pragma once

#include "util/buffer.h"
#include "util/geo.h"

#include <stdint.h>

struct json {
    struct buffer *buffer;
    bool needs_comma;
};

struct json json_start(struct buffer *buffer);

/* Starts, and begins an object with the member `type`. */
struct json json_begin_typed(struct buffer *buffer, const char *type);

/* Ends that object, and its line. */
void json_end_record(struct json *json);

void json_begin_object(struct json *json, const char *key);
void json_end_object(struct json *json);
void json_begin_array(struct json *json, const char *key);
void json_end_array(struct json *json);

void json_null(struct json *json, const char *key);
void json_boolean(struct json *json, const char *key, bool value);
void json_integer(struct json *json, const char *key, int64_t value);

/* Rounded to at most 9 `decimals`, without trailing zeros. NAN and infinity are null. */
void json_number(struct json *json, const char *key, double value, unsigned decimals);

/* NULL is null. Bytes that are not UTF-8 become U+FFFD. */
void json_string(struct json *json, const char *key, const char *text);

/* The same, but "" is null. */
void json_text(struct json *json, const char *key, const char *text);

/* The members latitude and longitude, with a prefix to their keys. */
void json_place(struct json *json, const char *prefix, struct place place);
