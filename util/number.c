#include "util/number.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* In a table that ends with a NULL name. */
struct unit {
    const char *name;
    double scale;
};

#define DIGITS "0123456789"

bool number_comma_is_ambiguous(const char *text)
{
    text += strspn(text, " +-");
    const size_t whole = strspn(text, DIGITS);
    return whole >= 1 && whole <= 3 && *text != '0' && text[whole] == ',' &&
           strspn(text + whole + 1, DIGITS) == 3;
}

/* Returns what follows the number, or NULL. strtod alone would take hex, "nan" and "inf". */
static const char *read_decimal(const char *text, double *value)
{
    char plain[NUMBER_MAX_BYTES + 1];
    const size_t length = strspn(text, " +-.,eE" DIGITS);
    if (length > NUMBER_MAX_BYTES || number_comma_is_ambiguous(text)) {
        return NULL;
    }
    memcpy(plain, text, length);
    plain[length] = '\0';
    char *comma = strchr(plain, ',');
    if (comma != NULL && strspn(comma + 1, DIGITS) > 0) {
        *comma = '.';
    }
    char *end = NULL;
    *value = strtod(plain, &end);
    if (end == plain || !isfinite(*value)) {
        return NULL;
    }
    text += end - plain;
    return text + strspn(text, " ");
}

bool number_unit_is_ambiguous(const char *text)
{
    double number = 0;
    const char *suffix = read_decimal(text, &number);
    return suffix != NULL && strcmp(suffix, "M") == 0;
}

static bool parse_with_unit(const char *text, const struct unit *units, double *value)
{
    double number = 0;
    const char *suffix = read_decimal(text, &number);
    for (const struct unit *unit = units; suffix != NULL && unit->name != NULL; unit++) {
        if (strcasecmp(suffix, unit->name) == 0 && isfinite(number * unit->scale)) {
            *value = number * unit->scale;
            return true;
        }
    }
    return false;
}

bool parse_number(const char *text, double *value)
{
    static const struct unit none[] = {{"", 1}, {NULL, 0}};
    return parse_with_unit(text, none, value);
}

bool parse_integer(const char *text, int64_t *value)
{
    char *end = NULL;
    errno = 0;
    const long long number = strtoll(text, &end, 10);
    if (end == text || *end != '\0' || errno != 0) {
        return false;
    }
    *value = number;
    return true;
}

bool parse_hz(const char *text, double *hz)
{
    static const struct unit units[] = {
        {"", 1},       {"Hz", 1},     {"S/s", 1},    {"sps", 1},   {"k", 1e3},
        {"kHz", 1e3},  {"kS/s", 1e3}, {"ksps", 1e3}, {"M", 1e6},   {"MHz", 1e6},
        {"MS/s", 1e6}, {"Msps", 1e6}, {"G", 1e9},    {"GHz", 1e9}, {NULL, 0},
    };
    if (!parse_with_unit(text, units, hz)) {
        return false;
    }
    /* 1.001 times 1e6 is not quite 1001000 in binary, and callers compare rates. */
    if (fabs(*hz - round(*hz)) < 1e-6) {
        *hz = round(*hz);
    }
    return true;
}

bool parse_size(const char *text, uint64_t *bytes)
{
    static const struct unit units[] = {
        {"", 1},         {"B", 1},    {"k", 1e3},      {"kB", 1e3},     {"KiB", 0x1p10},
        {"M", 1e6},      {"MB", 1e6}, {"MiB", 0x1p20}, {"G", 1e9},      {"GB", 1e9},
        {"GiB", 0x1p30}, {"T", 1e12}, {"TB", 1e12},    {"TiB", 0x1p40}, {NULL, 0},
    };
    double value = 0;
    if (!parse_with_unit(text, units, &value) || value < 0 || value >= 0x1p63) {
        return false;
    }
    *bytes = (uint64_t)round(value);
    return true;
}

bool parse_distance(const char *text, double *metres)
{
    static const struct unit units[] = {
        {"", 1e3}, {"km", 1e3}, {"m", 1}, {"NM", 1852}, {"nmi", 1852}, {"mi", 1609.344}, {NULL, 0},
    };
    return !number_unit_is_ambiguous(text) && parse_with_unit(text, units, metres) && *metres >= 0;
}

bool parse_duration(const char *text, double *seconds)
{
    static const struct unit units[] = {
        {"", 1},     {"ms", 1e-3}, {"s", 1},     {"m", 60},
        {"min", 60}, {"h", 3600},  {"d", 86400}, {NULL, 0},
    };
    return !number_unit_is_ambiguous(text) && parse_with_unit(text, units, seconds) &&
           *seconds >= 0;
}
