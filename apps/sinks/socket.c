/* A UDP or TCP port as a destination. */
#include "apps/sinks/destinations.h"

#include "util/buffer.h"
#include "util/connection.h"
#include "util/utc.h"

#include <errno.h>
#include <linux/sockios.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#define ANSWER_S 5.0    /* to connect: three tries of TCP's, over a poor mobile link */
#define STALL_S 10.0    /* for a peer that takes nothing */
#define RECONNECT_S 2.0 /* between tries while nothing waits */
#define GOODBYE_S 0.2   /* for the peer to read the last record and close */

/* For a layout with a greeting. FreeTAKServer keeps only the first message of its first read and
 * the last of any other, and reads about ten times a second. */
#define WELCOME_S 2.0 /* for the server to show, by an answer, that it has read the greeting */
#define ALERT_GAP_S 0.3
#define GREETING_INTERVAL_S 15.0 /* of silence, after which ATAK pings a server too */

#define REFUSAL_S 0.05 /* for a host on the local network to say that an alert's port is closed */
#define PACE_S 0.001   /* after other datagrams, so that a backlog does not flood the listener */
#define POLL_S 0.005   /* an acknowledgement wakes no poll */

/* At a time, so that a talkative peer cannot hold up the records. */
enum { DISCARDED_READS = 256 };

/* Functions that return an int give 0 or an errno value. */
struct link {
    struct connection connection;
    const struct layout *layout;
    bool has_head; /* the connection has had the layout's */
    const char *station_name;
    double sent_s; /* when the last message went */
    double reconnect_s;
    struct error trouble; /* why there is no socket */
    struct buffer message;
    const struct parcel *first; /* for a new connection to be tried with; may be NULL */
};

static bool is_stream(const struct link *link)
{
    return !link->connection.endpoint.is_udp;
}

/* Returns `cause`. */
static int drop_on_failure(struct link *link, int cause)
{
    if (cause != 0) {
        connection_close(&link->connection);
        fail(&link->trouble, "%s", connection_trouble(cause));
    }
    return cause;
}

/* Also throws away what the peer has sent, as a TAK server does all the time. */
static int check(const struct link *link)
{
    char unwanted[4096];
    for (int i = 0; i < DISCARDED_READS; i++) {
        const ssize_t count = recv(link->connection.socket, unwanted, sizeof unwanted, 0);
        if (count < 0) {
            return errno == EAGAIN ? 0 : errno;
        }
        if (count == 0 && is_stream(link)) {
            return EPIPE;
        }
    }
    return 0;
}

/* Gives the peer so long to answer or to fail. */
static int check_within(const struct link *link, double seconds)
{
    return connection_wait(&link->connection, POLLIN, monotonic_now() + seconds) ? check(link) : 0;
}

static bool is_overdue(const struct link *link, double deadline_s)
{
    return atomic_load(&link->connection.cancelled) || monotonic_now() > deadline_s;
}

static int await_room(const struct link *link)
{
    return connection_wait(&link->connection, POLLOUT, monotonic_now() + STALL_S) ? check(link)
                                                                                  : ETIMEDOUT;
}

/* Until the peer's system has acknowledged every byte, they can be lost with the connection. */
static int await_acknowledgement(const struct link *link)
{
    const double deadline_s = monotonic_now() + STALL_S;
    for (int cause = 0;;) {
        int unacknowledged = 0;
        if (ioctl(link->connection.socket, SIOCOUTQ, &unacknowledged) != 0) {
            return errno;
        }
        if (unacknowledged == 0) {
            return 0;
        }
        if (cause != 0 || is_overdue(link, deadline_s)) {
            return cause != 0 ? cause : ETIMEDOUT;
        }
        cause = check_within(link, POLL_S);
    }
}

/* A log's head starts each connection. Anything else that has a head is whole in each message. */
static int send_message(struct link *link, const char *text, size_t length)
{
    const struct layout *layout = link->layout;
    struct buffer *message = &link->message;
    buffer_clear(message);
    buffer_puts(message, layout->head != NULL && !link->has_head ? layout->head : "");
    buffer_append(message, text, length);
    buffer_puts(message, layout->tail != NULL ? layout->tail : "");
    link->has_head = is_stream(link) && layout->tail == NULL;
    int cause = message->failed ? ENOMEM : 0;
    for (size_t sent = 0; sent < message->length && cause == 0;) {
        const ssize_t count = send(link->connection.socket, buffer_text(message) + sent,
                                   message->length - sent, MSG_NOSIGNAL);
        if (count >= 0) {
            sent += (size_t)count;
        } else {
            cause = errno == EAGAIN ? await_room(link) : errno;
        }
    }
    link->sent_s = monotonic_now();
    return cause;
}

