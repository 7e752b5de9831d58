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
/* A few seconds of a busy hub's, for a disk that pauses. */
enum { HUB_QUEUE_RECORDS = 15000 };
/* How long the end of a replay waits for a command, a broker or a socket that is failing. */
#define PATIENCE_S 10.0
#define DEFAULT_RETRY_S 86400.0
#define HURRIED_FINISH_S 1.5

/* A file's or a socket's key is "FORMAT NAME". The others' is "to KIND FORMAT HASH", and in version
 * 1 of the state just "to KIND". The hash keeps a password in a command or a URL out of the state.
 */
#define KEY_START "to "
static const char *const kinds[ROUTE_KIND_COUNT] = {[ROUTE_COMMAND] = "--on-alert",
                                                    [ROUTE_FAULT_COMMAND] = "--on-fault",
                                                    [ROUTE_BROKER] = "MQTT",
                                                    [ROUTE_URL] = "--alert-url",
                                                    [ROUTE_FAULT_URL] = "--fault-url"};

struct route_plan {
    enum audience audience;
    const struct format *format;
    const struct route_settings *settings; /* NULL for a file or a socket */
    const char *address;                   /* if not: what tells it from others of its kind */
    bool keeps_arrears;
    struct sink_config sink;
};

void route_add_receipt(const struct route *route, const struct parcel *parcel, bool is_delivered)
{
    struct receipt receipt = {moment_now(), {.event = parcel->event, .is_delivered = is_delivered}};
    memcpy(receipt.notice.route, route->name, sizeof receipt.notice.route);
    memcpy(receipt.notice.alert_id, parcel->alert_id, sizeof receipt.notice.alert_id);
    memcpy(receipt.notice.hex_id, parcel->hex_id, sizeof receipt.notice.hex_id);
    pthread_mutex_lock(&route->all->receipts_mutex);
    BUFFER_ADD(&route->all->receipts, &receipt);
    pthread_mutex_unlock(&route->all->receipts_mutex);
}

struct buffer routes_take_receipts(struct routes *routes)
{
    pthread_mutex_lock(&routes->receipts_mutex);
    const struct buffer receipts = routes->receipts;
    routes->receipts = (struct buffer){0};
    pthread_mutex_unlock(&routes->receipts_mutex);
    return receipts;
}

