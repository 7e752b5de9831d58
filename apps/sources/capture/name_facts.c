/* What a capture's file name tells. */
#include "apps/sources/capture/names.h"

#include "util/number.h"
#include "util/utc.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* No capture of a beacon is centred this low or sampled this fast, so it tells "406.05M", a
 * centre, from "2.4M", a rate. */
#define RATE_OR_CENTER_HZ 100e6

enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, DATE_FIELDS };

/* A letter of "YMDhms" is a digit of that field, and '_' any of a few separators. */
static const char *const time_patterns[] = {
    "YYYYMMDD_hhmmss",   "YYYY_MM_DD_hh_mm_ss", "YYYY_MM_DD_hhmmss",
    "YYYYMMDD_hh_mm_ss", "hh_mm_ss_DD_MM_YYYY",
};

static double match_time(const char *text, const char *pattern)
{
    static const char letters[] = "YMDhms";
    int fields[DATE_FIELDS] = {0};
    for (; *pattern != '\0'; pattern++, text++) {
        if (*text == '\0' || strchr(*pattern == '_' ? "_-:. t" : DIGITS, *text) == NULL) {
            return NAN;
        }
        if (*pattern != '_') {
            int *field = &fields[strchr(letters, *pattern) - letters];
            *field = 10 * *field + (*text - '0');
        }
    }
    return isdigit((unsigned char)*text)
               ? NAN
               : utc_from_date(fields[YEAR], fields[MONTH], fields[DAY], fields[HOUR],
                               fields[MINUTE], fields[SECOND]);
}

/* SDRangel writes 2026-01-01T12_00_00_000, in UTC. Returns how many more characters that takes. */
static size_t take_sdrangel_time(const char *time, struct capture_facts *facts)
{
    char milliseconds[4];
    int end = 0;
    double value = 0;
    if (sscanf(time, "%*4[0-9]-%*2[0-9]-%*2[0-9]t%*2[0-9]_%*2[0-9]_%*2[0-9]_%3[0-9]%n",
               milliseconds, &end) != 1 ||
        strlen(milliseconds) != 3 || isalnum((unsigned char)time[end]) || time[end] == '.' ||
        !parse_number(milliseconds, &value)) {
        return 0;
    }
    facts->start_utc_s += value / 1e3;
    facts->zone_unknown = false;
    facts->header_is_local = true;
    return strlen("_000");
}

/* Blanks the time out, so that its digits are not taken for anything else. */
static void take_time(char *name, struct capture_facts *facts)
{
    for (char *at = name; *at != '\0'; at++) {
        const bool starts_number = at == name || !isdigit((unsigned char)at[-1]);
        for (size_t i = 0; starts_number && i < sizeof time_patterns / sizeof *time_patterns; i++) {
            facts->start_utc_s = match_time(at, time_patterns[i]);
            if (!isnan(facts->start_utc_s)) {
                const size_t length = strlen(time_patterns[i]);
                facts->zone_unknown = at[length] != 'z' && strstr(name, "utc") == NULL;
                memset(at, '_', length + take_sdrangel_time(at, facts));
                return;
            }
        }
    }
}

static void take_encoding(const char *word, struct capture_facts *facts)
{
    enum content content = CONTENT_UNKNOWN;
    if (encoding_parse(word, &facts->encoding, &content) && content != CONTENT_UNKNOWN) {
        facts->content = content;
    }
}

/* Beacons, and the trainers that imitate them, send between 400 and 470 MHz. */
static bool is_beacon_mhz(double value)
{
    return value >= 400 && value < 470;
}

/* People keep points out of names: 406_025MHz, 406,025M, 406p025MHz. "take_410_406MHz" is not one.
 */
static void restore_decimal_points(char *name)
{
    for (char *at = name; *at != '\0'; at++) {
        if ((at > name && strchr(DIGITS ".", at[-1]) != NULL) || strspn(at, DIGITS) != 3 ||
            !is_beacon_mhz((double)strtol(at, NULL, 10)) || at[3] == '\0' ||
            strchr("_,-p", at[3]) == NULL) {
            continue;
        }
        const char *fraction = at + 4;
        const char *unit = fraction + strspn(fraction, DIGITS);
        const bool in_mhz =
            strncmp(unit, "mhz", 3) == 0 || (*unit == 'm' && (*fraction == '0' || at[3] == ','));
        if (unit > fraction && in_mhz &&
            (*fraction == '0' || !is_beacon_mhz((double)strtol(fraction, NULL, 10)))) {
            at[3] = '.';
        }
    }
}

