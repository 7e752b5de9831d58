#include "apps/sinks/socket.h"

#include "util/buffer.h"
#include "util/socket_url.h"
#include "util/utc.h"

#include <errno.h>
#include <linux/sockios.h>
#include <math.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define ANSWER_S 5.0    /* to connect: three tries of TCP's, over a poor mobile link */
#define STALL_S 10.0    /* for a peer that takes nothing */
#define RECONNECT_S 2.0 /* between tries while nothing waits */
#define GOODBYE_S 0.2   /* for the peer to read the last record and close */

/* For a layout with a greeting. FreeTAKServer keeps only the first message of its first read and
 * the last of any other, and reads about ten times a second. */
#define WELCOME_S 2.0 /* for the server to show, by an answer, that it has read the greeting */
#define ALERT_GAP_S 0.3
#define GREETING_INTERVAL_S 15.0 /* of silence, after which ATAK pings a server too */

enum {
    REFUSAL_MS = 50,  /* for a host on the local network to say that an alert's port is closed */
    PACE_MS = 1,      /* after other datagrams, so that a backlog does not flood the listener */
    POLL_MS = 5,      /* an acknowledgement and an interruption wake no poll */
    KEEPALIVE_S = 20, /* before and between probes, so that a vanished peer shows in 80 s */
    KEEPALIVE_PROBES = 3,
    DISCARDED_READS = 256, /* at a time, so that a talkative peer cannot hold up the records */
};

/* Functions that return an int give 0 or an errno value. */
struct link {
    struct socket_url url;
    const struct layout *layout;
    int socket;    /* -1 while there is none */
    bool has_head; /* the connection has had the layout's */
    const char *station_name;
    double sent_s; /* when the last message went */
    double reconnect_s;
    struct error trouble; /* why there is no socket */
    struct buffer message;
    atomic_bool interrupted;
};

static void disconnect(struct link *link, int cause)
{
    if (link->socket >= 0) {
        close(link->socket);
    }
    link->socket = -1;
    link->has_head = false;
    fail(&link->trouble, "%s",
         cause == ECONNREFUSED ? "nothing listens on that port"
         : cause == EPIPE      ? "the other end closed the connection"
                               : strerror(cause));
}

/* Also throws away what the peer has sent, as a TAK server does all the time. */
static int check(const struct link *link)
{
    char unwanted[4096];
    for (int i = 0; i < DISCARDED_READS; i++) {
        const ssize_t count = recv(link->socket, unwanted, sizeof unwanted, 0);
        if (count < 0) {
            return errno == EAGAIN ? 0 : errno;
        }
        if (count == 0 && link->url.is_stream) {
            return EPIPE;
        }
    }
    return 0;
}

static bool is_ready(const struct link *link, short events, int timeout_ms)
{
    return poll(&(struct pollfd){.fd = link->socket, .events = events}, 1, timeout_ms) > 0;
}

static bool is_overdue(const struct link *link, double deadline_s)
{
    return atomic_load(&link->interrupted) || monotonic_now() > deadline_s;
}

static int await_room(const struct link *link, double patience_s)
{
    const double deadline_s = monotonic_now() + patience_s;
    while (!is_ready(link, POLLOUT, POLL_MS)) {
        if (is_overdue(link, deadline_s)) {
            return ETIMEDOUT;
        }
    }
    return check(link);
}

/* Until the peer's system has acknowledged every byte, they can be lost with the connection. */
static int await_acknowledgement(const struct link *link)
{
    const double deadline_s = monotonic_now() + STALL_S;
    for (int cause = 0;;) {
        int unacknowledged = 0;
        if (ioctl(link->socket, SIOCOUTQ, &unacknowledged) != 0) {
            return errno;
        }
        if (unacknowledged == 0) {
            return 0;
        }
        if (cause != 0 || is_overdue(link, deadline_s)) {
            return cause != 0 ? cause : ETIMEDOUT;
        }
        cause = is_ready(link, POLLIN, POLL_MS) ? check(link) : 0;
    }
}

static void set_option(const struct link *link, int level, int name, int value)
{
    setsockopt(link->socket, level, name, &value, sizeof value);
}

