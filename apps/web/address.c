#include "apps/web/address.h"

#include "util/connection.h"
#include "util/number.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { HTTP_PORT = 80, NO_PORT = -1 };

bool web_address_parse(const char *text, struct web_address *address, struct error *error)
{
    *address = (struct web_address){.endpoint = {.host = "127.0.0.1", .port = NO_PORT}};
    const char *colon = strrchr(text, ':');
    const bool has_host = colon != NULL && colon > text;
    int64_t port = 0;
    if ((has_host &&
         !endpoint_parse(text, (size_t)(colon - text), NO_PORT, &address->endpoint, error)) ||
        address->endpoint.port != NO_PORT ||
        !parse_integer(colon != NULL ? colon + 1 : text, &port) || port < 0 || port > UINT16_MAX) {
        return fail(error, "expected a port up to %d, or HOST:PORT such as 0.0.0.0:8406",
                    UINT16_MAX);
    }
    address->endpoint.port = (int)port;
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

int web_address_listen(struct web_address *address, struct error *error)
{
    struct connection server = {address->endpoint, .receives = true, .socket = -1};
    struct error cause;
    const int result = connection_open(&server, 0, NULL, NULL, &cause);
    if (result != 0) {
        fail(error, "cannot serve the page on %s port %d: %s; %s", server.endpoint.host,
             server.endpoint.port, cause.text,
             result == EADDRNOTAVAIL || result == EHOSTUNREACH
                 ? "name an address of this machine, or 0.0.0.0 for all"
             : result == EACCES ? "give --web a port from 1024 up"
                                : "give --web another port");
        return -1;
    }
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char host[NI_MAXHOST] = "";
    char port[NI_MAXSERV] = "";
    if (getsockname(server.socket, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        fail(error, "cannot tell where the page is served: %s", strerror(errno));
        connection_close(&server);
        return -1;
    }
    address->endpoint.port = (int)strtol(port, NULL, 10);
    address->is_loopback = is_loopback_number(host);
    return server.socket;
}

bool web_address_accepts(const struct web_address *address, const char *host_header)
{
    if (!address->is_loopback) {
        return true;
    }
    /* Any port will do: a tunnel has its own. */
    struct endpoint named;
    struct error ignored;
    return host_header != NULL &&
           endpoint_parse(host_header, strlen(host_header), HTTP_PORT, &named, &ignored) &&
           (strcasecmp(named.host, "localhost") == 0 ||
            strcasecmp(named.host, address->endpoint.host) == 0 || is_loopback_number(named.host));
}
