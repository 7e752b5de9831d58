#include "apps/sinks/mqtt_client.h"

#include "apps/tracker/record.h"

#include <stdio.h>
#include <string.h>

#define SYSTEM_CERTIFICATES "/etc/ssl/certs"

static void on_connect(struct mosquitto *client, void *context, int code, int flags,
                       const mosquitto_property *properties)
{
    (void)client, (void)flags, (void)properties;
    ((struct mqtt_reply *)context)->answer = code;
}

/* The library tells what is wrong with a certificate only here. */
static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    struct mqtt_reply *reply = context;
    if (level == MOSQ_LOG_ERR && reply->library_error[0] == '\0') {
        snprintf(reply->library_error, sizeof reply->library_error, "%s", text);
    }
}

/* An encrypted key must fail, and not ask at the terminal. */
static int no_passphrase(char *passphrase, int size, int writing, void *context)
{
    (void)writing, (void)context;
    memset(passphrase, 0, (size_t)size);
    return 0;
}

int mqtt_client_configure(struct mosquitto *client, const struct broker *broker, bool is_version_5)
{
    const struct login *login = &broker->login;
    mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION,
                         is_version_5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
    mosquitto_connect_v5_callback_set(client, on_connect);
    mosquitto_log_callback_set(client, on_log);
    const int result = mosquitto_username_pw_set(client, text_or_null(broker->user),
                                                 text_or_null(broker->password));
    if (result != MOSQ_ERR_SUCCESS || !broker->tls) {
        return result;
    }
    return mosquitto_tls_set(client, login->ca_file,
                             login->ca_file != NULL ? NULL : SYSTEM_CERTIFICATES,
                             login->certificate_file, login->key_file, no_passphrase);
}

const char *mqtt_client_cause(const struct mqtt_reply *reply, int result)
{
    if (reply->answer > 0) {
        return reply->answer < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(reply->answer)
               : reply->answer == MQTT_RC_NOT_AUTHORIZED
                   ? "not authorised; check the user and the password"
                   : mosquitto_reason_string(reply->answer);
    }
    return reply->library_error[0] != '\0' ? reply->library_error : mosquitto_strerror(result);
}

bool mqtt_client_was_hung_up_on(int result)
{
    return result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_PROTOCOL ||
           result == MOSQ_ERR_MALFORMED_PACKET;
}

bool mqtt_client_needs_older_version(const struct mqtt_reply *reply, int result)
{
    return mqtt_client_was_hung_up_on(result) ||
           reply->answer == CONNACK_REFUSED_PROTOCOL_VERSION ||
           reply->answer == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION;
}
