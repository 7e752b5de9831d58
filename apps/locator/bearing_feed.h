/* Bearings from the files and the ports that the user named. */
#pragma once

#include "apps/locator/bearing_text.h"
#include "util/connection.h"
#include "util/text_list.h"

/* Starts as all zeros. */
struct bearing_feed {
    struct buffer rows; /* of struct taken_bearing, by time */
    size_t next_row;
    struct connection ports[TEXT_LIST_MAX];
    size_t port_count;
    struct error last_trouble;
    bool has_failed; /* a file, or a row of one */
};

/* What cannot be opened or read gets a notice, and the rest is used. */
void bearing_feed_open(struct bearing_feed *feed, const struct text_list *addresses,
                       bool opens_ports);
void bearing_feed_close(struct bearing_feed *feed);

/* The next row that is from no later than `utc_s`, or else the next message. It never waits. */
bool bearing_feed_next(struct bearing_feed *feed, double utc_s, const struct fix *own,
                       struct taken_bearing *taken);
