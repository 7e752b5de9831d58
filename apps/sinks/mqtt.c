/* One message is in flight at a time, and leaves the sink's queue only when the broker has
 * acknowledged it. Each connection has a new client, so libmosquitto never queues a second copy. */
#include "apps/sinks/destinations.h"

#include "apps/sinks/mqtt_client.h"
#include "apps/tracker/tracker.h"
#include "util/buffer.h"
#include "util/shelf.h"
#include "util/utc.h"

#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LOOP_MS = 50, MOST_HUB_TOPIC_BREAKS = 3 /* in a row */ };
#define HUB_TOPICS_SHUNNED_S 3600.0
#define FIRST_BACK_OFF_S 0.5
#define LAST_BACK_OFF_S 8.0
/* Mosquitto saves its retained topics every half hour, so after a crash it has that of a distress
 * which was cleared since. */
enum { CLEARED_TOPIC_KEPT_S = 3600 };
#define REPUBLISHING_S 0.2 /* at a time, so that an alert does not wait behind it */

/* What a broker may lack. Each is found by a refusal to log in. */
enum lack { LACKS_VERSION_5, LACKS_RETAIN, LACKS_QOS_1, LACK_COUNT };

static const char *const lack_warnings[LACK_COUNT] = {
    [LACKS_VERSION_5] = "using version 3.1.1, in which a broker does not say if it denies a topic; "
                        "try it with --test-alert",
    [LACKS_RETAIN] = "the broker retains no messages, so a subscriber that comes late sees neither "
                     "active/ nor online",
    [LACKS_QOS_1] = "the broker allows only QoS 0 and acknowledges nothing, so an alert can be "
                    "lost; give it another route too",
};

/* What was published under active/, to publish it again to a broker that may have lost it. */
struct active_topic {
    char hex_id[MESSAGE_ID_SIZE];
    bool is_active;
    struct buffer text;  /* otherwise its cancellation, or empty if it lapsed */
    double expiry_s;     /* INFINITY if it lasts until it is cleared */
    unsigned connection; /* the last that had it */
};

struct mqtt {
    struct mqtt_reply reply;
    struct broker broker;
    atomic_bool interrupted;
    struct mosquitto *client; /* NULL while there is no connection */
    bool lacks[LACK_COUNT];
    bool told_of_lack[LACK_COUNT];
    bool told_of_denied_topic;
    unsigned hub_topic_breaks;
    double shuns_hubs_until_s;
    unsigned connection;  /* counts them */
    struct shelf *active; /* of topics, by hex ID */

    struct error trouble; /* why there is no connection; "" if all is well */
    double retry_s;
    double back_off_s;
};

struct topic {
    char text[sizeof(struct broker){0}.topic + 64];
};

static struct topic topic_of(const struct mqtt *mqtt, const char *label)
{
    struct topic topic;
    snprintf(topic.text, sizeof topic.text, "%s/%s", mqtt->broker.topic, label);
    return topic;
}

/* Codes under 128, such as "no subscribers", mean that it was taken. */
static void on_publish(struct mosquitto *client, void *context, int id, int code,
                       const mosquitto_property *properties)
{
    (void)client, (void)id, (void)properties;
    ((struct mqtt *)context)->reply.answer = code < MQTT_RC_UNSPECIFIED ? 0 : code;
}

static void hang_up(struct mqtt *mqtt)
{
    mosquitto_destroy(mqtt->client);
    mqtt->client = NULL;
}

/* Ends the connection, and returns false. */
static bool give_up(struct mqtt *mqtt, const char *cause)
{
    if (mqtt->trouble.text[0] == '\0') {
        notice("MQTT: %s port %d: %s; records wait while it is tried again",
               mqtt->broker.endpoint.host, mqtt->broker.endpoint.port, cause);
    }
    fail(&mqtt->trouble, "no connection to the broker: %s", cause);
    hang_up(mqtt);
    mqtt->retry_s = monotonic_now() + mqtt->back_off_s;
    mqtt->back_off_s = fmin(2 * mqtt->back_off_s, LAST_BACK_OFF_S);
    return false;
}

static bool check(struct mqtt *mqtt, int result)
{
    return result == MOSQ_ERR_SUCCESS || give_up(mqtt, mqtt_client_cause(&mqtt->reply, result));
}

