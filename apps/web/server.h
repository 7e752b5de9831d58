/* The HTTP server: one thread, with limits on what clients can take. */
#pragma once

#include "apps/web/site.h"

struct server;

/* Takes over the listening socket. `site` must outlive the server. Returns NULL on failure. */
struct server *server_start(int listener, const struct site *site, struct error *error);

/* Drops every client, without waiting for any. Accepts NULL. */
void server_stop(struct server *server);
