#include "util/utc.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { FIRST_YEAR = 1970, LAST_YEAR = 9999, TM_YEAR_ZERO = 1900 };
#define EARLIEST_SET_CLOCK_S 1735689600.0 /* 2025, before rx406 was written */
#define END_OF_LAST_YEAR_S 253402300800.0

double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double utc_now(void)
{
    const double now_s = read_clock(CLOCK_REALTIME);
    return now_s >= EARLIEST_SET_CLOCK_S ? now_s : NAN;
}

double monotonic_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double utc_from_date(int year, int month, int day, int hour, int minute, double second)
{
    if (year < FIRST_YEAR || year > LAST_YEAR || month < 1 || month > 12 || day < 1 || day > 31 ||
        hour < 0 || hour > 23 || minute < 0 || minute > 59 || !(second >= 0 && second < 61)) {
        return NAN;
    }
    struct tm date = {.tm_year = year - TM_YEAR_ZERO, .tm_mon = month - 1, .tm_mday = day};
    const time_t midnight = timegm(&date);
    /* timegm turns 31 April into 1 May. */
    if (midnight < 0 || date.tm_mday != day) {
        return NAN;
    }
    return (double)midnight + hour * 3600.0 + minute * 60.0 + second;
}

bool utc_to_date(double time, struct tm *date, int *millisecond)
{
    const double rounded_ms = round(time * 1000);
    if (!(rounded_ms >= 0 && rounded_ms < END_OF_LAST_YEAR_S * 1000)) {
        return false;
    }
    const int64_t total_ms = (int64_t)rounded_ms;
    const time_t seconds = (time_t)(total_ms / 1000);
    *millisecond = (int)(total_ms % 1000);
    return seconds == total_ms / 1000 && gmtime_r(&seconds, date) != NULL;
}

bool utc_format(double time, char text[UTC_TEXT_SIZE])
{
    struct tm date;
    int millisecond = 0;
    text[0] = '\0';
    if (!utc_to_date(time, &date, &millisecond)) {
        return false;
    }
    const size_t length = strftime(text, UTC_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", &date);
    snprintf(text + length, UTC_TEXT_SIZE - length, ".%03dZ", millisecond);
    return true;
}

/* Steps over one character, if it is one of `any`. */
static bool accept(const char **cursor, const char *any)
{
    if (**cursor == '\0' || strchr(any, **cursor) == NULL) {
        return false;
    }
    ++*cursor;
    return true;
}

/* Reads `count` digits after an optional separator, or leaves the cursor where it was. */
static bool read_digits(const char **cursor, const char *separator, int count, int *value)
{
    const char *at = *cursor;
    int number = 0;
    accept(&at, separator);
    for (int i = 0; i < count; i++, at++) {
        if (!isdigit((unsigned char)*at)) {
            return false;
        }
        number = number * 10 + (*at - '0');
    }
    *cursor = at;
    *value = number;
    return true;
}

static double read_seconds(const char **cursor)
{
    int whole = 0;
    if (!read_digits(cursor, ":", 2, &whole)) {
        return 0;
    }
    double seconds = whole;
    if (accept(cursor, ".,")) {
        double weight = 0.1;
        for (int digit = 0; read_digits(cursor, "", 1, &digit);) {
            seconds += digit * weight;
            weight /= 10;
        }
    }
    return seconds;
}

/* How far the zone that ends the text is ahead of UTC, or NAN. */
static double zone_offset_s(const char *cursor)
{
    accept(&cursor, " ");
    if (*cursor == '\0' || strcasecmp(cursor, "Z") == 0 || strcasecmp(cursor, "UTC") == 0) {
        return 0;
    }
    const double sign = *cursor == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if (!accept(&cursor, "+-") || !read_digits(&cursor, "", 2, &hours)) {
        return NAN;
    }
    read_digits(&cursor, ":", 2, &minutes);
    if (*cursor != '\0' || hours > 23 || minutes > 59) {
        return NAN;
    }
    return sign * (hours * 3600.0 + minutes * 60.0);
}

bool utc_parse(const char *text, double *time)
{
    int year = 0;
    int month = 0;
    int day = 0;
    int hour = 0;
    int minute = 0;
    double second = 0;
    if (!read_digits(&text, "", 4, &year) || !read_digits(&text, "-", 2, &month) ||
        !read_digits(&text, "-", 2, &day)) {
        return false;
    }
    if (accept(&text, "Tt ")) {
        if (!read_digits(&text, "", 2, &hour) || !read_digits(&text, ":", 2, &minute)) {
            return false;
        }
        second = read_seconds(&text);
    }
    const double parsed =
        utc_from_date(year, month, day, hour, minute, second) - zone_offset_s(text);
    if (isnan(parsed)) {
        return false;
    }
    *time = parsed;
    return true;
}

void duration_format(struct buffer *buffer, double seconds)
{
    if (seconds < 120) {
        buffer_printf(buffer, "%.0f s", seconds);
    } else if (seconds < 2 * 3600) {
        buffer_printf(buffer, "%.0f min", seconds / 60);
    } else if (seconds < 2 * 86400) {
        buffer_printf(buffer, "%.1f h", seconds / 3600);
    } else {
        buffer_printf(buffer, "%.1f days", seconds / 86400);
    }
}
