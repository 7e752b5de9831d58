/* Raw IQ or audio from another program, over UDP or TCP (docs/sources.md). The senders add no
 * header and no sequence number, so only the clock shows what was lost. */
#include "apps/sources/radio/driver.h"
#include "util/utc.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

/* More than any datagram, with the start of a sample before it. */
enum { READ_BYTES = 65 * 1024 };

/* A sender that cuts its stream at random makes this many datagrams of whole samples in a row with
 * odds of 2^-24 at most. At gqrx's pace they take 0.4 s. */
enum { WHOLE_DATAGRAMS = 24 };

struct raw_socket {
    struct radio_state state;
    unsigned whole_datagrams; /* in a row */
    bool told_of_ragged_datagram;
    uint8_t bytes[READ_BYTES];
    float values[READ_BYTES];
};

static bool open_socket(void *context, struct radio_info *info, struct error *error)
{
    struct connection *connection = &((struct radio_state *)context)->connection;
    if (connection->socket >= 0) {
        return true;
    }
    struct error cause;
    const int result = connection_open(connection, SERVER_ANSWER_S, NULL, NULL, &cause);
    if (result == 0 && connection->receives) {
        notice("%s: waiting for samples", info->name);
    }
    return result == 0 || fail(error, "cannot %s: %s%s",
                               connection->receives ? "receive there" : "connect", cause.text,
                               result == EADDRNOTAVAIL && connection->receives
                                   ? "; name an address of this machine, or 0.0.0.0 for all"
                                   : "");
}

/* A sample may go on in the next datagram. But if a sender's datagrams are all whole samples, an
 * odd part came from a stray one, and would keep the rest out of step for good. */
static bool sends_whole_samples(struct raw_socket *raw, size_t size, size_t sample_bytes)
{
    const bool is_whole = size % sample_bytes == 0;
    if (!is_whole && !raw->told_of_ragged_datagram) {
        raw->told_of_ragged_datagram = true;
        notice("%s: a datagram of %zu bytes is not whole samples of %zu, so losing one can garble "
               "the rest; check --format, --channels and the sender's packet size",
               raw->state.tuning.device, size, sample_bytes);
    }
    raw->whole_datagrams = is_whole ? raw->whole_datagrams + 1 : 0;
    return raw->whole_datagrams >= WHOLE_DATAGRAMS;
}

static void stream(void *context, radio_callback *callback, void *callback_context,
                   struct error *error)
{
    struct raw_socket *raw = context;
    const struct connection *connection = &raw->state.connection;
    const struct tuning *tuning = &raw->state.tuning;
    struct stream sampling = tuning_sampling(tuning);
    const struct encoding encoding =
        tuning->raw.encoding.bytes != 0 ? tuning->raw.encoding : encoding_of_format(SAMPLE_CS16);
    const bool is_native = !tuning->audio && encoding_is_native(encoding, &sampling.format);
    const size_t channels = tuning->audio ? sampling.audio_channels : 2;
    const size_t sample_bytes = channels * encoding.bytes;
    for (size_t held = 0;;) {
        const ssize_t got =
            connection_read(connection, raw->bytes + held, READ_BYTES - held, INFINITY);
        /* An empty datagram ends nothing: gqrx sends some when it stops, and may start again. */
        if (got < 0 || (got == 0 && !connection->receives)) {
            fail(error, "%s", connection_trouble(got == 0 ? EPIPE : errno));
            return;
        }
        const size_t filled = held + (size_t)got;
        const size_t count = filled / sample_bytes;
        if (!is_native) {
            encoding_to_floats(encoding, raw->bytes, count * channels, raw->values);
        }
        callback(callback_context, RADIO_NO_GAP,
                 is_native ? raw->bytes : (const uint8_t *)raw->values,
                 count * stream_sample_bytes(&sampling));
        const bool is_in_step =
            connection->receives && sends_whole_samples(raw, (size_t)got, sample_bytes);
        held = is_in_step ? 0 : filled % sample_bytes;
        memmove(raw->bytes, raw->bytes + filled - held, held);
    }
}

/* A UDP port stays open, so that a sender that comes back is heard from its first datagram. */
static void close_socket(void *context)
{
    struct radio_state *state = context;
    if (!state->connection.receives) {
        connection_close(&state->connection);
    }
}

static bool wait_for_sender(void *context, double seconds)
{
    const struct radio_state *state = context;
    return connection_wait(&state->connection, POLLIN, monotonic_now() + seconds);
}

const struct radio_driver raw_socket_driver = {
    .state_bytes = sizeof(struct raw_socket),
    .parse = socket_url_parse,
    .calls = {.remote = true,
              .open = open_socket,
              .stream = stream,
              .close = close_socket,
              .wait = wait_for_sender},
};
