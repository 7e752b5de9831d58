/* What a publisher and a subscriber have in common. Only for a build with libmosquitto. */
#pragma once

#include "apps/sinks/broker.h"

#include <mosquitto.h>
#include <mqtt_protocol.h>

enum { MQTT_AT_MOST_ONCE = 0, MQTT_AT_LEAST_ONCE = 1, MQTT_KEEPALIVE_S = 30, MQTT_NO_ANSWER = -1 };
#define MQTT_ANSWER_TIMEOUT_S 10.0

/* The first member of the context of a client's callbacks. */
struct mqtt_reply {
    int answer; /* to the connection or to the message in flight; a reason code */
    char library_error[160];
};

/* Sets the version, the login and TLS, and has the answer to the connection and the library's
 * errors noted in the reply. Returns libmosquitto's result. */
int mqtt_client_configure(struct mosquitto *client, const struct broker *broker, bool is_version_5);

/* Why something has failed, for people. */
const char *mqtt_client_cause(const struct mqtt_reply *reply, int result);

/* Whether it looks as if the broker hung up. Some old ones refuse version 5 in that way. */
bool mqtt_client_was_hung_up_on(int result);

bool mqtt_client_needs_older_version(const struct mqtt_reply *reply, int result);
