#include "apps/web/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { BACKLOG = 128, MAX_PORT = 65535 };

/* Copies the host, and returns what follows it, or NULL. */
static const char *split_host(const char *text, char host[WEB_HOST_SIZE])
{
    const bool bracketed = *text == '[';
    const char *name = text + bracketed;
    const size_t length = strcspn(name, bracketed ? "]" : ":");
    if (length >= WEB_HOST_SIZE || (bracketed && name[length] != ']')) {
        return NULL;
    }
    snprintf(host, WEB_HOST_SIZE, "%.*s", (int)length, name);
    return name + length + bracketed;
}

static bool parse_port(const char *text, unsigned *port)
{
    const size_t digits = strspn(text, "0123456789");
    *port = (unsigned)strtoul(text, NULL, 10);
    return digits >= 1 && digits <= 5 && text[digits] == '\0' && *port <= MAX_PORT;
}

bool web_address_parse(const char *text, struct web_address *address, struct error *error)
{
    *address = (struct web_address){0};
    const char *rest = strchr(text, ':') != NULL ? split_host(text, address->host) : NULL;
    if (!parse_port(rest != NULL && *rest == ':' ? rest + 1 : text, &address->port)) {
        return fail(error, "expected a port up to %d, or HOST:PORT such as 0.0.0.0:8406", MAX_PORT);
    }
    if (address->host[0] == '\0') {
        snprintf(address->host, sizeof address->host, "127.0.0.1");
    }
    return true;
}

static bool is_loopback_number(const char *host)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET6, host, &v6) == 1) {
        return IN6_IS_ADDR_LOOPBACK(&v6) ||
               (IN6_IS_ADDR_V4MAPPED(&v6) && v6.s6_addr[12] == IN_LOOPBACKNET);
    }
    return inet_pton(AF_INET, host, &v4) == 1 && ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
}

static int listen_on(const struct addrinfo *place, struct web_address *address)
{
    const int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0) {
        return -1;
    }
    const int on = 1;
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char host[NI_MAXHOST];
    char port[NI_MAXSERV];
    if (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(listener, place->ai_addr, place->ai_addrlen) != 0 || listen(listener, BACKLOG) != 0 ||
        getsockname(listener, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        const int cause = errno;
        close(listener);
        errno = cause;
        return -1;
    }
    parse_port(port, &address->port);
    address->is_loopback = is_loopback_number(host);
    return listener;
}

int web_address_listen(struct web_address *address, struct error *error)
{
    char port[sizeof "4294967295"];
    snprintf(port, sizeof port, "%u", address->port);
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *places = NULL;
    const int status = getaddrinfo(address->host, port, &hints, &places);
    if (status != 0) {
        fail(error, "cannot serve the page on %s: %s", address->host, gai_strerror(status));
        return -1;
    }
    int listener = -1;
    for (const struct addrinfo *place = places; place != NULL && listener < 0;
         place = place->ai_next) {
        listener = listen_on(place, address);
    }
    if (listener < 0) {
        fail(error, "cannot serve the page on %s port %s: %s; %s", address->host, port,
             strerror(errno),
             errno == EADDRNOTAVAIL ? "name an address of this machine, or 0.0.0.0 for all"
             : errno == EACCES      ? "give --web a port from 1024 up"
                                    : "give --web another port");
    }
    freeaddrinfo(places);
    return listener;
}

bool web_address_accepts(const struct web_address *address, const char *host_header)
{
    if (!address->is_loopback) {
        return true;
    }
    /* Any port will do: a tunnel has its own. */
    char host[WEB_HOST_SIZE];
    unsigned port = 0;
    const char *rest = host_header != NULL ? split_host(host_header, host) : NULL;
    return rest != NULL && (*rest == '\0' || (*rest == ':' && parse_port(rest + 1, &port))) &&
           (strcasecmp(host, "localhost") == 0 || strcasecmp(host, address->host) == 0 ||
            is_loopback_number(host));
}
