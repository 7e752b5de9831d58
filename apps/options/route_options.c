/* The routes, and the options that follow one of them. */
#include "apps/options/groups.h"

#include "apps/formats/format.h"
#include "apps/sinks/alert_url.h"
#include "apps/sinks/broker.h"

#include <string.h>

enum { MAX_ROUTE_NAME_BYTES = 100 };

/* The same one again is the same route. */
bool option_route(const struct option_spec *spec, const char *text, void *field,
                  struct error *error)
{
    struct route_list *list = field;
    const enum route_kind kind = (enum route_kind)spec->min;
    for (list->latest = 0; list->latest < list->count; list->latest++) {
        const struct route_settings *route = &list->items[list->latest];
        if (route->kind == kind && strcmp(route->address, text) == 0) {
            return true;
        }
    }
    if (list->count == ROUTE_LIST_MAX) {
        return fail(error, "there may be at most %d routes", ROUTE_LIST_MAX);
    }
    list->items[list->count++] = (struct route_settings){.kind = kind, .filter = ROUTE_FILTER_NONE};
    return option_text(spec, text, &list->items[list->latest].address, error);
}

void *latest_route(void *field)
{
    struct route_list *list = field;
    return &list->items[list->latest];
}

bool check_broker(const char *text, struct error *error)
{
    return broker_parse_url(&(struct broker){0}, text, error);
}

static bool check_url(const char *text, struct error *error)
{
    return alert_url_parse(&(struct alert_url){0}, text, error);
}

static bool check_alert_format(const char *text, struct error *error)
{
    const char *path = NULL;
    return format_parse(text, &path, error) != NULL &&
           (path == NULL || fail(error, "expected a format without a path"));
}

static bool check_route_name(const char *text, struct error *error)
{
    return strlen(text) <= MAX_ROUTE_NAME_BYTES ||
           fail(error, "expected at most %d bytes", MAX_ROUTE_NAME_BYTES);
}

static const char *const fault_formats[] = {
    [FAULTS_AS_JSON] = "json", [FAULTS_AS_TEXT] = "text", NULL};

#define FIELD(member) OPTION_FIELD(struct output_settings, member)

static const struct option_spec route_specs[] = {
    {"alert-url", "URL",
     "post each alert that notifies to https://..., send it to ntfys://HOST/TOPIC, or mail it by "
     "smtps://USER@HOST?to=ADDRESS; may be repeated",
     ROUTE_OPTION(ROUTE_URL), FIELD(routes), .check = check_url, .is_private = true},
    {"on-alert", "COMMAND",
     "run a shell command for each such alert, which is its standard input; may be repeated",
     ROUTE_OPTION(ROUTE_COMMAND), FIELD(routes)},
    {"on-alert-format", "FORMAT", "what the command reads, as for --output (default: json)",
     option_text, FIELD(command_format), .check = check_alert_format},
    {"on-alert-timeout", "TIME",
     "stop a command, or the call of a URL, after this long (default: 20s)", option_duration,
     FIELD(command_timeout_s), .min = 0.1, .max = 3600},
    {"on-alert-retry", "TIME",
     "try either again for this long if it fails; 0 for never (default: 24h)", option_duration,
     FIELD(command_retry_s), .max = 30 * 86400.0},
    {"fault-url", "URL", "as --alert-url, for when something is down, and when it is back",
     ROUTE_OPTION(ROUTE_FAULT_URL), FIELD(routes), .check = check_url, .is_private = true},
    {"on-fault", "COMMAND", "run a shell command for the same; may be repeated",
     ROUTE_OPTION(ROUTE_FAULT_COMMAND), FIELD(routes)},
    {"on-fault-format", "FORMAT", "what that command reads: json or text (default: json)",
     option_choice, FIELD(fault_format), .choices = fault_formats},
    {"mqtt", "URL",
     "publish to mqtt://[USER@]HOST[:PORT][/PREFIX], or with TLS to mqtts://...; may be repeated",
     ROUTE_OPTION(ROUTE_BROKER), FIELD(routes), .check = check_broker},
    {"mqtt-password-file", "FILE", "the password for every broker is the first line of FILE",
     option_text, FIELD(mqtt_login.password_file)},
    {"mqtt-password", "TEXT", "the password; in a settings file only", option_text,
     FIELD(mqtt_login.password), .secret = true},
    {"mqtt-ca", "FILE", "certificates to trust, in PEM (default: the system's)", option_text,
     FIELD(mqtt_login.ca_file)},
    {"mqtt-cert", "FILE", "this station's certificate, in PEM", option_text,
     FIELD(mqtt_login.certificate_file)},
    {"mqtt-key", "FILE", "its private key, in PEM and not encrypted", option_text,
     FIELD(mqtt_login.key_file)},
    {"mqtt-client-id", "ID", "the client's ID (default: rx406 and 16 hex digits)", option_text,
     FIELD(mqtt_login.client_id)},
    {"mqtt-queue", "N", "records to keep while the broker is away (default: 1000)", option_unsigned,
     FIELD(mqtt_queue_records), .min = 1, .max = 100000},
    {0},
};

