/* Navigation files of RINEX 3 and 4, for one system or mixed. */
#include "locate/orbit/orbit_text.h"

#include "util/utc.h"

#include <ctype.h>
#include <string.h>

#define WEEK_S 604800.0
#define FIRST_SUNDAY_S (3 * 86400.0) /* of 1970 */
/* Galileo's time is ahead of UTC by this since 2017, and BeiDou's is behind Galileo's. */
#define LEAP_S 18.0
#define BEIDOU_BEHIND_S 14.0

enum { LABEL_COLUMN = 60, FIELD_COLUMNS = 19, FIELDS_PER_LINE = 4, RECORD_LINES = 8 };

static bool has_label(struct text_line line, const char *label)
{
    return line.length >= LABEL_COLUMN + strlen(label) &&
           strncmp(line.text + LABEL_COLUMN, label, strlen(label)) == 0;
}

bool rinex_claims(const char *text)
{
    struct text_line line;
    text_line_next(&text, &line);
    return has_label(line, "RINEX VERSION") || has_label(line, "CRINEX VERS");
}

/* Lines and fields count as in the standard's tables: "broadcast orbit" 1 follows the epoch. */
struct rinex_record {
    struct text_line lines[RECORD_LINES];
    size_t line_count;
};

/* NAN also for one that the file's end has cut short. */
static double field(const struct rinex_record *record, size_t line, size_t index)
{
    const size_t last = FIELDS_PER_LINE + index * FIELD_COLUMNS;
    return line < record->line_count && record->lines[line].length >= last
               ? text_line_number(record->lines[line], last - FIELD_COLUMNS + 1, last)
               : NAN;
}

/* On the clock of the satellite's own system. */
static double epoch_of(struct text_line line)
{
    int parts[6];
    for (size_t i = 0; i < 6; i++) {
        const double part = text_line_number(line, i == 0 ? 5 : 7 + 3 * i, 8 + 3 * i);
        parts[i] = part >= 0 && part <= 9999 ? (int)part : -1;
    }
    return utc_from_date(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]);
}

static bool read_kepler(const struct rinex_record *record, double ahead_of_utc_s,
                        struct orbit *orbit)
{
    const double axis_m = pow(field(record, 2, 4), 2);
    const double week_second = field(record, 3, 1);
    const double turn_rad_per_s =
        orbit->name[0] == 'E' ? 7.2921151467e-5 : EARTH_TURN_RAD_PER_S; /* as each ICD has it */
    const double mean_motion = sqrt(EARTH_GRAVITY_M3_PER_S2 / pow(axis_m, 3));
    orbit->kind = ORBIT_KEPLER;
    orbit->kepler = (struct kepler_orbit){
        .axis_m = axis_m,
        .elements = {.eccentricity = field(record, 2, 2),
                     .inclination = field(record, 4, 1),
                     .node = field(record, 3, 3) - turn_rad_per_s * week_second,
                     .perigee = field(record, 4, 3),
                     .anomaly = field(record, 1, 4)},
        .rates = {.inclination = field(record, 5, 1),
                  .node = field(record, 4, 4) - turn_rad_per_s,
                  .anomaly = mean_motion + field(record, 1, 3)},
        .latitude = {field(record, 2, 1), field(record, 2, 3)},
        .radius = {field(record, 4, 2), field(record, 1, 2)},
        .inclination = {field(record, 3, 2), field(record, 3, 4)}};
    orbit->epoch_utc_s +=
        remainder(week_second - (orbit->epoch_utc_s - FIRST_SUNDAY_S), WEEK_S) - ahead_of_utc_s;
    orbit->constellation =
        constellation_of(mean_motion * 86400 / (2 * M_PI), orbit->kepler.elements.eccentricity,
                         orbit->kepler.elements.inclination);
    return isfinite(orbit->epoch_utc_s);
}

static struct vector column_in_metres(const struct rinex_record *record, size_t index)
{
    return scaled(
        (struct vector){field(record, 1, index), field(record, 2, index), field(record, 3, index)},
        1e3);
}

