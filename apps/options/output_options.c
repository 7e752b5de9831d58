#include "apps/options/groups.h"

#include "apps/formats/format.h"
#include "apps/sinks/broker.h"
#include "util/csv.h"

#include <string.h>
#include <strings.h>

enum { MAX_NAME_BYTES = 200 };

/* A smaller range may have been meant in miles. */
#define SMALLEST_LIKELY_RANGE_M 500.0

#define ALL_OF(count) ((1U << (count)) - 1)

/* Reads words with commas or blanks between them into a bit for each of the `max` choices. */
static bool option_set(const struct option_spec *spec, const char *text, void *field,
                       struct error *error)
{
    const char *const *names = spec->choices;
    const unsigned count = (unsigned)spec->max;
    static const char separators[] = ", \t";
    unsigned bits = strcasecmp(text, "all") == 0 ? ALL_OF(count) : 0;
    bool understood = bits != 0 || strcasecmp(text, "none") == 0;
    for (const char *word = understood ? "" : text; *(word += strspn(word, separators)) != '\0';) {
        const size_t length = strcspn(word, separators);
        unsigned i = 0;
        while (i < count && !cell_is((struct cell){word, length}, names[i])) {
            i++;
        }
        understood = i < count;
        if (!understood) {
            break;
        }
        bits |= 1U << i;
        word += length;
    }
    if (understood) {
        *(unsigned *)field = bits;
        return true;
    }
    struct buffer list = {0};
    for (unsigned i = 0; i < count; i++) {
        buffer_printf(&list, "%s%s", i > 0 ? "," : "", names[i]);
    }
    fail(error, "expected all, none, or some of %s", buffer_text(&list));
    buffer_free(&list);
    return false;
}

static bool check_output(const char *text, struct error *error)
{
    const char *path = NULL;
    return format_parse(text, &path, error) != NULL;
}

/* The same command again is the same route. */
static bool option_command(const struct option_spec *spec, const char *text, void *field,
                           struct error *error)
{
    const struct text_list *commands = field;
    for (size_t i = 0; i < commands->count; i++) {
        if (strcmp(commands->items[i], text) == 0) {
            return true;
        }
    }
    return option_append(spec, text, field, error);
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

static bool check_alert_format(const char *text, struct error *error)
{
    const char *path = NULL;
    return format_parse(text, &path, error) != NULL &&
           (path == NULL || fail(error, "expected a format without a path"));
}

static bool check_broker(const char *text, struct error *error)
{
    return broker_parse_url(&(struct broker){0}, text, error);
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
     option_append, FIELD(outputs), .check = check_output, .repeats = true},
    {"table", NULL, "add the table of bits and fields to each frame or message", option_flag,
     FIELD(table)},
    {"records", "LIST",
     "the records that text, json and csv have: frame, alert, status, message, error, fault "
     "(default: all)",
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

static const char *const fault_formats[] = {
    [FAULTS_AS_JSON] = "json", [FAULTS_AS_TEXT] = "text", NULL};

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
    {"on-alert", "COMMAND",
     "run a shell command for each such alert, which is its standard input; may be repeated",
     option_command, FIELD(commands), .repeats = true},
    {"on-alert-format", "FORMAT", "what the command reads, as for --output (default: json)",
     option_text, FIELD(command_format), .check = check_alert_format},
    {"on-alert-timeout", "TIME", "stop the command after this long (default: 20s)", option_duration,
     FIELD(command_timeout_s), .min = 0.1, .max = 3600},
    {"on-alert-retry", "TIME",
     "try a command that fails again for this long; 0 for never (default: 24h)", option_duration,
     FIELD(command_retry_s), .max = 30 * 86400.0},
    {"on-fault", "COMMAND",
     "run a shell command when the radio or a destination is down, and when it is back; may be "
     "repeated",
     option_command, FIELD(fault_commands), .repeats = true},
    {"on-fault-format", "FORMAT", "what that command reads: json or text (default: json)",
     option_choice, FIELD(fault_format), .choices = fault_formats},
    {"test-alert", NULL, "at the start, send a marked test alert to every destination", option_flag,
     FIELD(sends_test_alert)},
    {"mqtt", "URL", "publish to mqtt://[USER@]HOST[:PORT][/PREFIX], or with TLS to mqtts://...",
     option_text, FIELD(mqtt.url), .check = check_broker},
    {"mqtt-password-file", "FILE", "the password is the first line of FILE", option_text,
     FIELD(mqtt.password_file)},
    {"mqtt-password", "TEXT", "the password; in a settings file only", option_text,
     FIELD(mqtt.password), .secret = true},
    {"mqtt-ca", "FILE", "certificates to trust, in PEM (default: the system's)", option_text,
     FIELD(mqtt.ca_file)},
    {"mqtt-cert", "FILE", "this station's certificate, in PEM", option_text,
     FIELD(mqtt.certificate_file)},
    {"mqtt-key", "FILE", "its private key, in PEM and not encrypted", option_text,
     FIELD(mqtt.key_file)},
    {"mqtt-client-id", "ID", "the client's ID (default: rx406 and 16 hex digits)", option_text,
     FIELD(mqtt.client_id)},
    {"mqtt-queue", "N", "records to keep while the broker is away (default: 1000)", option_unsigned,
     FIELD(mqtt.queue_records), .min = 1, .max = 100000},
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

void add_output_options(struct command_line *line, struct output_settings *settings)
{
    *settings = (struct output_settings){
        .record_types = ALL_OF(RECORD_TYPE_COUNT),
        .categories = ALL_OF(CATEGORY_COUNT),
        .station = PLACE_UNKNOWN,
        .notify_categories = 1U << CATEGORY_DISTRESS | 1U << CATEGORY_CANCELLATION,
        .forget_after_s = 3600,
        .command_format = "json",
        .command_timeout_s = 20,
        .command_retry_s = NAN,
        .mqtt.queue_records = 1000,
        .first_sit_number = 1,
    };
    options_add(line, "Output", output_specs, settings);
    options_add(line, "Notification", notification_specs, settings);
    options_add(line, "SIT messages", sit_specs, settings);
}