static void on_settled(void *context, const struct parcel *parcel, enum outcome outcome)
{
    struct route *route = context;
    const bool is_lost = outcome == OUTCOME_LOST;
    if (parcel->ticket != 0) {
        outbox_settle_soon(route->state, parcel->ticket, is_lost ? FATE_GIVEN_UP : FATE_DELIVERED);
    }
    if (is_lost && route->arrears != NULL && parcel->edition.beacon != 0) {
        shelf_put(route->arrears, parcel->hex_id,
                  &(struct debt){.is_owed = true, .is_stranger = true});
    }
    if (route->audience != AUDIENCE_FILE && parcel->alert_id[0] != '\0') {
        route_add_receipt(route, parcel, outcome == OUTCOME_DELIVERED);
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
        buffer_printf(&key, KEY_START "%s %s %016" PRIx64, route->kind, plan->format->name,
                      hash_text(plan->address));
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
        .all = routes,
        .audience = plan.audience,
        .kind = plan.settings != NULL ? kinds[plan.settings->kind] : NULL,
        .is_url = plan.settings != NULL && plan.settings->kind >= ROUTE_URL,
        .filter = plan.settings != NULL ? plan.settings->filter : ROUTE_FILTER_NONE,
        .view.format = plan.format,
        .view.table = settings->table,
        .view.shows_frames =
            plan.audience == AUDIENCE_FILE && set_has(settings->record_types, RECORD_FRAME),
        .view.shows_locations =
            plan.audience == AUDIENCE_FILE && set_has(settings->record_types, RECORD_LOCATION),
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
    snprintf(route->name, sizeof route->name, "%s", plan.sink.name);
    /* A hub's stations are all over, so its areas lie around its own place. */
    struct notify_area *area = &route->filter.area;
    area->centre =
        isnan(area->centre.latitude_deg) && settings->is_hub ? settings->station : area->centre;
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
        .sink.capacity = path == NULL && !routes->live ? 0
                         : settings->is_hub            ? HUB_QUEUE_RECORDS
                                                       : QUEUE_RECORDS,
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
    const bool has_others = routes->count > 0 || route_list_has(&settings->routes, false);
    return wanted == NULL || settings->is_silent || (is_closed && has_others) ||
           add_output(routes, wanted, NULL, error);
}

/* For a command or a URL. */
static struct route_plan plan_call(const struct routes *routes, const struct route_settings *route,
                                   const char *name)
{
    const struct output_settings *settings = routes->settings;
    const bool retry_is_given = !isnan(settings->command_retry_s);
    const bool is_for_faults = route_kind_is_for_faults(route->kind);
    return (struct route_plan){
        .audience = is_for_faults ? AUDIENCE_KEEPER : AUDIENCE_COMMAND,
        .settings = route,
        .address = route->address,
        .keeps_arrears = !is_for_faults,
        .sink = {.name = name,
                 .capacity = QUEUE_RECORDS,
                 .patience_s = retry_is_given ? settings->command_retry_s : PATIENCE_S,
                 .retry_s = retry_is_given ? settings->command_retry_s : DEFAULT_RETRY_S,
                 .longest_delivery_s = settings->command_timeout_s},
    };
}

static bool add_command(struct routes *routes, const struct route_settings *route, const char *name,
                        struct error *error)
{
    const struct output_settings *settings = routes->settings;
    const char *shared_format = route->kind == ROUTE_COMMAND ? settings->command_format
                                : settings->fault_format == FAULTS_AS_TEXT ? format_text.name
                                                                           : format_json.name;
    const char *path = NULL;
    struct route_plan plan = plan_call(routes, route, name);
    plan.format = format_parse(route->format != NULL ? route->format : shared_format, &path, error);
    struct destination command;
    return plan.format != NULL &&
           command_destination(&command, route->address, state_path(routes->state),
                               settings->command_timeout_s, error) &&
           add_route(routes, plan, command, error);
}

static bool add_url(struct routes *routes, const struct route_settings *route, const char *name,
                    struct error *error)
{
    static const struct format *const formats[] = {
        [URL_WEB] = &format_json, [URL_NTFY] = &format_ntfy, [URL_MAIL] = &format_mail};
    struct alert_url url;
    struct destination service;
    if (!alert_url_parse(&url, route->address, error) ||
        !url_destination(&service, &url, &route->login, routes->settings->command_timeout_s,
                         error)) {
        return false;
    }
    struct route_plan plan = plan_call(routes, route, name);
    plan.format = formats[url.service];
    return add_route(routes, plan, service, error);
}

static bool add_broker(struct routes *routes, const struct route_settings *route, const char *name,
                       struct error *error)
{
    const struct output_settings *settings = routes->settings;
    struct broker broker;
    if (!broker_from_settings(&broker, route->address,
                              login_or(route->login, &settings->mqtt_login), settings->station_name,
                              routes->host, state_path(routes->state), error)) {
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
        .settings = route,
        .address = address,
        .keeps_arrears = true,
        .sink = {.name = name,
                 .capacity = settings->mqtt_queue_records,
                 .patience_s = PATIENCE_S,
                 .retry_s = DEFAULT_RETRY_S},
    };
    struct destination mqtt;
    return mqtt_destination(&mqtt, &broker, error) && add_route(routes, plan, mqtt, error);
}

/* `number` counts those of its kind. */
static bool add_named(struct routes *routes, const struct route_settings *route, size_t number,
                      struct error *error)
{
    char numbered[32];
    snprintf(numbered, sizeof numbered, number > 1 ? "%s %zu" : "%s", kinds[route->kind], number);
    const char *name = route->name != NULL ? route->name : numbered;
    struct error cause;
    return (route->kind == ROUTE_BROKER ? add_broker
            : route->kind >= ROUTE_URL  ? add_url
                                        : add_command)(routes, route, name, &cause) ||
           fail(error, "%s: %s", name, cause.text);
}

bool routes_open(struct routes *routes, struct error *error)
{
    const struct route_list *list = &routes->settings->routes;
    pthread_mutex_init(&routes->receipts_mutex, NULL);
    gethostname(routes->host, sizeof routes->host - 1);
    bool is_open = add_files(routes, error);
    for (enum route_kind kind = 0; kind < ROUTE_KIND_COUNT; kind++) {
        size_t number = 0;
        for (size_t i = 0; i < list->count && is_open; i++) {
            is_open =
                list->items[i].kind != kind || add_named(routes, &list->items[i], ++number, error);
        }
    }
    return is_open;
}

bool routes_finish(const struct routes *routes, bool files)
{
    struct sink *sinks[MAX_ROUTES];
    size_t count = 0;
    for (size_t i = 0; i < routes->count; i++) {
        if ((routes->items[i].audience == AUDIENCE_FILE) == files) {
            sink_end(sinks[count++] = routes->items[i].sink);
        }
    }
    for (size_t i = 0; i < count && !routes->live; i++) {
        sink_await(sinks[i]);
    }
    const double deadline_s = monotonic_now() + HURRIED_FINISH_S;
    bool whole = !routes->is_incomplete;
    for (size_t i = 0; i < count; i++) {
        whole &= sink_finish(sinks[i], deadline_s);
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
    buffer_free(&routes->receipts);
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
    return route->kind != NULL ? after_words(after_words(key, KEY_START), route->kind) : NULL;
}

struct route *routes_find_heir(struct routes *routes, const char *key)
{
    struct route *heir = NULL;
    for (struct route *route = routes->items; route < routes->items + routes->count; route++) {
        if (route->has_queue && strcmp(route->key, key) == 0) {
            return route;
        }
        const bool may_stand_in =
            after_kind(route, key) != NULL && (!route->is_url || route_reads_format_of(route, key));
        if (may_stand_in && (heir == NULL || (route->is_new && !heir->is_new))) {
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
