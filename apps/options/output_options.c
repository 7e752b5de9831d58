#include "apps/options/groups.h"

#include "apps/formats/format.h"
#include "util/utc.h"

#include <string.h>

enum { MAX_NAME_BYTES = 200 };

/* A smaller range may have been meant in miles. */
#define SMALLEST_LIKELY_RANGE_M 500.0

static bool check_output(const char *text, struct error *error)
{
    const char *path = NULL;
    return format_parse(text, &path, error) != NULL;
}

/* What follows an output must not be taken for the route before it. */
static void *no_route(void *field)
{
    (void)field;
    return NULL;
}

static bool option_range(const struct option_spec *spec, const char *text, void *field,
                         struct error *error)
{
    const double *range_m = field;
    const bool understood = option_distance(spec, text, field, error);
    if (understood && *range_m < SMALLEST_LIKELY_RANGE_M) {
        notice("--%s: only a beacon within %g metres will notify; miles are mi or NM", spec->name,
               *range_m);
    }
    return understood;
}

static bool check_name(const char *text, struct error *error)
{
    return strlen(text) <= MAX_NAME_BYTES ||
           fail(error, "expected at most %d bytes", MAX_NAME_BYTES);
}

#define FIELD(member) OPTION_FIELD(struct output_settings, member)

static const struct option_spec output_specs[] = {
    {"json", NULL, "JSON Lines on standard output, in place of text", option_flag, FIELD(json)},
    {"output", "FORMAT[:PATH]",
     "write text, json, csv, gpx, geojson, sit185, sit122, sit142, toa-foa, ladr or cot to "
     "standard output, append it to PATH, or send it to udp://HOST:PORT or tcp://HOST:PORT; "
     "may be repeated",
     option_append, FIELD(outputs), .check = check_output, .repeats = true, .leads = no_route},
    {"table", NULL, "add the table of bits and fields to each frame or message", option_flag,
     FIELD(table)},
    {"records", "LIST",
     "the records that text, json and csv have: frame, alert, status, message, error, fault, "
     "delivery, location, bearing (default: all)",
     option_set, FIELD(record_types), .choices = record_type_names, .max = RECORD_TYPE_COUNT},
    {"categories", "LIST",
     "the traffic to write: distress, cancellation, self-test, test, system (default: all)",
     option_set, FIELD(categories), .choices = category_names, .max = CATEGORY_COUNT},
    {"station", "LAT,LON", "where the antenna is, for range and bearing", option_place,
     FIELD(station)},
    {"station-name", "NAME", "names this station in its records", option_text, FIELD(station_name),
     .check = check_name},
    {"forget-after", "TIME", "a beacon is new again after this much silence (default: 1h)",
     option_duration, FIELD(forget_after_s), .min = 1, .max = 365 * 86400.0},
    {0},
};

static const char *const unplaced_choices[] = {
    [UNPLACED_NOTIFY] = "notify", [UNPLACED_IGNORE] = "ignore", NULL};

static const struct option_spec notification_specs[] = {
    {"notify", "LIST", "the traffic that people are told about (default: distress,cancellation)",
     option_set, FIELD(notify_categories), .choices = category_names, .max = CATEGORY_COUNT},
    {"notify-within", "DISTANCE",
     "only beacons this near the station, such as 200km or 50NM (default: any distance)",
     option_range, FIELD(notify_area.radius_m), .min = 1, .max = 40e6},
    {"notify-unplaced", "CHOICE",
     "with that, notify or ignore a beacon that sends no position, and any while the station has "
     "no fix (default: notify)",
     option_choice, FIELD(notify_area.unplaced), .choices = unplaced_choices},
    {"silent-after", "TIME",
     "tell that a beacon has stopped after this much listening; 0 for never (default: 5min)",
     option_duration, FIELD(silent_after_s), .max = 365 * 86400.0},
    {"test-alert", NULL, "at the start, send a marked test alert to every destination", option_flag,
     FIELD(sends_test_alert)},
    {"test-alert-every", "TIME", "send one on a schedule, such as 7d", option_duration,
     FIELD(test_alert_period_s), .min = 1, .max = 365 * 86400.0},
    {"test-alert-at", "UTC",
     "the date and time of any one of those (default: a Monday at 12:00 UTC)", option_time,
     FIELD(test_alert_utc_s)},
    {0},
};

static const struct option_spec sit_specs[] = {
    {"sit-facility", "CODE", "the facility that sends the message (default: 0)", option_unsigned,
     FIELD(sit.facility), .max = SIT_MAX_FACILITY},
    {"sit-destination", "CODE", "the facility that it is for (default: 0)", option_unsigned,
     FIELD(sit.destination), .max = SIT_MAX_FACILITY},
    {"sit-spacecraft", "CODE", "the satellite that relayed the signal (default: 0)",
     option_unsigned, FIELD(sit.spacecraft), .max = SIT_MAX_SPACECRAFT},
    {"sit-antenna", "N", "the antenna's number (default: 0)", option_unsigned, FIELD(sit.antenna),
     .max = SIT_MAX_ANTENNA},
    {"sit-number", "N", "the number of the first message (default: 1)", option_unsigned,
     FIELD(first_sit_number), .min = 1, .max = SIT_MAX_NUMBER},
    {0},
};

void add_writing_options(struct command_line *line, struct output_settings *settings)
{
    *settings = (struct output_settings){
        .record_types = OPTION_SET_ALL(RECORD_TYPE_COUNT),
        .categories = OPTION_SET_ALL(CATEGORY_COUNT),
        .station = PLACE_UNKNOWN,
        .notify_categories = 1U << CATEGORY_DISTRESS | 1U << CATEGORY_CANCELLATION,
        .forget_after_s = 3600,
        .silent_after_s = 300,
        .test_alert_utc_s = utc_from_date(2024, 1, 1, 12, 0, 0),
        .first_sit_number = 1,
    };
    options_add(line, "Output", output_specs, settings);
    options_add(line, "SIT messages", sit_specs, settings);
}

void add_output_options(struct command_line *line, struct output_settings *settings)
{
    add_writing_options(line, settings);
    options_add(line, "Notification", notification_specs, settings);
    add_route_options(line, settings);
}