#define OWN(member) OPTION_FIELD(struct route_settings, member), .follows = true

static const struct option_spec following_specs[] = {
    {"only-events", "LIST",
     "some of new, confirmed, first_position, finer_position, moved, conflict, cancelled, "
     "reactivated, in_range, silent, heard_again, located, relocated and location_withdrawn",
     option_set, OWN(filter.events), .choices = alert_event_names, .max = ALERT_EVENT_COUNT},
    {"only-categories", "LIST", "some of those of --notify", option_set, OWN(filter.categories),
     .choices = category_names, .max = CATEGORY_COUNT},
    {"only-within", "DISTANCE", "only beacons that may be this near", option_distance,
     OWN(filter.area.radius_m), .min = 1, .max = 40e6},
    {"only-around", "LAT,LON", "near this place (default: the station)", option_place,
     OWN(filter.area.centre)},
    {"with-name", "NAME", "names the route in logs and reports, and on the page", option_text,
     OWN(name), .check = check_route_name},
    {"with-format", "FORMAT", "what this command reads", option_text, OWN(format),
     .check = check_alert_format},
    {"with-password-file", "FILE", "its password, or a URL's token if it has no user", option_text,
     OWN(login.password_file)},
    {"with-password", "TEXT", "the same; in a settings file only", option_text, OWN(login.password),
     .secret = true},
    {"with-ca", "FILE", "certificates to trust for it", option_text, OWN(login.ca_file)},
    {"with-cert", "FILE", "the certificate to show it", option_text, OWN(login.certificate_file)},
    {"with-key", "FILE", "and that one's private key", option_text, OWN(login.key_file)},
    {"with-client-id", "ID", "the ID at this broker", option_text, OWN(login.client_id)},
    {0},
};

void add_route_options(struct command_line *line, struct output_settings *settings)
{
    settings->command_format = format_json.name;
    settings->command_timeout_s = 20;
    settings->command_retry_s = NAN;
    settings->mqtt_queue_records = 1000;
    options_add(line, "Routes", route_specs, settings);
    options_add(line, "For the route that is named last before it", following_specs, NULL);
}

bool route_has_filter(const struct route_settings *route)
{
    const struct route_filter *filter = &route->filter;
    return filter->events != ~0U || filter->categories != ~0U || filter->area.radius_m > 0;
}

/* A filter that could never pass an alert, or never hold one back, is a mistake that would show
 * only in a distress. */
static bool check_route(const struct output_settings *settings, const struct route_settings *route,
                        struct error *error)
{
    const struct route_filter *filter = &route->filter;
    const struct login *login = &route->login;
    const bool is_command = route->kind == ROUTE_COMMAND || route->kind == ROUTE_FAULT_COMMAND;
    const bool has_centre = !isnan(filter->area.centre.latitude_deg);
    if (route_kind_is_for_faults(route->kind) && route_has_filter(route)) {
        return fail(error, "a route for faults takes no --only option");
    }
    if (filter->categories != ~0U && filter->categories != OPTION_SET_ALL(CATEGORY_COUNT) &&
        (filter->categories & ~settings->notify_categories) != 0) {
        return fail(error, "--only-categories has one that --notify lacks; add it there");
    }
    if (has_centre && filter->area.radius_m == 0) {
        return fail(error, "--only-around needs --only-within");
    }
    if (filter->area.radius_m > 0 && !has_centre && isnan(settings->station.latitude_deg) &&
        !station_moves(settings)) {
        return fail(error, "--only-within needs --only-around or --station, to say from where");
    }
    if (route->format != NULL && !is_command) {
        return fail(error, "--with-format is for a command");
    }
    return !is_command ||
           (login->password == NULL && login->password_file == NULL && login->ca_file == NULL &&
            login->certificate_file == NULL) ||
           fail(error, "a command takes no password or certificate; put that option after its URL");
}

bool output_settings_check(const struct output_settings *settings, struct error *error)
{
    bool is_sound = true;
    for (size_t i = 0; i < settings->routes.count && is_sound; i++) {
        is_sound = check_route(settings, &settings->routes.items[i], error);
    }
    return is_sound;
}
