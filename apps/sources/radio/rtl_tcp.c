/* A dongle behind an rtl_tcp server, which greets with "RTL0", its tuner's type and its number of
 * gains, then sends samples. A command is one byte and a 32-bit value. Numbers are big-endian, and
 * nothing is acknowledged. */
#include "apps/sources/radio/driver.h"
#include "apps/sources/radio/tuner.h"
#include "util/thread.h"
#include "util/utc.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { DEFAULT_PORT = 1234, READ_BYTES = 64 * 1024 };

/* Closing with samples unread resets the connection, and the server may then miss a command. */
#define LAST_COMMAND_S 0.1

/* A working server has sent samples by then. */
#define FIRST_SAMPLES_S 2.0

enum command {
    SET_FREQUENCY = 0x01,
    SET_RATE = 0x02,
    SET_MANUAL_GAIN = 0x03,
    SET_GAIN = 0x04,
    SET_PPM = 0x05,
    SET_DIGITAL_AGC = 0x08,
    SET_BIAS_TEE = 0x0E,
};

struct client {
    struct radio_state state;
    bool advised_restart;
    uint8_t bytes[READ_BYTES];
};

static bool parse_url(const char *url, struct endpoint *endpoint, struct error *error)
{
    const char *host = after_scheme(url, RTL_TCP_SCHEME);
    return host != NULL ? endpoint_parse(host, strlen(host), DEFAULT_PORT, endpoint, error)
                        : fail(error, "expected " RTL_TCP_SCHEME
                                      "HOST[:PORT], udp://HOST:PORT or tcp://HOST:PORT");
}

static bool read_greeting(const struct client *client, uint32_t *tuner, struct error *error)
{
    uint32_t words[3];
    const double deadline_s = monotonic_now() + SERVER_ANSWER_S;
    for (size_t filled = 0; filled < sizeof words;) {
        const ssize_t count = connection_read(&client->state.connection, (char *)words + filled,
                                              sizeof words - filled, deadline_s);
        if (count <= 0) {
            return fail(error, "no greeting from the server; rtl_tcp takes one client at a time, "
                               "and needs a restart after its dongle has been unplugged");
        }
        filled += (size_t)count;
    }
    *tuner = ntohl(words[1]);
    return memcmp(words, "RTL0", 4) == 0 ||
           fail(error, "this is not an rtl_tcp server; check the port");
}

/* A failure can be left for the read that follows, which may yet bring samples. */
static bool send_command(const struct client *client, enum command command, double value)
{
    const uint32_t word = htonl((uint32_t)llround(value));
    uint8_t bytes[1 + sizeof word] = {(uint8_t)command};
    memcpy(bytes + 1, &word, sizeof word);
    return send(client->state.connection.socket, bytes, sizeof bytes, MSG_NOSIGNAL) ==
           (ssize_t)sizeof bytes;
}

/* The server's own -P and -T stand unless the user has given ours. The frequency comes before the
 * rate, as for a local dongle. */
static void tune(const struct client *client, const struct radio_info *info)
{
    const struct tuning *tuning = &client->state.tuning;
    send_command(client, SET_FREQUENCY, info->sampling.center_hz);
    send_command(client, SET_RATE, info->sampling.rate_hz);
    if (tuning->ppm != 0) {
        send_command(client, SET_PPM, tuning->ppm);
    }
    send_command(client, SET_DIGITAL_AGC, 0);
    send_command(client, SET_MANUAL_GAIN, !isnan(tuning->gain.db));
    if (!isnan(tuning->gain.db)) {
        send_command(client, SET_GAIN, info->gain_db * 10);
    }
    if (tuning->bias_tee) {
        send_command(client, SET_BIAS_TEE, 1);
    }
}

static bool open_client(void *context, struct radio_info *info, struct error *error)
{
    struct client *client = context;
    uint32_t tuner = 0;
    struct error cause;
    if (connection_open(&client->state.connection, SERVER_ANSWER_S, NULL, NULL, &cause) != 0) {
        return fail(error, "cannot connect: %s; is 'rtl_tcp -a ADDRESS -p %d' running there?",
                    cause.text, client->state.connection.endpoint.port);
    }
    if (!read_greeting(client, &tuner, error) ||
        !tuner_check_reach(tuner, client->state.tuning.frequency_hz, error)) {
        connection_close(&client->state.connection);
        return false;
    }
    tuner_choose_gain(tuner, client->state.tuning.gain.db, info);
    tune(client, info);
    snprintf(info->description, sizeof info->description, "%s (%s tuner)",
             client->state.tuning.device, tuner_name(tuner));
    return true;
}

static void stream(void *context, radio_callback *callback, void *callback_context,
                   struct error *error)
{
    struct client *client = context;
    const double began_s = monotonic_now();
    bool heard = false;
    ssize_t count = 0;
    while ((count = connection_read(&client->state.connection, client->bytes, sizeof client->bytes,
                                    INFINITY)) > 0) {
        heard = true;
        callback(callback_context, RADIO_NO_GAP, client->bytes, (size_t)count);
    }
    fail(error, "%s", count == 0 ? "the server closed the connection" : strerror(errno));
    /* rtl_tcp opens its dongle only once, and goes on greeting clients when it has lost it. */
    const bool empty = !heard && (!atomic_load(&client->state.connection.cancelled) ||
                                  monotonic_now() - began_s > FIRST_SAMPLES_S);
    if (empty && !client->advised_restart) {
        notice("%s: the server answers but sends no samples; restart rtl_tcp there, since it never "
               "finds a dongle again that was unplugged",
               client->state.tuning.device);
    }
    client->advised_restart = empty;
}

static double set_gain(void *context, double step_db)
{
    return send_command(context, SET_GAIN, step_db * 10) ? step_db : NAN;
}

static void close_client(void *context)
{
    struct client *client = context;
    if (client->state.tuning.bias_tee) {
        send_command(client, SET_BIAS_TEE, 0);
        sleep_for(LAST_COMMAND_S);
    }
    connection_close(&client->state.connection);
}

const struct radio_driver rtl_tcp_driver = {
    .state_bytes = sizeof(struct client),
    .parse = parse_url,
    .calls = {.remote = true,
              .open = open_client,
              .stream = stream,
              .set_gain = set_gain,
              .close = close_client},
};
