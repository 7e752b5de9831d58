#include "util/connection.h"

#include "util/utc.h"

#include <errno.h>
#include <math.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define CANCEL_CHECK_S 0.05

/* Before and between probes, so that a vanished peer shows in 80 s. */
enum { KEEPALIVE_S = 20, KEEPALIVE_PROBES = 3 };

/* Half a second of 16-bit IQ at 2 MS/s, if net.core.rmem_max allows it. */
enum { RECEIVE_BUFFER_BYTES = 4 << 20 };

enum { BACKLOG = 128 }; /* of clients that a server has yet to accept */

bool connection_wait(const struct connection *connection, short events, double deadline_s)
{
    struct pollfd wanted = {.fd = connection->socket, .events = events};
    do {
        const double left_s = fmin(fmax(deadline_s - monotonic_now(), 0), CANCEL_CHECK_S);
        if (poll(&wanted, 1, (int)ceil(left_s * 1e3)) > 0) {
            return true;
        }
    } while (!atomic_load(&connection->cancelled) && monotonic_now() < deadline_s);
    return false;
}

ssize_t connection_read(const struct connection *connection, void *bytes, size_t size,
                        double deadline_s)
{
    while (!atomic_load(&connection->cancelled) &&
           connection_wait(connection, POLLIN, deadline_s)) {
        const ssize_t count = recv(connection->socket, bytes, size, 0);
        if (count >= 0 || errno != EAGAIN) {
            return count;
        }
    }
    errno = ETIMEDOUT;
    return -1;
}

void connection_close(struct connection *connection)
{
    if (connection->socket >= 0) {
        close(connection->socket);
    }
    connection->socket = -1;
}

const char *connection_trouble(int cause)
{
    return cause == ECONNREFUSED ? "nothing listens on that port"
           : cause == EPIPE      ? "the other end closed the connection"
                                 : strerror(cause);
}

static void set_option(const struct connection *connection, int level, int name, int value)
{
    setsockopt(connection->socket, level, name, &value, sizeof value);
}

static int attach(const struct connection *connection, const struct addrinfo *address,
                  double answer_s)
{
    if (connection->receives && !connection->endpoint.is_udp) {
        set_option(connection, SOL_SOCKET, SO_REUSEADDR, 1);
        return bind(connection->socket, address->ai_addr, address->ai_addrlen) == 0 &&
                       listen(connection->socket, BACKLOG) == 0
                   ? 0
                   : errno;
    }
    if (connection->receives) {
        set_option(connection, SOL_SOCKET, SO_REUSEADDR, connection->shares_port);
        set_option(connection, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
        return bind(connection->socket, address->ai_addr, address->ai_addrlen) == 0 ? 0 : errno;
    }
    if (connection->endpoint.is_udp) {
        set_option(connection, SOL_SOCKET, SO_BROADCAST, 1);
    } else {
        set_option(connection, IPPROTO_TCP, TCP_NODELAY, 1);
        set_option(connection, SOL_SOCKET, SO_KEEPALIVE, 1);
        set_option(connection, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_S);
        set_option(connection, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_S);
        set_option(connection, IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES);
    }
    if (connect(connection->socket, address->ai_addr, address->ai_addrlen) != 0 &&
        errno != EINPROGRESS) {
        return errno;
    }
    int cause = ETIMEDOUT;
    if (connection_wait(connection, POLLOUT, monotonic_now() + answer_s)) {
        getsockopt(connection->socket, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
    }
    return cause;
}

int connection_open(struct connection *connection, double answer_s, int (*trial)(void *context),
                    void *context, struct error *error)
{
    const struct endpoint *endpoint = &connection->endpoint;
    char port[16];
    snprintf(port, sizeof port, "%d", endpoint->port);
    /* Only one address is bound, and senders take "localhost" for 127.0.0.1. */
    const bool is_ipv4 =
        connection->receives && endpoint->is_udp && strchr(endpoint->host, ':') == NULL;
    const struct addrinfo hints = {.ai_family = is_ipv4 ? AF_INET : AF_UNSPEC,
                                   .ai_socktype = endpoint->is_udp ? SOCK_DGRAM : SOCK_STREAM};
    struct addrinfo *addresses = NULL;
    const int result = getaddrinfo(endpoint->host, port, &hints, &addresses);
    int cause = EHOSTUNREACH;
    if (result != 0) {
        fail(error, "cannot find the host: %s", gai_strerror(result));
        return cause;
    }
    for (const struct addrinfo *at = addresses; at != NULL && cause != 0; at = at->ai_next) {
        connection->socket =
            socket(at->ai_family, at->ai_socktype | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        cause = connection->socket >= 0 ? attach(connection, at, answer_s) : errno;
        cause = cause == 0 && trial != NULL ? trial(context) : cause;
        if (cause != 0) {
            connection_close(connection);
            fail(error, "%s", connection_trouble(cause));
        }
    }
    freeaddrinfo(addresses);
    return cause;
}
