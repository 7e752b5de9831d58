/* Time as seconds since 1970-01-01T00:00:00Z, in a double. An unknown time is NAN. */
#pragma once

#include "util/buffer.h"

#include <stdbool.h>
#include <time.h>

#define SECONDS_PER_DAY 86400.0

enum { UTC_TEXT_SIZE = sizeof "2026-01-01T12:00:00.000Z" };

double read_clock(clockid_t clock);

/* NAN while the clock is not set, as on a board that has not yet reached a time server. */
double utc_now(void);

/* For intervals and deadlines: setting the clock does not move it. */
double monotonic_now(void);

/* NAN for a date that does not exist, or lies outside the years 1970 to 9999. */
double utc_from_date(int year, int month, int day, int hour, int minute, double second);

/* Rounds to the millisecond. False for an unknown time, or one outside those years. */
bool utc_to_date(double time, struct tm *date, int *millisecond);

/* Writes 2026-01-01T12:00:00.000Z; or writes "" and returns false, as utc_to_date does. */
bool utc_format(double time, char text[UTC_TEXT_SIZE]);

/* For people: "90 s", "12 min", "2.5 h", "3.0 days". */
void duration_format(struct buffer *buffer, double seconds);

/* ISO 8601, extended or basic: 2026-01-01T12:00:00.5Z, 2026-01-01 13:00+01:00, 20260101T120000Z,
 * 2026-01-01. A time with no zone is UTC. */
bool utc_parse(const char *text, double *time);
