#include "apps/hub/subscription.h"

#include "apps/sinks/mqtt_client.h"
#include "util/thread.h"
#include "util/utc.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    POLL_MS = 100,
    MOST_IN_A_RUN = 1000,
    IN_FLIGHT = 20000,          /* that the broker may send before any is acknowledged */
    MAX_PACKET_BYTES = 1 << 20, /* the broker drops a larger one, which would hold up the rest */
    SESSION_KEPT_S = 7 * 86400,
};

/* Sooner than a station tries again, so that the hub is there when the backlogs come. */
#define RETRY_S 0.25
/* A broker that has refused the login would only fill its log. */
#define RETRY_AFTER_REFUSAL_S 5.0
#define STOPPING_S 1.0

struct subscription {
    struct mqtt_reply reply;
    struct subscription_config config;
    pthread_t thread;
    atomic_bool stopping;

    /* The thread's own. */
    struct mosquitto *client;
    bool has_asked;
    bool has_message; /* from the latest read */
    bool lacks_version_5;

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool is_up;
    bool is_connecting; /* which may block for minutes */
    bool has_ended;
    struct error trouble;
};

/* `cause` is NULL once it is subscribed. Each change is told once. */
static void set_state(struct subscription *subscription, const char *cause)
{
    const struct endpoint *endpoint = &subscription->config.broker.endpoint;
    pthread_mutex_lock(&subscription->mutex);
    if (cause == NULL) {
        notice("following the stations at %s port %d", endpoint->host, endpoint->port);
    } else if (subscription->trouble.text[0] == '\0') {
        notice("--from: %s port %d: %s; it is tried again", endpoint->host, endpoint->port, cause);
    }
    subscription->is_up = cause == NULL;
    fail(&subscription->trouble, "%s", text_or_empty(cause));
    pthread_mutex_unlock(&subscription->mutex);
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count,
                         const int *granted)
{
    (void)client, (void)id;
    struct subscription *subscription = context;
    if (count == 1 && granted[0] < MQTT_RC_UNSPECIFIED) {
        set_state(subscription, NULL);
    } else {
        snprintf(subscription->reply.library_error, sizeof subscription->reply.library_error,
                 "the broker denies the subscription; check its access rules");
    }
}

/* A longer name than any station may have is cut between two characters. */
static void copy_name(char name[STATION_MAX_NAME_BYTES + 1], const char *level, size_t length)
{
    size_t kept = length < STATION_MAX_NAME_BYTES ? length : STATION_MAX_NAME_BYTES;
    while (kept < length && kept > 0 && ((unsigned char)level[kept] & 0xC0U) == 0x80) {
        kept--;
    }
    snprintf(name, STATION_MAX_NAME_BYTES + 1, "%.*s", (int)kept, level);
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client;
    struct subscription *subscription = context;
    const struct subscription_config *config = &subscription->config;
    subscription->has_message = true;
    const size_t prefix_length = config->broker.prefix_length + 1; /* with its slash */
    if (strncmp(message->topic, config->broker.topic, prefix_length) != 0) {
        return; /* a kept session may have had another prefix */
    }
    const char *level = message->topic + prefix_length;
    const size_t length = strcspn(level, "/");
    if (length > 0 && level[length] == '/') {
        char name[STATION_MAX_NAME_BYTES + 1];
        copy_name(name, level, length);
        config->on_publication(config->context,
                               &(struct publication){name, level + length + 1, message->payload,
                                                     (size_t)message->payloadlen, message->retain});
    }
}

static void set_connecting(struct subscription *subscription, bool is_connecting)
{
    pthread_mutex_lock(&subscription->mutex);
    subscription->is_connecting = is_connecting;
    pthread_mutex_unlock(&subscription->mutex);
}