/* Returns libmosquitto's result. */
static int await_answer(struct mqtt *mqtt)
{
    const double deadline_s = monotonic_now() + MQTT_ANSWER_TIMEOUT_S;
    int result = MOSQ_ERR_SUCCESS;
    while (mqtt->reply.answer == MQTT_NO_ANSWER && result == MOSQ_ERR_SUCCESS) {
        if (atomic_load(&mqtt->interrupted) || monotonic_now() > deadline_s) {
            snprintf(mqtt->reply.library_error, sizeof mqtt->reply.library_error, "no answer");
            return MOSQ_ERR_TIMEOUT;
        }
        result = mosquitto_loop(mqtt->client, LOOP_MS, 1);
    }
    return mqtt->reply.answer == MQTT_NO_ANSWER ? result : MOSQ_ERR_SUCCESS;
}

static int quality(const struct mqtt *mqtt)
{
    return mqtt->lacks[LACKS_QOS_1] ? MQTT_AT_MOST_ONCE : MQTT_AT_LEAST_ONCE;
}

struct publication {
    const char *label;
    const char *text;
    size_t length;
    bool retained;
    unsigned lasts_s; /* 0: for ever */
};

static enum delivery publish(struct mqtt *mqtt, struct publication message, struct error *error)
{
    const struct topic topic = topic_of(mqtt, message.label);
    mosquitto_property *properties = NULL;
    if (message.lasts_s > 0 && !mqtt->lacks[LACKS_VERSION_5]) {
        mosquitto_property_add_int32(&properties, MQTT_PROP_MESSAGE_EXPIRY_INTERVAL,
                                     message.lasts_s);
    }
    mqtt->reply.answer = MQTT_NO_ANSWER;
    const int result = mosquitto_publish_v5(
        mqtt->client, NULL, topic.text, (int)message.length, message.text, quality(mqtt),
        message.retained && !mqtt->lacks[LACKS_RETAIN], properties);
    mosquitto_property_free_all(&properties);
    const bool is_too_much =
        result == MOSQ_ERR_OVERSIZE_PACKET || result == MOSQ_ERR_QOS_NOT_SUPPORTED;
    if (!is_too_much && (!check(mqtt, result) || !check(mqtt, await_answer(mqtt)))) {
        *error = mqtt->trouble;
        return DELIVERY_LATER;
    }
    fail(error, "the broker refuses %.300s: %s; check its access rules", topic.text,
         is_too_much ? mosquitto_strerror(result) : mosquitto_reason_string(mqtt->reply.answer));
    return mqtt->reply.answer == 0 ? DELIVERY_DONE : DELIVERY_REFUSED;
}

/* Access rules may allow the alerts and not these topics. That must not hold the alerts up. */
static bool publish_aside(struct mqtt *mqtt, struct publication message)
{
    struct error error;
    const enum delivery delivery = publish(mqtt, message, &error);
    if (delivery == DELIVERY_REFUSED && !mqtt->told_of_denied_topic) {
        notice("MQTT: %s", error.text);
        mqtt->told_of_denied_topic = true;
    }
    return delivery != DELIVERY_LATER;
}

/* Some brokers deny a topic by hanging up, and their rules may be older than the topics for hubs.
 */
static bool publish_for_hubs(struct mqtt *mqtt, struct publication message)
{
    if (monotonic_now() < mqtt->shuns_hubs_until_s) {
        return true;
    }
    const bool is_published = publish_aside(mqtt, message);
    mqtt->hub_topic_breaks = is_published ? 0 : mqtt->hub_topic_breaks + 1;
    if (mqtt->hub_topic_breaks >= MOST_HUB_TOPIC_BREAKS) {
        notice("MQTT: the broker hangs up at %.300s, so the topics for hubs are left out for an "
               "hour; check its access rules",
               topic_of(mqtt, message.label).text);
        mqtt->shuns_hubs_until_s = monotonic_now() + HUB_TOPICS_SHUNNED_S;
    }
    return is_published;
}

static bool publish_presence(struct mqtt *mqtt, const char *presence)
{
    return mqtt->broker.is_visitor ||
           publish_aside(mqtt, (struct publication){.label = "online",
                                                    .retained = true,
                                                    .text = presence,
                                                    .length = strlen(presence)});
}

static bool configure(struct mqtt *mqtt)
{
    mosquitto_publish_v5_callback_set(mqtt->client, on_publish);
    return check(mqtt, mqtt_client_configure(mqtt->client, &mqtt->broker,
                                             !mqtt->lacks[LACKS_VERSION_5])) &&
           (mqtt->broker.is_visitor ||
            check(mqtt, mosquitto_will_set(mqtt->client, topic_of(mqtt, "online").text,
                                           (int)strlen("false"), "false", quality(mqtt),
                                           !mqtt->lacks[LACKS_RETAIN])));
}

/* What a failure to log in shows the broker to lack, or LACK_COUNT. In version 3.1.1, to hang up is
 * the only way to refuse a will. */