static bool greets(const struct link *link)
{
    return is_stream(link) && link->layout->write_greeting != NULL;
}

static int greet(struct link *link)
{
    struct buffer greeting = {0};
    link->layout->write_greeting(&greeting, link->station_name);
    const int cause = send_message(link, buffer_text(&greeting), greeting.length);
    buffer_free(&greeting);
    return cause;
}

static int send_parcel(struct link *link, const struct parcel *parcel)
{
    const char *mark = link->layout->message_end;
    const char *const end = parcel->data + parcel->length;
    for (const char *text = parcel->data; text < end;) {
        const char *found =
            mark != NULL ? memmem(text, (size_t)(end - text), mark, strlen(mark)) : NULL;
        const char *next = found != NULL ? found + strlen(mark) : end;
        const int cause = send_message(link, text, (size_t)(next - text));
        if (cause != 0) {
            return cause;
        }
        if (parcel->urgent && greets(link)) {
            /* So that the server reads this message by itself. */
            connection_wait(&link->connection, 0, link->sent_s + ALERT_GAP_S);
        }
        text = next + (next < end && *next == '\n');
    }
    if (is_stream(link)) {
        return parcel->urgent ? await_acknowledgement(link) : 0;
    }
    return check_within(link, parcel->urgent ? REFUSAL_S : PACE_S);
}

/* Only sending tells that a UDP port is closed, so each address is tried with the first parcel. */
static int introduce(void *context)
{
    struct link *link = context;
    link->has_head = false;
    int cause = 0;
    if (greets(link)) {
        cause = greet(link);
        cause = cause != 0 ? cause : check_within(link, WELCOME_S);
    }
    return cause == 0 && link->first != NULL ? send_parcel(link, link->first) : cause;
}

static int reconnect(struct link *link, const struct parcel *first)
{
    link->first = first;
    const int cause = connection_open(&link->connection, ANSWER_S, introduce, link, &link->trouble);
    link->reconnect_s = monotonic_now() + RECONNECT_S;
    return cause;
}

static bool is_connected(struct link *link)
{
    return link->connection.socket >= 0 && drop_on_failure(link, check(link)) == 0;
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct link *link = context;
    const int cause = is_connected(link) ? drop_on_failure(link, send_parcel(link, parcel))
                                         : reconnect(link, parcel);
    *error = link->trouble;
    return cause == 0 ? DELIVERY_DONE : cause == EMSGSIZE ? DELIVERY_REFUSED : DELIVERY_LATER;
}

static bool idle(void *context, struct error *error)
{
    struct link *link = context;
    const bool is_due = greets(link) && monotonic_now() >= link->sent_s + GREETING_INTERVAL_S;
    if (is_due && is_connected(link)) {
        drop_on_failure(link, greet(link));
    }
    const bool up =
        is_connected(link) || (monotonic_now() >= link->reconnect_s && reconnect(link, NULL) == 0);
    *error = link->trouble;
    return up;
}

/* Closing with something unread resets the connection, and the peer may then miss the end. */
static bool finish(void *context, struct error *error)
{
    struct link *link = context;
    if (link->connection.socket < 0 || !is_stream(link)) {
        return true;
    }
    const int cause = await_acknowledgement(link);
    shutdown(link->connection.socket, SHUT_WR);
    const double deadline_s = monotonic_now() + GOODBYE_S;
    while (check_within(link, POLL_S) == 0 && !is_overdue(link, deadline_s)) {
    }
    return cause == 0 || fail(error, "the last records may not have arrived: %s", strerror(cause));
}

static void destroy(void *context)
{
    struct link *link = context;
    connection_close(&link->connection);
    buffer_free(&link->message);
    free(link);
}

bool socket_destination(struct destination *destination, const char *url,
                        const struct layout *layout, const char *station_name, struct error *error)
{
    struct endpoint parsed;
    if (!socket_url_parse(url, &parsed, error)) {
        return false;
    }
    struct link *link = malloc(sizeof *link);
    if (link == NULL) {
        return fail(error, "out of memory");
    }
    *link = (struct link){.connection = {.endpoint = parsed, .socket = -1},
                          .layout = layout,
                          .station_name = station_name};
    *destination = (struct destination){
        .context = link,
        .deliver = deliver,
        .idle = idle,
        .interrupted = &link->connection.cancelled,
        .finish = finish,
        .destroy = destroy,
    };
    return true;
}
