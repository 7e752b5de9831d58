/* Takes what many stations say, and passes on what can be believed of it: each reception once,
 * under the station's true name and on one clock, and each station's faults. It reads no clock, and
 * its only I/O is a notice. One thread at a time may call it. */
#pragma once

#include "apps/hub/network_config.h"

struct network;

/* Returns NULL when out of memory. */
struct network *network_create(const struct network_config *config);
void network_destroy(struct network *network);

/* A message under PREFIX/STATION/LABEL. */
struct publication {
    const char *station;
    const char *label; /* which may have more levels */
    const char *payload;
    size_t length;
    bool is_retained; /* it is from before the subscription */
};

enum { STATION_MAX_NAME_BYTES = 200, STATION_MAX_RECORD_BYTES = 64 * 1024 };

void network_take_publication(struct network *network, const struct publication *publication,
                              struct instant now);

/* A sound line of a log, and what the other logs have shown of the station's clock then. */
struct logged_line {
    const char *station;
    const char *text;
    size_t length;
    double clock_ahead_s;
    const char *clock_witness; /* "" unless it is off */
};

void network_take_logged(struct network *network, const struct logged_line *line,
                         struct instant now);

/* About once a second. While the hub itself is cut off, no station's silence counts against it. */
void network_tick(struct network *network, struct instant now, bool is_cut_off);

/* Fills in `frames` and `network`. */
void network_add_status(const struct network *network, struct status *status);
