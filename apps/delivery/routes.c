#include "apps/delivery/routes.h"

#include "apps/sinks/destinations.h"
#include "apps/tracker/tracker.h"
#include "util/endpoint.h"
#include "util/hash.h"
#include "util/signals.h"
#include "util/utc.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Hours of ordinary traffic, in a few megabytes. */
enum { QUEUE_RECORDS = 1000 };
/* How long the end of a replay waits for a command, a broker or a socket that is failing. */
#define PATIENCE_S 10.0
#define DEFAULT_RETRY_S 86400.0
#define HURRIED_FINISH_S 1.5

/* A file's or a socket's key is "FORMAT NAME". The others' is "to KIND FORMAT HASH", and in version
 * 1 of the state just "to KIND". The hash keeps a password in a command out of the state. */
#define KEY_START "to "
static const char *const kinds[AUDIENCE_COUNT] = {[AUDIENCE_COMMAND] = "--on-alert",
                                                  [AUDIENCE_BROKER] = "MQTT",
                                                  [AUDIENCE_KEEPER] = "--on-fault"};

struct route_plan {
    enum audience audience;
    const struct format *format;
    const char *address; /* the command, or the broker and its topic; NULL for the others */
    bool keeps_arrears;
    struct sink_config sink;
};

static void on_settled(void *context, const struct parcel *parcel, bool is_lost)
{
    struct route *route = context;
    if (parcel->ticket != 0) {
        outbox_settle_soon(route->state, parcel->ticket, is_lost ? FATE_GIVEN_UP : FATE_DELIVERED);
    }
    if (is_lost && route->arrears != NULL && parcel->edition.beacon != 0) {
        shelf_put(route->arrears, parcel->hex_id,
                  &(struct debt){.is_owed = true, .is_stranger = true});
    }
}

static int rank_debt(const void *context, const void *debt)
{
    (void)context;
    return ((const struct debt *)debt)->is_owed;
}

static bool name_route(struct route *route, const struct route_plan *plan)
{
    struct buffer numbering = {0};
    struct buffer key = {0};
    if (plan->address == NULL) {
        buffer_printf(&key, "%s %s", plan->format->name, plan->sink.name);
        buffer_puts(&numbering, buffer_text(&key));
    } else {
        buffer_printf(&key, KEY_START "%s %s %016" PRIx64, kinds[plan->audience],
                      plan->format->name, hash_text(plan->address));
        buffer_printf(&numbering, KEY_START "%s", plan->sink.name);
    }
    route->key = key.data;
    route->numbering = numbering.data;
    return !key.failed && !numbering.failed;
}

/* Takes the destination over. */
static bool add_route(struct routes *routes, struct route_plan plan, struct destination destination,
                      struct error *error)
{
    if (routes->count == MAX_ROUTES) {
        destination.destroy(destination.context);
        return fail(error, "there may be at most %d outputs and commands in all", MAX_ROUTES);
    }
    const struct output_settings *settings = routes->settings;
    const bool is_command = plan.audience == AUDIENCE_COMMAND || plan.audience == AUDIENCE_KEEPER;
    struct route *route = &routes->items[routes->count++];
    *route = (struct route){
        .audience = plan.audience,
        .view.format = plan.format,
        .view.table = settings->table,
        .view.shows_frames =
            plan.audience == AUDIENCE_FILE && set_has(settings->record_types, RECORD_FRAME),
        .view.per_alert = is_command,
        .view.host = is_command ? routes->host : NULL,
        .view.forget_after_s = settings->forget_after_s,
        .view.sit = settings->sit,
        .has_queue = plan.sink.capacity > 0,
        .state = routes->state,
        .arrears = plan.keeps_arrears
                       ? shelf_create(TRACKER_CAPACITY, sizeof(struct debt), rank_debt, NULL)
                       : NULL,
    };
    if (!name_route(route, &plan) || (plan.keeps_arrears && route->arrears == NULL)) {
        destination.destroy(destination.context);
        return fail(error, "out of memory");
    }
    route->saved_sit_number = settings->first_sit_number;
    if (routes->state != NULL) {
        route->is_new = !outbox_knows(routes->state, route->key);
        route->saved_sit_number =
            state_sit_number(routes->state, route->numbering, settings->first_sit_number);
    }
    route->view.sit_number = route->saved_sit_number;
    plan.sink.live = routes->live;
    plan.sink.is_stopping = signals_stop_requested;
    plan.sink.on_settled = on_settled;
    plan.sink.context = route;
    route->sink = sink_create(&plan.sink, destination, error);
    return route->sink != NULL;
}

/* `path` may be a socket's URL, or NULL for standard output. */
static bool add_output(struct routes *routes, const struct format *format, const char *path,
                       struct error *error)
{
    const struct output_settings *settings = routes->settings;
    const bool is_socket = path != NULL && is_url(path);
    const bool logs_frames = format->is_log && set_has(settings->record_types, RECORD_FRAME);
    /* Standard output of a replay has no queue, so that it keeps its order with standard error. */
    const struct route_plan plan = {
        .audience = AUDIENCE_FILE,
        .format = format,
        .keeps_arrears = is_socket || (path != NULL && !logs_frames),
        .sink.name = path != NULL ? path : "standard output",
        .sink.capacity = path != NULL || routes->live ? QUEUE_RECORDS : 0,
        .sink.patience_s = is_socket ? PATIENCE_S : 0,
        .sink.retry_s = is_socket ? DEFAULT_RETRY_S : 0,
    };
    const char *name = settings->station_name != NULL ? settings->station_name : routes->host;
    struct destination output;
    return (is_socket ? socket_destination(&output, path, &format->layout, name, error)
                      : file_destination(&output, path, &format->layout, routes->live, error)) &&
           add_route(routes, plan, output, error);
}