/* Its epoch is in UTC already. */
static bool read_glonass(const struct rinex_record *record, struct orbit *orbit)
{
    orbit->kind = ORBIT_GLONASS;
    orbit->glonass = (struct glonass_orbit){
        {column_in_metres(record, 1), column_in_metres(record, 2)}, column_in_metres(record, 3)};
    orbit->constellation = CONSTELLATION_GLONASS;
    return isfinite(orbit->epoch_utc_s) &&
           fabs(length_of(orbit->glonass.motion.position) - 25510e3) < 1000e3;
}

/* Health is not looked at: a repeater works whether or not the satellite is fit to navigate by. */
static void take_record(const struct rinex_record *record, double leap_s,
                        struct orbit_reading *reading)
{
    const char system = record->lines[0].text[0];
    if (strchr("ECR", system) == NULL) {
        reading->other_count++;
        return;
    }
    struct orbit orbit = {.epoch_utc_s = epoch_of(record->lines[0])};
    memcpy(orbit.name, record->lines[0].text, 3);
    struct motion motion;
    const bool is_sound =
        system == 'R' ? read_glonass(record, &orbit)
                      : read_kepler(record, leap_s - (system == 'C' ? BEIDOU_BEHIND_S : 0), &orbit);
    if (!is_sound || !orbit_motion(&orbit, orbit.epoch_utc_s, &motion)) {
        reading->damaged_count++;
    } else if (orbit.constellation == CONSTELLATION_OTHER) {
        reading->other_count++;
    } else {
        BUFFER_ADD(reading->orbits, &orbit);
    }
}

/* RINEX 4 names each record first. Those of the other kinds are laid out otherwise. */
static bool announces_orbit(struct text_line line)
{
    static const char *const kinds[] = {"INAV", "FNAV", "D1", "D2", "FDMA", "LNAV"};
    const size_t column = strlen("> EPH E01 ");
    bool is_known = false;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds && line.length > column; i++) {
        is_known |= strncmp(line.text + column, kinds[i], strlen(kinds[i])) == 0;
    }
    return is_known && strncmp(line.text, "> EPH", strlen("> EPH")) == 0;
}

static void read_records(const char *text, double leap_s, struct orbit_reading *reading)
{
    struct rinex_record record = {.line_count = 0};
    bool is_wanted = true;
    for (bool has_line = true; has_line;) {
        struct text_line line;
        has_line = text_line_next(&text, &line);
        if (has_line && (line.length == 0 || line.text[0] == ' ')) {
            if (line.length > 0 && record.line_count > 0 && record.line_count < RECORD_LINES) {
                record.lines[record.line_count++] = line;
            }
            continue;
        }
        if (record.line_count > 0) {
            take_record(&record, leap_s, reading);
        }
        is_wanted = line.text[0] == '>' ? announces_orbit(line) : is_wanted;
        record.lines[0] = line;
        record.line_count = is_wanted && line.length >= 3 && isupper((unsigned char)line.text[0]);
    }
}

bool rinex_read(const char *text, struct orbit_reading *reading, struct error *error)
{
    struct text_line line;
    text_line_next(&text, &line);
    const double version = text_line_number(line, 1, 9);
    if (strchr("OMC", line.text[20]) != NULL) {
        return fail(error, "this RINEX file holds observations; orbits are in a navigation file, "
                           "whose name ends in N.rnx");
    }
    if (!(version >= 3 && version < 5)) {
        return fail(error, "this is RINEX %g, and only versions 3 and 4 can be read", version);
    }
    double leap_s = LEAP_S;
    while (text_line_next(&text, &line) && !has_label(line, "END OF HEADER")) {
        const double stated_s = text_line_number(line, 1, 6);
        if (has_label(line, "LEAP SECONDS") && stated_s > 0) {
            const bool is_beidou = strncmp(line.text + 24, "BDS", 3) == 0;
            leap_s = stated_s + (is_beidou ? BEIDOU_BEHIND_S : 0);
        }
    }
    read_records(text, leap_s, reading);
    return true;
}
