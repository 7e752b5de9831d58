/* The senders add no header and no sequence number, so only the clock shows what was lost. */
#include "apps/sources/radio/raw_socket.h"

#include "util/connection.h"
#include "util/utc.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ANSWER_S 3.0

/* More than any datagram. */
enum { READ_BYTES = 64 * 1024 };

struct raw_socket {
    const char *url;
    struct connection connection;
    struct sampling sampling;
    struct encoding encoding;
    size_t channels; /* 2 for IQ */
    bool is_native;  /* the receiver takes the bytes as they come */
    bool told_of_ragged_datagram;
    uint8_t bytes[READ_BYTES];
    float values[READ_BYTES];
};

static bool open_socket(void *context, struct radio_info *info, struct error *error)
{
    struct raw_socket *raw = context;
    struct connection *connection = &raw->connection;
    struct error cause;
    atomic_store(&connection->cancelled, false);
    if (connection->socket < 0) {
        const int result = connection_open(connection, ANSWER_S, NULL, NULL, &cause);
        if (result != 0) {
            return fail(error, "%s: cannot %s: %s%s", raw->url,
                        connection->receives ? "receive there" : "connect", cause.text,
                        result == EADDRNOTAVAIL && connection->receives
                            ? "; name an address of this machine, or 0.0.0.0 for all"
                            : "");
        }
        if (connection->receives) {
            notice("%s: waiting for samples", raw->url);
        }
    }
    *info = (struct radio_info){.gain_db = NAN, .sampling = raw->sampling};
    snprintf(info->name, sizeof info->name, "%s", raw->url);
    snprintf(info->description, sizeof info->description, "%s", raw->url);
    return true;
}

/* Returns how many of the bytes to keep for the next read. A datagram may be lost, so each must
 * start with a whole sample, or I and Q could stay swapped. */
static size_t keep_part_of_sample(struct raw_socket *raw, size_t filled, size_t sample_bytes)
{
    const size_t part = filled % sample_bytes;
    if (!raw->connection.receives) {
        memmove(raw->bytes, raw->bytes + filled - part, part);
        return part;
    }
    if (part > 0 && !raw->told_of_ragged_datagram) {
        raw->told_of_ragged_datagram = true;
        notice("%s: a datagram of %zu bytes is not whole samples of %zu, so its end is dropped; "
               "check --format, --channels and the sender's packet size",
               raw->url, filled, sample_bytes);
    }
    return 0;
}

static void stream(void *context, radio_callback *callback, void *callback_context,
                   struct error *error)
{
    struct raw_socket *raw = context;
    const size_t sample_bytes = raw->channels * raw->encoding.bytes;
    for (size_t held = 0;;) {
        const ssize_t got =
            connection_read(&raw->connection, raw->bytes + held, READ_BYTES - held, INFINITY);
        /* An empty datagram ends nothing: gqrx sends some when it stops, and may start again. */
        if (got < 0 || (got == 0 && !raw->connection.receives)) {
            fail(error, "%s", connection_trouble(got == 0 ? EPIPE : errno));
            return;
        }
        const size_t filled = held + (size_t)got;
        const size_t count = filled / sample_bytes;
        if (!raw->is_native) {
            encoding_to_floats(raw->encoding, raw->bytes, count * raw->channels, raw->values);
        }
        callback(callback_context, RADIO_NO_GAP,
                 raw->is_native ? raw->bytes : (const uint8_t *)raw->values,
                 count * sampling_bytes(&raw->sampling));
        held = keep_part_of_sample(raw, filled, sample_bytes);
    }
}

static void cancel(void *context)
{
    struct raw_socket *raw = context;
    atomic_store(&raw->connection.cancelled, true);
}

/* A UDP port stays open, so that a sender that comes back is heard from its first datagram. */
static void close_socket(void *context)
{
    struct raw_socket *raw = context;
    if (!raw->connection.receives) {
        connection_close(&raw->connection);
    }
}

static bool wait_for_sender(void *context, double seconds)
{
    const struct raw_socket *raw = context;
    return connection_wait(&raw->connection, POLLIN, monotonic_now() + seconds);
}

static void destroy(void *context)
{
    struct raw_socket *raw = context;
    connection_close(&raw->connection);
    free(raw);
}

bool raw_socket_radio(struct radio *radio, const struct tuning *tuning, struct error *error)
{
    struct endpoint endpoint;
    if (!socket_url_parse(tuning->device, &endpoint, error)) {
        return false;
    }
    struct raw_socket *raw = calloc(1, sizeof *raw);
    if (raw == NULL) {
        return fail(error, "out of memory");
    }
    raw->url = tuning->device;
    raw->connection =
        (struct connection){.endpoint = endpoint, .receives = endpoint.is_udp, .socket = -1};
    raw->sampling = tuning_sampling(tuning);
    raw->encoding =
        tuning->raw.encoding.bytes != 0 ? tuning->raw.encoding : encoding_of_format(SAMPLE_CS16);
    raw->channels = tuning->audio ? raw->sampling.audio_channels : 2;
    raw->is_native = !tuning->audio && encoding_is_native(raw->encoding, &raw->sampling.format);
    *radio = (struct radio){.context = raw,
                            .remote = true,
                            .open = open_socket,
                            .stream = stream,
                            .cancel = cancel,
                            .close = close_socket,
                            .wait = wait_for_sender,
                            .destroy = destroy};
    return true;
}
