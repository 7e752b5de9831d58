/* A destination that sends to a UDP or TCP port, and connects again by itself. */
#pragma once

#include "apps/formats/layout.h"
#include "apps/sinks/sink.h"

/* `url` is udp://HOST:PORT or tcp://HOST:PORT. Nothing is looked up or connected yet. `layout` and
 * `station_name` must outlive the destination. */
bool socket_destination(struct destination *destination, const char *url,
                        const struct layout *layout, const char *station_name, struct error *error);