/* These return libmosquitto's result. */
static int connect_client(struct subscription *subscription)
{
    const struct subscription_config *config = &subscription->config;
    const struct endpoint *endpoint = &config->broker.endpoint;
    struct mosquitto *client = subscription->client;
    /* The library then only queues what it would send, acknowledgements too, until it is told to
     * write. */
    mosquitto_threaded_set(client, true);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    int result = mqtt_client_configure(client, &config->broker, !subscription->lacks_version_5);
    mosquitto_property *properties = NULL;
    if (!subscription->lacks_version_5) {
        mosquitto_int_option(client, MOSQ_OPT_RECEIVE_MAXIMUM, IN_FLIGHT);
        mosquitto_property_add_int32(&properties, MQTT_PROP_MAXIMUM_PACKET_SIZE, MAX_PACKET_BYTES);
        mosquitto_property_add_int32(&properties, MQTT_PROP_SESSION_EXPIRY_INTERVAL,
                                     config->keeps_session ? SESSION_KEPT_S : 0);
    }
    if (result == MOSQ_ERR_SUCCESS) {
        set_connecting(subscription, true);
        result = mosquitto_connect_bind_v5(client, endpoint->host, endpoint->port, MQTT_KEEPALIVE_S,
                                           NULL, properties);
        set_connecting(subscription, false);
    }
    mosquitto_property_free_all(&properties);
    return result;
}

/* The library reads one packet at a call, and does not say whether there was one. */
static int read_run(struct subscription *subscription, bool *has_more)
{
    int result = MOSQ_ERR_SUCCESS;
    *has_more = true;
    for (unsigned count = 0; count < MOST_IN_A_RUN && *has_more && result == MOSQ_ERR_SUCCESS;
         count++) {
        subscription->has_message = false;
        result = mosquitto_loop_read(subscription->client, 1);
        *has_more = subscription->has_message;
    }
    const int cause = errno;
    subscription->config.on_pause(subscription->config.context);
    errno = cause;
    return result;
}

static int ask_for_topics(struct subscription *subscription)
{
    const struct broker *broker = &subscription->config.broker;
    char filter[sizeof broker->topic + sizeof "/+/#"];
    snprintf(filter, sizeof filter, "%.*s/+/#", (int)broker->prefix_length, broker->topic);
    subscription->has_asked = true;
    return mosquitto_subscribe(subscription->client, NULL, filter, MQTT_AT_LEAST_ONCE);
}

static int exchange(struct subscription *subscription)
{
    struct mosquitto *client = subscription->client;
    struct mqtt_reply *reply = &subscription->reply;
    const double deadline_s = monotonic_now() + MQTT_ANSWER_TIMEOUT_S;
    int result = MOSQ_ERR_SUCCESS;
    for (bool has_more = false;
         result == MOSQ_ERR_SUCCESS && !atomic_load(&subscription->stopping);) {
        if (!subscription->is_up &&
            (reply->library_error[0] != '\0' || monotonic_now() > deadline_s)) {
            return MOSQ_ERR_TIMEOUT;
        }
        struct pollfd state = {.fd = mosquitto_socket(client),
                               .events = mosquitto_want_write(client) ? POLLIN | POLLOUT : POLLIN};
        poll(&state, 1, has_more ? 0 : POLL_MS);
        result = read_run(subscription, &has_more); /* in any case, since TLS may hold some back */
        if (result == MOSQ_ERR_SUCCESS && reply->answer == 0 && !subscription->has_asked) {
            result = ask_for_topics(subscription);
        }
        result = result == MOSQ_ERR_SUCCESS ? mosquitto_loop_write(client, 1) : result;
        result = result == MOSQ_ERR_SUCCESS ? mosquitto_loop_misc(client) : result;
    }
    return result;
}

