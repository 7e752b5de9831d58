/* What a station has published under active/, to publish it again to a broker that may have lost
 * it. It reads no clock. */
#pragma once

#include "apps/tracker/parcel.h"

#include <sys/queue.h>

struct active_topic {
    TAILQ_ENTRY(active_topic) link;
    char hex_id[MESSAGE_ID_SIZE];
    double expiry_s; /* INFINITY if it lasts until it is cleared */
    bool is_owed;    /* to the present connection */
    size_t length;   /* 0 if it was cleared */
    char text[];
};

struct active_topics {
    TAILQ_HEAD(, active_topic) list; /* oldest first */
    size_t count;
};

void active_topics_init(struct active_topics *topics);
void active_topics_free(struct active_topics *topics);

/* Keeps a copy of the text, in place of any that the beacon had. */
void active_topics_set(struct active_topics *topics, const char *hex_id, const char *text,
                       size_t length, double expiry_s);

void active_topics_owe_all(struct active_topics *topics);

/* One that is owed and has not expired. May be NULL. */
struct active_topic *active_topics_next_owed(const struct active_topics *topics, double now_s);
