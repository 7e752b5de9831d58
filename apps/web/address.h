/* Where the page listens, and the names under which it answers. */
#pragma once

#include "util/endpoint.h"

struct web_address {
    struct endpoint endpoint; /* port 0 asks for any that is free */
    bool is_loopback;         /* known once it listens */
};

/* PORT, HOST:PORT or [IPV6]:PORT. The host is 127.0.0.1 unless it is named. */
bool web_address_parse(const char *text, struct web_address *address, struct error *error);

/* Returns a listening socket and fills in the rest of `address`, or returns -1. */
int web_address_listen(struct web_address *address, struct error *error);

/* Another site can point a name of its own at 127.0.0.1 and have a browser read the page through
 * it. So on loopback the Host header, which may be NULL, must be one of this machine's names. */
bool web_address_accepts(const struct web_address *address, const char *host_header);
