/* The address of a server, as a URL gives it. */
#pragma once

#include "util/error.h"

#include <stddef.h>

struct endpoint {
    char host[256]; /* an IPv6 address has no brackets here */
    int port;
    bool is_udp; /* otherwise TCP */
};

/* Reads HOST, HOST:PORT, [IPV6] or [IPV6]:PORT from the first `length` characters, less a slash at
 * their end. With a `default_port` of 0 the port must be there. */
bool endpoint_parse(const char *text, size_t length, int default_port, struct endpoint *endpoint,
                    struct error *error);

/* udp://HOST:PORT or tcp://HOST:PORT. */
bool socket_url_parse(const char *text, struct endpoint *endpoint, struct error *error);

/* Whether the text starts with any SCHEME://, and so names no file. */
bool is_url(const char *text);

/* The start of `text`, for an error to quote, with the password of USER:PASSWORD@HOST as "***". */
struct quotation {
    char text[81];
};
struct quotation quote_without_password(const char *text);

/* What follows `scheme`, such as "mqtt://", in any letter case; or NULL. */
const char *after_scheme(const char *url, const char *scheme);