/* Standard output has text unless it was given another format, or is closed and not needed. */
static bool add_files(struct routes *routes, struct error *error)
{
    const struct output_settings *settings = routes->settings;
    const struct format *wanted = settings->json ? &format_json : &format_text;
    for (size_t i = 0; i < settings->outputs.count; i++) {
        const char *path = NULL;
        const struct format *format = format_parse(settings->outputs.items[i], &path, error);
        if (format == NULL || !add_output(routes, format, path, error)) {
            return false;
        }
        if (path == NULL && (format == wanted || !settings->json)) {
            wanted = NULL;
        }
    }
    const bool is_closed = (fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY;
    const bool has_others =
        routes->count > 0 || settings->commands.count > 0 || settings->mqtt.url != NULL;
    return wanted == NULL || settings->is_silent || (is_closed && has_others) ||
           add_output(routes, wanted, NULL, error);
}

static bool add_commands(struct routes *routes, enum audience audience,
                         const struct text_list *commands, const struct format *format,
                         struct error *error)
{
    const struct output_settings *settings = routes->settings;
    const bool retry_is_given = !isnan(settings->command_retry_s);
    bool added = format != NULL;
    for (size_t i = 0; i < commands->count && added; i++) {
        char name[32];
        snprintf(name, sizeof name, i > 0 ? "%s %zu" : "%s", kinds[audience], i + 1);
        const struct route_plan plan = {
            .audience = audience,
            .format = format,
            .address = commands->items[i],
            .keeps_arrears = audience == AUDIENCE_COMMAND,
            .sink = {.name = name,
                     .capacity = QUEUE_RECORDS,
                     .patience_s = retry_is_given ? settings->command_retry_s : PATIENCE_S,
                     .retry_s = retry_is_given ? settings->command_retry_s : DEFAULT_RETRY_S,
                     .longest_delivery_s = settings->command_timeout_s},
        };
        struct destination command;
        added = command_destination(&command, plan.address, settings->command_timeout_s, error) &&
                add_route(routes, plan, command, error);
    }
    return added;
}

static bool add_broker(struct routes *routes, struct error *error)
{
    const struct output_settings *settings = routes->settings;
    struct broker broker;
    if (!broker_from_settings(&broker, &settings->mqtt, settings->station_name, routes->host,
                              state_path(routes->state), error)) {
        return false;
    }
    /* A replay will not be there to clear the topic of a distress. */
    broker.retained_for_s = routes->live ? 0 : (unsigned)settings->forget_after_s;
    broker.is_visitor = settings->only_tries_routes;
    char address[sizeof broker.endpoint.host + sizeof broker.topic + 16];
    snprintf(address, sizeof address, "%s %d %s", broker.endpoint.host, broker.endpoint.port,
             broker.topic);
    const struct route_plan plan = {
        .audience = AUDIENCE_BROKER,
        .format = &format_json,
        .address = address,
        .keeps_arrears = true,
        .sink = {.name = kinds[AUDIENCE_BROKER],
                 .capacity = settings->mqtt.queue_records,
                 .patience_s = PATIENCE_S,
                 .retry_s = DEFAULT_RETRY_S},
    };
    struct destination mqtt;
    return mqtt_destination(&mqtt, &broker, error) && add_route(routes, plan, mqtt, error);
}

bool routes_open(struct routes *routes, struct error *error)
{
    const struct output_settings *settings = routes->settings;
    const char *path = NULL;
    gethostname(routes->host, sizeof routes->host - 1);
    return add_files(routes, error) &&
           add_commands(routes, AUDIENCE_COMMAND, &settings->commands,
                        format_parse(settings->command_format, &path, error), error) &&
           add_commands(routes, AUDIENCE_KEEPER, &settings->fault_commands,
                        settings->fault_format == FAULTS_AS_TEXT ? &format_text : &format_json,
                        error) &&
           (settings->mqtt.url == NULL || add_broker(routes, error));
}

bool routes_finish(const struct routes *routes)
{
    for (size_t i = 0; i < routes->count; i++) {
        sink_end(routes->items[i].sink);
    }
    for (size_t i = 0; i < routes->count && !routes->live; i++) {
        sink_await(routes->items[i].sink);
    }
    const double deadline_s = monotonic_now() + HURRIED_FINISH_S;
    bool whole = !routes->is_incomplete;
    for (size_t i = 0; i < routes->count; i++) {
        whole &= sink_finish(routes->items[i].sink, deadline_s);
    }
    return whole;
}

void routes_close(struct routes *routes)
{
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        sink_destroy(route->sink);
        shelf_destroy(route->arrears);
        free(route->key);
        free(route->numbering);
    }
}

/* What follows the words, or NULL if the text does not start with them. */
static const char *after_words(const char *text, const char *words)
{
    const size_t length = strlen(words);
    if (text == NULL || strncmp(text, words, length) != 0) {
        return NULL;
    }
    return text + length + (text[length] == ' ');
}

/* The rest of a key of the route's kind, or NULL. */
static const char *after_kind(const struct route *route, const char *key)
{
    const char *kind = kinds[route->audience];
    return kind != NULL ? after_words(after_words(key, KEY_START), kind) : NULL;
}

struct route *routes_find_heir(struct routes *routes, const char *key)
{
    struct route *heir = NULL;
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        if (route->has_queue && strcmp(route->key, key) == 0) {
            return route;
        }
        if (after_kind(route, key) != NULL && (heir == NULL || (route->is_new && !heir->is_new))) {
            heir = route;
        }
    }
    return heir;
}

bool route_reads_format_of(const struct route *route, const char *key)
{
    const char *rest = after_kind(route, key);
    return rest == NULL || *rest == '\0' || after_words(rest, route->view.format->name) != NULL;
}
