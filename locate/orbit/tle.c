/* Two-line elements, with or without a line of names. */
#include "locate/orbit/orbit_text.h"

#include "util/utc.h"

#include <ctype.h>
#include <string.h>

enum { LINE_COLUMNS = 69, CATALOGUE_DIGITS = 5, FIRST_YEAR = 57 };

/* It ends the line: the sum of the digits, with 1 for each minus. */
static bool has_checksum(struct text_line line)
{
    int sum = 0;
    for (size_t i = 0; i + 1 < LINE_COLUMNS && i < line.length; i++) {
        sum += isdigit((unsigned char)line.text[i]) ? line.text[i] - '0' : line.text[i] == '-';
    }
    return line.length >= LINE_COLUMNS && line.text[LINE_COLUMNS - 1] == '0' + sum % 10;
}

static double epoch_of(struct text_line first)
{
    const double year = text_line_number(first, 19, 20);
    const double day = text_line_number(first, 21, 32);
    return year >= 0 && day >= 0 && day < 368
               ? utc_from_date((int)year + (year < FIRST_YEAR ? 2000 : 1900), 1, 1, 0, 0, 0) +
                     (day - 1) * 86400
               : NAN;
}

bool element_set_parse(struct text_line first, struct text_line second, struct element_set *set)
{
    if (first.length < LINE_COLUMNS || second.length < LINE_COLUMNS ||
        memcmp(first.text + 2, second.text + 2, CATALOGUE_DIGITS) != 0) {
        return false;
    }
    *set = (struct element_set){
        .epoch_utc_s = epoch_of(first),
        .drag = text_line_number(first, 54, 59) * pow(10, text_line_number(first, 60, 61) - 5),
        .elements = {.inclination = text_line_number(second, 9, 16) * RAD_PER_DEG,
                     .node = text_line_number(second, 18, 25) * RAD_PER_DEG,
                     .eccentricity = text_line_number(second, 27, 33) * 1e-7,
                     .perigee = text_line_number(second, 35, 42) * RAD_PER_DEG,
                     .anomaly = text_line_number(second, 44, 51) * RAD_PER_DEG,
                     .mean_motion = text_line_number(second, 53, 63) * (2 * M_PI / 1440)}};
    memcpy(set->catalogue_number, first.text + 2, CATALOGUE_DIGITS);
    const struct elements *elements = &set->elements;
    return isfinite(set->epoch_utc_s + set->drag + elements->inclination + elements->node +
                    elements->perigee + elements->anomaly) &&
           elements->eccentricity >= 0 && elements->eccentricity < 1 && elements->mean_motion > 0;
}

static void take_pair(struct text_line first, struct text_line second,
                      struct orbit_reading *reading)
{
    struct orbit orbit = {.kind = ORBIT_ELEMENTS};
    if (!has_checksum(first) || !has_checksum(second) ||
        !element_set_parse(first, second, &orbit.elements)) {
        reading->damaged_count++;
        return;
    }
    const struct elements *elements = &orbit.elements.elements;
    memcpy(orbit.name, orbit.elements.catalogue_number, CATALOGUE_DIGITS);
    orbit.epoch_utc_s = orbit.elements.epoch_utc_s;
    orbit.constellation = constellation_of(elements->mean_motion * 1440 / (2 * M_PI),
                                           elements->eccentricity, elements->inclination);
    if (orbit.constellation != CONSTELLATION_OTHER) {
        BUFFER_ADD(reading->orbits, &orbit);
    } else {
        reading->other_count++;
    }
}

void tle_read(const char *text, struct orbit_reading *reading)
{
    struct text_line first = {NULL, 0};
    for (struct text_line line; text_line_next(&text, &line);) {
        const size_t indent = strspn(line.text, " \t");
        line = (struct text_line){line.text + indent, line.length - indent};
        const bool is_first = strncmp(line.text, "1 ", 2) == 0;
        const bool is_second = strncmp(line.text, "2 ", 2) == 0;
        if (is_second && first.text != NULL) {
            take_pair(first, line, reading);
        } else if (line.length > 0) {
            reading->damaged_count += is_second || first.text != NULL;
        }
        if (line.length > 0) {
            first = is_first ? line : (struct text_line){NULL, 0};
        }
    }
    reading->damaged_count += first.text != NULL;
}
