/* Quantities as people type them. Each parser takes the whole text or nothing, and never gives NAN
 * or infinity. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { NUMBER_MAX_BYTES = 64 };

/* A comma is a decimal mark, unless it could also mark thousands, as in 1,024. That is refused. */
bool number_comma_is_ambiguous(const char *text);

/* For a distance or a duration, which is then refused: M is a nautical mile on a chart and a month
 * in ISO 8601, and m is a metre or a minute. */
bool number_unit_is_ambiguous(const char *text);

/* -12.5, -12,5, 406.05e6 */
bool parse_number(const char *text, double *value);

/* 42, -7 */
bool parse_integer(const char *text, int64_t *value);

/* A frequency or a rate: 1024000, 1.024M, 250k, 406.05e6, 406.05 MHz, 2.4MS/s. Any letter case. */
bool parse_hz(const char *text, double *hz);

/* 4096, 500k, 200MB, 2G in powers of 1000; 64KiB, 200MiB in powers of 1024. */
bool parse_size(const char *text, uint64_t *bytes);

/* 30, 30s, 500ms, 5min or 5m, 2h, 7d. Not negative. */
bool parse_duration(const char *text, double *seconds);

/* 200 or 200km, 500m, 50NM or 50nmi, 30mi. Not negative. */
bool parse_distance(const char *text, double *metres);
