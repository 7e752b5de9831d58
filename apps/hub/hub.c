#include "apps/hub/hub.h"

#include "apps/hub/subscription.h"
#include "apps/tracker/fault_watch.h"
#include "util/signals.h"
#include "util/thread.h"
#include "util/utc.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TICK_INTERVAL_S 0.5
#define SOURCE "hub"

struct hub {
    struct hub_config config;
    pthread_mutex_t mutex; /* for the network and the reporter, which each subscription feeds */
    struct network *network;
    struct subscription *subscriptions[ROUTE_LIST_MAX];
    size_t subscription_count;

    double start_s;
    double next_status_s; /* of uptime */
    struct instant now;
    bool has_input_ended;
    struct fault_watch faults;
    struct outage broker_outages[ROUTE_LIST_MAX];
    struct outage destination_outages[MAX_DESTINATIONS];
};

static struct instant instant_now(void)
{
    return (struct instant){utc_now(), monotonic_now()};
}

static void report(void *context, const struct record *record)
{
    reporter_record(((struct hub *)context)->config.reporter, record);
}

static uint64_t count_alerts(void *context)
{
    return reporter_alert_count(((struct hub *)context)->config.reporter);
}

static void report_fault(void *context, const struct fault_notice *fault)
{
    struct record record = record_begin(RECORD_FAULT, moment_now(), SOURCE);
    record.fault = fault;
    report(context, &record);
}

struct hub *hub_create(const struct hub_config *config)
{
    struct hub *hub = calloc(1, sizeof *hub);
    if (hub == NULL) {
        return NULL;
    }
    hub->config = *config;
    hub->start_s = monotonic_now();
    hub->next_status_s = config->status_interval_s;
    hub->now = instant_now();
    hub->faults = (struct fault_watch){config->fault_after_s, report_fault, hub};
    pthread_mutex_init(&hub->mutex, NULL);
    hub->network = network_create(
        &(struct network_config){.fault_after_s = config->fault_after_s,
                                 .forget_after_s = config->outputs->forget_after_s,
                                 .peers = tracker_peers(reporter_tracker(config->reporter)),
                                 .on_record = report,
                                 .alert_count = count_alerts,
                                 .context = hub});
    if (hub->network == NULL) {
        hub_destroy(hub);
        return NULL;
    }
    return hub;
}

void hub_destroy(struct hub *hub)
{
    if (hub != NULL) {
        network_destroy(hub->network);
        pthread_mutex_destroy(&hub->mutex);
        free(hub);
    }
}

/* Returns whether any is up, or there is none. The stations of one that is down then fall silent.
 */
static bool watch_brokers(struct hub *hub)
{
    bool is_any_up = hub->subscription_count == 0;
    for (size_t i = 0; i < hub->subscription_count; i++) {
        struct error error;
        const char *name = hub->config.brokers->items[i].name;
        const bool is_up = subscription_is_up(hub->subscriptions[i], &error);
        fault_watch_follow(&hub->faults, &hub->broker_outages[i], name != NULL ? name : "broker",
                           is_up ? NULL : error.text, 0, monotonic_now());
        is_any_up |= is_up;
    }
    return is_any_up;
}

/* Returns whether the hub can hear its stations. */
static bool tick(struct hub *hub, struct instant now)
{
    struct reporter *reporter = hub->config.reporter;
    if (signals_take_hangup()) {
        reporter_reopen(reporter);
    }
    hub->now = now;
    struct status status = {
        .uptime_s = monotonic_now() - hub->start_s,
        .receiving = watch_brokers(hub),
        .gain = GAIN_STATUS_UNKNOWN,
        .noise_floor_dbfs_hz = NAN,
        .clipped_fraction = NAN,
        .cpu_load = NAN,
        .clock_unset = isnan(now.utc_s),
        .input_ended = hub->has_input_ended,
    };
    network_add_status(hub->network, &status);
    reporter_add_status(reporter, &status);
    fault_watch_destinations(&hub->faults, hub->destination_outages, &status, monotonic_now());
    struct record record = record_begin(RECORD_STATUS, instant_moment(now), SOURCE);
    record.status = &status;
    reporter_tick(reporter, &record);
    const double interval_s = hub->config.status_interval_s;
    if (hub->subscription_count > 0) {
        reporter_health(reporter, &record);
    }
    if (hub->subscription_count > 0 && interval_s > 0 && status.uptime_s >= hub->next_status_s) {
        hub->next_status_s = (floor(status.uptime_s / interval_s) + 1) * interval_s;
        reporter_record(reporter, &record);
    }
    return status.receiving;
}

