#include "apps/sinks/broker.h"

#include "util/file.h"
#include "util/hash.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { PLAIN_PORT = 1883, TLS_PORT = 8883, MAX_PREFIX_BYTES = 200 };

bool broker_parse_url(struct broker *broker, const char *url, struct error *error)
{
    *broker = (struct broker){.tls = after_scheme(url, "mqtts://") != NULL};
    const char *host = after_scheme(url, broker->tls ? "mqtts://" : "mqtt://");
    if (host == NULL) {
        return fail(error, "expected mqtt://HOST or mqtts://HOST");
    }
    const char *at = strrchr(host, '@');
    if (at != NULL) {
        const size_t length = (size_t)(at - host);
        if (memchr(host, ':', length) != NULL) {
            return fail(error, "the password does not belong in the URL; use --mqtt-password-file");
        }
        if (length >= sizeof broker->user) {
            return fail(error, "the user name is too long");
        }
        memcpy(broker->user, host, length);
        host = at + 1;
    }
    const size_t host_length = strcspn(host, "/");
    const char *prefix = host + host_length + strspn(host + host_length, "/");
    size_t length = strlen(prefix);
    while (length > 0 && prefix[length - 1] == '/') {
        length--;
    }
    if (length > MAX_PREFIX_BYTES || strpbrk(prefix, "+#") != NULL) {
        return fail(error, "expected a topic prefix of at most %d bytes, without + or #",
                    MAX_PREFIX_BYTES);
    }
    snprintf(broker->topic, sizeof broker->topic, "%.*s", length > 0 ? (int)length : INT_MAX,
             length > 0 ? prefix : "rx406");
    return endpoint_parse(host, host_length, broker->tls ? TLS_PORT : PLAIN_PORT, &broker->endpoint,
                          error);
}

/* With the same ID, a new connection ends the old one and its will at once. But two stations with
 * one ID would keep throwing each other off. Every broker takes 23 letters and digits. */
static void name_client(struct broker *broker, const char *host, const char *instance)
{
    char machine[64] = "";
    char text[PATH_MAX + 1024];
    struct error ignored;
    text_file_read("/etc/machine-id", machine, sizeof machine, &ignored);
    snprintf(text, sizeof text, "%s %s %s %d %s", host, machine, broker->topic,
             instance != NULL ? 0 : getpid(), instance != NULL ? instance : "");
    snprintf(broker->client_id, sizeof broker->client_id, "rx406%016" PRIx64, hash_text(text));
}

bool broker_from_settings(struct broker *broker, const char *url, struct login login,
                          const char *station_name, const char *host, const char *instance,
                          struct error *error)
{
    if (!broker_parse_url(broker, url, error)) {
        return false;
    }
    broker->login = login;
    /* The station's name stays one level of the topic, whatever it holds. */
    const size_t length = broker->prefix_length = strlen(broker->topic);
    snprintf(broker->topic + length, sizeof broker->topic - length, "/%s",
             station_name != NULL ? station_name : host);
    for (char *c = broker->topic + length + 1; (c = strpbrk(c, "/+#")) != NULL;) {
        *c = '_';
    }
    name_client(broker, host, instance);
    if (login.client_id != NULL && snprintf(broker->client_id, sizeof broker->client_id, "%s",
                                            login.client_id) >= (int)sizeof broker->client_id) {
        return fail(error, "the client's ID is too long");
    }
    return login_prepare(&login, broker->tls ? NULL : "mqtts://", broker->password, error) &&
           (broker->password[0] == '\0' || broker->user[0] != '\0' ||
            fail(error, "a password needs a user, as in mqtts://USER@HOST"));
}