static enum lack find_lack(const struct mqtt *mqtt, int result)
{
    const bool signs[LACK_COUNT] = {
        [LACKS_VERSION_5] = mqtt_client_needs_older_version(&mqtt->reply, result),
        [LACKS_RETAIN] = mqtt_client_was_hung_up_on(result) ||
                         mqtt->reply.answer == MQTT_RC_RETAIN_NOT_SUPPORTED,
        [LACKS_QOS_1] = mqtt->reply.answer == MQTT_RC_QOS_NOT_SUPPORTED,
    };
    enum lack lack = 0;
    while (lack < LACK_COUNT && (!signs[lack] || mqtt->lacks[lack])) {
        lack++;
    }
    return lack;
}

/* If it finds a lack, it closes the connection and gives no verdict: it is worth another try. */
static bool log_in(struct mqtt *mqtt, bool *found_lack)
{
    *found_lack = false;
    mqtt->reply.answer = MQTT_NO_ANSWER;
    mqtt->reply.library_error[0] = '\0';
    mqtt->client = mosquitto_new(mqtt->broker.client_id, true, mqtt);
    if (mqtt->client == NULL) {
        return give_up(mqtt, strerror(errno));
    }
    const struct endpoint *endpoint = &mqtt->broker.endpoint;
    if (!configure(mqtt) || !check(mqtt, mosquitto_connect(mqtt->client, endpoint->host,
                                                           endpoint->port, MQTT_KEEPALIVE_S))) {
        return false;
    }
    const int result = await_answer(mqtt);
    const enum lack lack = find_lack(mqtt, result);
    if (lack != LACK_COUNT) {
        mqtt->lacks[lack] = *found_lack = true;
        hang_up(mqtt);
        return false;
    }
    return check(mqtt, mqtt->reply.answer > 0 ? MOSQ_ERR_CONN_REFUSED : result) &&
           publish_presence(mqtt, "true");
}

static bool be_connected(struct mqtt *mqtt)
{
    if (mqtt->client != NULL || monotonic_now() < mqtt->retry_s) {
        return mqtt->client != NULL;
    }
    memset(mqtt->lacks, 0, sizeof mqtt->lacks);
    for (bool found_lack = false; !log_in(mqtt, &found_lack);) {
        if (!found_lack) {
            return false;
        }
    }
    for (enum lack lack = 0; lack < LACK_COUNT; lack++) {
        if (mqtt->lacks[lack] && !mqtt->told_of_lack[lack]) {
            notice("MQTT: %s", lack_warnings[lack]);
            mqtt->told_of_lack[lack] = true;
        }
    }
    mqtt->connection++;
    if (mqtt->trouble.text[0] != '\0') {
        notice("MQTT: connected to %s port %d", mqtt->broker.endpoint.host,
               mqtt->broker.endpoint.port);
    }
    mqtt->trouble.text[0] = '\0';
    mqtt->back_off_s = FIRST_BACK_OFF_S;
    return true;
}

/* An empty retained message removes its topic. A hub that was away could not tell that from a
 * lapse, so a cancellation is retained too. */
static bool publish_active(struct mqtt *mqtt, struct active_topic *topic, unsigned lasts_s)
{
    char label[sizeof "cancelled/" + MESSAGE_ID_SIZE];
    struct publication message = {label, buffer_text(&topic->text), topic->text.length,
                                  .retained = true, .lasts_s = lasts_s};
    topic->connection = mqtt->connection;
    if (!topic->is_active && message.length > 0) {
        snprintf(label, sizeof label, "cancelled/%s", topic->hex_id);
        if (!publish_for_hubs(mqtt, message)) {
            return false;
        }
    }
    snprintf(label, sizeof label, "active/%s", topic->hex_id);
    message.length = topic->is_active ? message.length : 0;
    return publish_aside(mqtt, message);
}

/* A cleared topic is the first to be forgotten. */
static int rank_topic(const void *context, const void *topic)
{
    (void)context;
    return ((const struct active_topic *)topic)->is_active;
}

static bool publish_standing(struct mqtt *mqtt, const struct parcel *parcel, size_t length)
{
    if (parcel->standing == STANDING_UNCHANGED) {
        return true;
    }
    const bool is_active = parcel->standing == STANDING_ACTIVE;
    const unsigned lasts_s = is_active ? mqtt->broker.retained_for_s : CLEARED_TOPIC_KEPT_S;
    struct active_topic *topic = shelf_amend(mqtt->active, parcel->hex_id);
    snprintf(topic->hex_id, sizeof topic->hex_id, "%s", parcel->hex_id);
    buffer_clear(&topic->text);
    buffer_append(&topic->text, parcel->data, length);
    topic->is_active = is_active;
    topic->expiry_s = monotonic_now() + (lasts_s > 0 ? (double)lasts_s : INFINITY);
    /* Out of memory, the empty text would clear the topic of a distress. */
    return topic->text.failed || publish_active(mqtt, topic, lasts_s);
}