/* What the hub itself publishes comes back to it. */
static void take_publication(void *context, const struct publication *publication)
{
    struct hub *hub = context;
    const struct output_settings *outputs = hub->config.outputs;
    if (strcmp(publication->station, outputs->station_name) != 0 ||
        route_list_count(&outputs->routes, ROUTE_BROKER) == 0) {
        pthread_mutex_lock(&hub->mutex);
        network_take_publication(hub->network, publication, instant_now());
        pthread_mutex_unlock(&hub->mutex);
    }
}

static void await_saving(void *context)
{
    reporter_await_saving(((struct hub *)context)->config.reporter);
}

/* The broker can keep a session only for an ID that is the same at the next start. That of a route
 * to the same broker must differ from it. */
static bool subscribe(struct hub *hub, const struct route_settings *source, struct error *error)
{
    const struct output_settings *outputs = hub->config.outputs;
    struct login shared = outputs->mqtt_login;
    shared.client_id =
        route_list_count(&outputs->routes, ROUTE_BROKER) == 0 ? shared.client_id : NULL;
    const struct login login = login_or(source->login, &shared);
    const char *state = reporter_state_path(hub->config.reporter);
    struct subscription_config config = {.keeps_session = state != NULL || login.client_id != NULL,
                                         .on_publication = take_publication,
                                         .on_pause = await_saving,
                                         .context = hub};
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    struct error cause;
    struct subscription *subscription = broker_from_settings(&config.broker, source->address, login,
                                                             "all stations", host, state, &cause)
                                            ? subscription_create(&config, &cause)
                                            : NULL;
    hub->subscriptions[hub->subscription_count] = subscription;
    hub->subscription_count += subscription != NULL;
    return subscription != NULL || fail(error, "--from: %s", cause.text);
}

bool hub_follow_brokers(struct hub *hub, struct error *error)
{
    bool has_begun = true;
    pthread_mutex_lock(&hub->mutex);
    for (size_t i = 0; i < hub->config.brokers->count && has_begun; i++) {
        has_begun = subscribe(hub, &hub->config.brokers->items[i], error);
    }
    while (has_begun && !signals_stop_requested()) {
        const struct instant now = instant_now();
        network_tick(hub->network, now, !tick(hub, now));
        pthread_mutex_unlock(&hub->mutex);
        sleep_for(TICK_INTERVAL_S);
        pthread_mutex_lock(&hub->mutex);
    }
    pthread_mutex_unlock(&hub->mutex);
    while (hub->subscription_count > 0) {
        subscription_destroy(hub->subscriptions[--hub->subscription_count]);
    }
    return has_begun;
}

static bool tick_in_logs(void *context, struct instant now)
{
    tick(context, now);
    return !signals_stop_requested();
}

bool hub_play(struct hub *hub, struct archive *archive, struct error *error)
{
    return archive_play(archive, hub->network, tick_in_logs, hub, error);
}

void hub_linger(struct hub *hub)
{
    hub->has_input_ended = true;
    tick(hub, hub->now);
    notice("the logs have ended; the page stays up until you press Ctrl-C");
    while (!signals_stop_requested()) {
        sleep_for(TICK_INTERVAL_S);
        tick(hub, hub->now);
    }
}