/* A number counts only with a unit, or as in "406.025": "take_250" says nothing. */
static void take_quantity(const char *word, struct capture_facts *facts)
{
    const char *unit = word + strspn(word, DIGITS ".");
    double hz = 0;
    if (strchr(word, '.') != NULL && parse_number(word, &hz) && is_beacon_mhz(hz) &&
        isnan(facts->center_hz)) {
        facts->center_hz = round(hz * 1e6);
    }
    if (*unit == '\0' || strchr("hkms", *unit) == NULL || !parse_hz(word, &hz) || hz <= 0) {
        return;
    }
    if (path_has_extension(unit, "sps")) {
        facts->rate_hz = hz;
        facts->content = facts->content == CONTENT_UNKNOWN ? CONTENT_IQ : facts->content;
    } else if (hz >= RATE_OR_CENTER_HZ) {
        facts->center_hz = isnan(facts->center_hz) ? hz : facts->center_hz;
    } else if (isnan(facts->rate_hz) && (strcmp(unit, "m") != 0 || !isnan(facts->center_hz))) {
        /* With no centre before it, "10m" is likelier to be metres or minutes. */
        facts->rate_hz = hz;
    }
}

/* gqrx writes the centre and the rate with no unit, and its audio has no rate. */
static void take_gqrx_numbers(const char *text, struct capture_facts *facts)
{
    char center[13];
    char rate[10];
    char kind[3];
    const int count = sscanf(text, "gqrx%*[_z]%12[0-9]_%9[0-9]_%2[a-z]", center, rate, kind);
    if (count >= 1 && !isnan(facts->start_utc_s)) {
        parse_number(center, &facts->center_hz);
        facts->content = count == 1 ? CONTENT_AUDIO : CONTENT_IQ;
        facts->zone_unknown = false;
        if (count >= 2) {
            parse_number(rate, &facts->rate_hz);
        }
        if (count == 3 && strcmp(kind, "fc") == 0) {
            take_encoding("cf32", facts);
        }
    }
}

struct capture_facts capture_facts_of_name(const char *path)
{
    struct capture_facts facts = CAPTURE_NO_FACTS;
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%s", path_base_name(path));
    for (char *c = name; *c != '\0'; c++) {
        *c = (char)tolower((unsigned char)*c);
    }
    char *dot = strrchr(name, '.');
    const char *extension = "";
    if (dot != NULL && isalpha((unsigned char)dot[1])) {
        *dot = '\0';
        extension = dot + 1;
    }

    take_time(name, &facts);
    restore_decimal_points(name);
    const char *gqrx = strstr(name, "gqrx_");
    if (gqrx != NULL) {
        take_gqrx_numbers(gqrx, &facts);
    }
    /* SDR++ begins the name of its audio this way. */
    bool is_audio = strncmp(name, "audio_", strlen("audio_")) == 0 && !isnan(facts.start_utc_s);
    char *rest = NULL;
    for (char *word = strtok_r(name, "_- ,()", &rest); word != NULL;
         word = strtok_r(NULL, "_- ,()", &rest)) {
        is_audio |= strcmp(word, "af") == 0;
        if (strcmp(word, "iq") == 0 || strcmp(word, "baseband") == 0) {
            facts.content = CONTENT_IQ;
        }
        /* "c8", "complex" or "rf64" in the middle of a name is likelier to mean something else. */
        if (strpbrk(word, "usif") != NULL && strpbrk(word, DIGITS) != NULL &&
            strcmp(word, "rf64") != 0) {
            take_encoding(word, &facts);
        }
        take_quantity(word, &facts);
    }
    if (is_audio) {
        facts.content = CONTENT_AUDIO;
    }
    take_encoding(extension, &facts);
    return facts;
}