static int connect_to(struct link *link, const struct addrinfo *address)
{
    link->socket =
        socket(address->ai_family, address->ai_socktype | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (link->socket < 0) {
        return errno;
    }
    if (link->url.is_stream) {
        set_option(link, IPPROTO_TCP, TCP_NODELAY, 1);
        set_option(link, SOL_SOCKET, SO_KEEPALIVE, 1);
        set_option(link, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_S);
        set_option(link, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_S);
        set_option(link, IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES);
    } else {
        set_option(link, SOL_SOCKET, SO_BROADCAST, 1);
    }
    if (connect(link->socket, address->ai_addr, address->ai_addrlen) == 0) {
        return 0;
    }
    return errno == EINPROGRESS ? await_room(link, ANSWER_S) : errno;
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
    link->has_head = link->url.is_stream && layout->tail == NULL;
    int cause = message->failed ? ENOMEM : 0;
    for (size_t sent = 0; sent < message->length && cause == 0;) {
        const ssize_t count =
            send(link->socket, buffer_text(message) + sent, message->length - sent, MSG_NOSIGNAL);
        if (count >= 0) {
            sent += (size_t)count;
        } else {
            cause = errno == EAGAIN ? await_room(link, STALL_S) : errno;
        }
    }
    link->sent_s = monotonic_now();
    return cause;
}

static bool greets(const struct link *link)
{
    return link->url.is_stream && link->layout->write_greeting != NULL;
}

static int greet(struct link *link)
{
    struct buffer greeting = {0};
    link->layout->write_greeting(&greeting, link->station_name);
    const int cause = send_message(link, buffer_text(&greeting), greeting.length);
    buffer_free(&greeting);
    return cause;
}

static int introduce(struct link *link)
{
    const int cause = greet(link);
    while (cause == 0 && !is_ready(link, POLLIN, POLL_MS) &&
           !is_overdue(link, link->sent_s + WELCOME_S)) {
    }
    return cause != 0 ? cause : check(link);
}

/* So that the server reads the last message by itself. */
static void leave_gap(const struct link *link)
{
    while (!is_overdue(link, link->sent_s + ALERT_GAP_S)) {
        poll(NULL, 0, POLL_MS);
    }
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
            leave_gap(link);
        }
        text = next + (next < end && *next == '\n');
    }
    if (link->url.is_stream) {
        return parcel->urgent ? await_acknowledgement(link) : 0;
    }
    return is_ready(link, POLLIN, parcel->urgent ? REFUSAL_MS : PACE_MS) ? check(link) : 0;
}

/* Tries each of the host's addresses with the parcel, if there is one, since only sending tells
 * that a UDP port is closed. The name is looked up each time: the host may have moved. */
static int reconnect(struct link *link, const struct parcel *parcel)
{
    char port[16];
    snprintf(port, sizeof port, "%d", link->url.endpoint.port);
    const struct addrinfo hints = {.ai_socktype = link->url.is_stream ? SOCK_STREAM : SOCK_DGRAM};
    struct addrinfo *addresses = NULL;
    const int result = getaddrinfo(link->url.endpoint.host, port, &hints, &addresses);
    int cause = EHOSTUNREACH;
    if (result != 0) {
        fail(&link->trouble, "cannot find the host: %s", gai_strerror(result));
    } else {
        for (const struct addrinfo *at = addresses; at != NULL && cause != 0; at = at->ai_next) {
            cause = connect_to(link, at);
            cause = cause == 0 && greets(link) ? introduce(link) : cause;
            cause = cause == 0 && parcel != NULL ? send_parcel(link, parcel) : cause;
            if (cause != 0) {
                disconnect(link, cause);
            }
        }
        freeaddrinfo(addresses);
    }
    link->reconnect_s = monotonic_now() + RECONNECT_S;
    return cause;
}

static bool is_connected(struct link *link)
{
    const int cause = link->socket >= 0 ? check(link) : 0;
    if (cause != 0) {
        disconnect(link, cause);
    }
    return link->socket >= 0;
}

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    struct link *link = context;
    int cause = 0;
    if (!is_connected(link)) {
        cause = reconnect(link, parcel);
    } else {
        cause = send_parcel(link, parcel);
        if (cause != 0) {
            disconnect(link, cause);
        }
    }
    *error = link->trouble;
    return cause == 0 ? DELIVERY_DONE : cause == EMSGSIZE ? DELIVERY_REFUSED : DELIVERY_LATER;
}

static bool idle(void *context, struct error *error)
{
    struct link *link = context;
    const bool is_due = greets(link) && monotonic_now() >= link->sent_s + GREETING_INTERVAL_S;
    const int cause = is_due && is_connected(link) ? greet(link) : 0;
    if (cause != 0) {
        disconnect(link, cause);
    }
    const bool up =
        is_connected(link) || (monotonic_now() >= link->reconnect_s && reconnect(link, NULL) == 0);
    *error = link->trouble;
    return up;
}

static void interrupt(void *context)
{
    struct link *link = context;
    atomic_store(&link->interrupted, true);
}

/* Closing with something unread resets the connection, and the peer may then miss the end. */
static bool finish(void *context, struct error *error)
{
    struct link *link = context;
    if (link->socket < 0 || !link->url.is_stream) {
        return true;
    }
    const int cause = await_acknowledgement(link);
    shutdown(link->socket, SHUT_WR);
    const double deadline_s = monotonic_now() + GOODBYE_S;
    while (check(link) == 0 && !is_overdue(link, deadline_s)) {
        is_ready(link, POLLIN, POLL_MS);
    }
    return cause == 0 || fail(error, "the last records may not have arrived: %s", strerror(cause));
}

static void destroy(void *context)
{
    struct link *link = context;
    disconnect(link, 0);
    buffer_free(&link->message);
    free(link);
}

bool socket_destination(struct destination *destination, const char *url,
                        const struct layout *layout, const char *station_name, struct error *error)
{
    struct socket_url parsed;
    if (!socket_url_parse(url, &parsed, error)) {
        return false;
    }
    struct link *link = malloc(sizeof *link);
    if (link == NULL) {
        return fail(error, "out of memory");
    }
    *link =
        (struct link){.url = parsed, .layout = layout, .station_name = station_name, .socket = -1};
    *destination = (struct destination){
        .context = link,
        .deliver = deliver,
        .idle = idle,
        .interrupt = interrupt,
        .finish = finish,
        .destroy = destroy,
    };
    return true;
}
