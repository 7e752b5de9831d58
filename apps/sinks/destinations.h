/* The kinds of destination that a sink can empty into. */
#pragma once

#include "apps/formats/layout.h"
#include "apps/sinks/alert_url.h"
#include "apps/sinks/broker.h"
#include "apps/sinks/sink.h"

/* A file or a pipe. `path` is NULL for standard output. When `live`, a named pipe need not have a
 * reader yet. `layout` must outlive the destination. */
bool file_destination(struct destination *destination, const char *path,
                      const struct layout *layout, bool live, struct error *error);

/* `url` is udp://HOST:PORT or tcp://HOST:PORT. It connects later, and again by itself. `layout` and
 * `station_name` must outlive the destination. */
bool socket_destination(struct destination *destination, const char *url,
                        const struct layout *layout, const char *station_name, struct error *error);

/* A shell command runs once for each parcel, which is its standard input. Any ending but a status
 * of 0 refuses the parcel. `state_path` is NULL if no parcel outlasts the run. */
bool command_destination(struct destination *destination, const char *command,
                         const char *state_path, double timeout_s, struct error *error);

/* A parcel's label is the last level of its topic. It connects later, on the sink's thread. */
bool mqtt_destination(struct destination *destination, const struct broker *broker,
                      struct error *error);

/* A parcel is a JSON record for a web service, and otherwise in the format of its service. Any
 * answer but a success refuses it. */
bool url_destination(struct destination *destination, const struct alert_url *url,
                     const struct login *login, double timeout_s, struct error *error);