/* One connection, from start to end. Returns how long to wait before the next. */
static double follow(struct subscription *subscription)
{
    const struct subscription_config *config = &subscription->config;
    struct mqtt_reply *reply = &subscription->reply;
    *reply = (struct mqtt_reply){.answer = MQTT_NO_ANSWER};
    subscription->has_asked = false;
    subscription->client =
        mosquitto_new(config->broker.client_id, !config->keeps_session, subscription);
    int result = subscription->client != NULL ? connect_client(subscription) : MOSQ_ERR_ERRNO;
    result = result == MOSQ_ERR_SUCCESS ? exchange(subscription) : result;
    const bool tries_older = !subscription->lacks_version_5 && reply->answer != 0 &&
                             mqtt_client_needs_older_version(reply, result);
    subscription->lacks_version_5 = tries_older;
    if (result == MOSQ_ERR_SUCCESS) {
        mosquitto_disconnect(subscription->client);
        mosquitto_loop_write(subscription->client, 1);
    } else if (!tries_older) {
        set_state(subscription, mqtt_client_cause(reply, result));
    }
    mosquitto_destroy(subscription->client);
    return tries_older ? 0
           : reply->answer > 0 || result == MOSQ_ERR_TIMEOUT || result == MOSQ_ERR_TLS
               ? RETRY_AFTER_REFUSAL_S
               : RETRY_S;
}

static void *run(void *context)
{
    struct subscription *subscription = context;
    while (!atomic_load(&subscription->stopping)) {
        const double pause_s = follow(subscription);
        const double until_s = monotonic_now() + pause_s;
        pthread_mutex_lock(&subscription->mutex);
        while (!atomic_load(&subscription->stopping) &&
               condition_wait_until(&subscription->changed, &subscription->mutex, until_s)) {
        }
        pthread_mutex_unlock(&subscription->mutex);
    }
    pthread_mutex_lock(&subscription->mutex);
    subscription->has_ended = true;
    pthread_cond_broadcast(&subscription->changed);
    pthread_mutex_unlock(&subscription->mutex);
    return NULL;
}

static void release(struct subscription *subscription)
{
    pthread_cond_destroy(&subscription->changed);
    pthread_mutex_destroy(&subscription->mutex);
    free(subscription);
    mosquitto_lib_cleanup();
}

struct subscription *subscription_create(const struct subscription_config *config,
                                         struct error *error)
{
    struct subscription *subscription = calloc(1, sizeof *subscription);
    if (subscription == NULL || mosquitto_lib_init() != MOSQ_ERR_SUCCESS) {
        free(subscription);
        fail(error, "cannot start libmosquitto");
        return NULL;
    }
    subscription->config = *config;
    pthread_mutex_init(&subscription->mutex, NULL);
    condition_init(&subscription->changed);
    if (!thread_start(&subscription->thread, run, subscription)) {
        release(subscription);
        fail(error, "cannot start a thread");
        return NULL;
    }
    return subscription;
}

bool subscription_is_up(struct subscription *subscription, struct error *error)
{
    const struct endpoint *endpoint = &subscription->config.broker.endpoint;
    pthread_mutex_lock(&subscription->mutex);
    const bool is_up =
        subscription->is_up ||
        fail(error, "no connection to %s port %d%s%s", endpoint->host, endpoint->port,
             subscription->trouble.text[0] != '\0' ? ": " : "", subscription->trouble.text);
    pthread_mutex_unlock(&subscription->mutex);
    return is_up;
}

/* A thread that is stuck in connecting is left behind. It will see that it is to stop before it
 * reads anything. */
void subscription_destroy(struct subscription *subscription)
{
    if (subscription == NULL) {
        return;
    }
    pthread_mutex_lock(&subscription->mutex);
    atomic_store(&subscription->stopping, true);
    pthread_cond_broadcast(&subscription->changed);
    while (!subscription->has_ended &&
           (condition_wait_until(&subscription->changed, &subscription->mutex,
                                 monotonic_now() + STOPPING_S) ||
            !subscription->is_connecting)) {
    }
    const bool has_ended = subscription->has_ended;
    pthread_mutex_unlock(&subscription->mutex);
    if (has_ended) {
        pthread_join(subscription->thread, NULL);
        release(subscription);
    } else {
        pthread_detach(subscription->thread);
    }
}