/* False if the connection broke. */
static bool republish_some(struct mqtt *mqtt)
{
    const double until_s = monotonic_now() + REPUBLISHING_S;
    struct active_topic *topic = NULL;
    for (size_t i = 0; (topic = shelf_at(mqtt->active, i)) != NULL && monotonic_now() < until_s;
         i++) {
        const double left_s = topic->expiry_s - monotonic_now();
        if (topic->connection != mqtt->connection && topic->expiry_s > until_s &&
            !topic->text.failed &&
            !publish_active(mqtt, topic, isinf(left_s) ? 0 : (unsigned)fmax(left_s, 1))) {
            return false;
        }
    }
    return true;
}

/* Access rules may be older than these. */
static bool is_later_topic(const char *label)
{
    return strcmp(label, RECEPTION_LABEL) == 0 || strcmp(label, HEALTH_LABEL) == 0 ||
           strcmp(label, record_type_names[RECORD_LOCATION]) == 0 ||
           strcmp(label, record_type_names[RECORD_BEARING]) == 0;
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct mqtt *mqtt = context;
    const size_t without_line_end = parcel->length > 0 ? parcel->length - 1 : 0;
    const struct publication message = {.label = parcel->label,
                                        .text = parcel->data,
                                        .length = without_line_end,
                                        .retained = parcel->is_fleeting,
                                        .lasts_s =
                                            parcel->is_fleeting ? mqtt->broker.retained_for_s : 0};
    enum delivery delivery = be_connected(mqtt) ? DELIVERY_DONE : DELIVERY_LATER;
    if (delivery == DELIVERY_DONE && is_later_topic(parcel->label)) {
        delivery = publish_for_hubs(mqtt, message) ? DELIVERY_DONE : DELIVERY_LATER;
    } else if (delivery == DELIVERY_DONE && parcel->label[0] != '\0') {
        delivery = publish(mqtt, message, error);
    }
    if (delivery == DELIVERY_LATER ||
        (delivery == DELIVERY_DONE && !publish_standing(mqtt, parcel, message.length))) {
        *error = mqtt->trouble;
        return DELIVERY_LATER;
    }
    return delivery;
}

static bool keep_alive(void *context, struct error *error)
{
    struct mqtt *mqtt = context;
    mqtt->reply.answer = MQTT_NO_ANSWER;
    const bool alive = be_connected(mqtt) && check(mqtt, mosquitto_loop(mqtt->client, 0, 1)) &&
                       republish_some(mqtt);
    *error = mqtt->trouble;
    return alive;
}

/* The broker sends the will only for a connection that breaks. */
static bool finish(void *context, struct error *error)
{
    (void)error;
    struct mqtt *mqtt = context;
    if (mqtt->client != NULL && republish_some(mqtt) && publish_presence(mqtt, "false")) {
        mosquitto_disconnect(mqtt->client);
    }
    return true;
}

static void destroy(void *context)
{
    struct mqtt *mqtt = context;
    hang_up(mqtt);
    struct active_topic *topic = NULL;
    for (size_t i = 0; (topic = shelf_at(mqtt->active, i)) != NULL; i++) {
        buffer_free(&topic->text);
    }
    shelf_destroy(mqtt->active);
    free(mqtt);
    mosquitto_lib_cleanup();
}

bool mqtt_destination(struct destination *destination, const struct broker *broker,
                      struct error *error)
{
    if (mosquitto_validate_utf8(broker->topic, (int)strlen(broker->topic)) != MOSQ_ERR_SUCCESS) {
        return fail(error, "the topic %s is not plain UTF-8 text", broker->topic);
    }
    struct mqtt *mqtt = calloc(1, sizeof *mqtt);
    struct shelf *active =
        shelf_create(TRACKER_CAPACITY, sizeof(struct active_topic), rank_topic, NULL);
    if (mqtt == NULL || active == NULL || mosquitto_lib_init() != MOSQ_ERR_SUCCESS) {
        shelf_destroy(active);
        free(mqtt);
        return fail(error, "cannot start libmosquitto");
    }
    mqtt->broker = *broker;
    mqtt->active = active;
    mqtt->back_off_s = FIRST_BACK_OFF_S;
    *destination = (struct destination){
        mqtt,
        deliver,
        .idle = keep_alive,
        .interrupted = &mqtt->interrupted,
        .finish = finish,
        .destroy = destroy,
    };
    return true;
}
