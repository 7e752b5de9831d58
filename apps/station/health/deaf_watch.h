/* Notices samples that keep coming and can hold no beacon. It reads no clock. */
#pragma once

#include "apps/sources/stream.h"
#include "apps/tracker/radio_health.h"

#include <stdint.h>

/* Starts as all zeros. */
struct deaf_watch {
    enum deafness deafness;
    double dead_s; /* of input, since the samples last had life in them */
    double alive_s;

    struct stream stream;
    double patience_s;
    size_t window_bytes;
    size_t filled;
    uint8_t *window;
};

/* The stream is deaf once it has been dead for `patience_s`. What the last stream showed holds
 * until this one shows otherwise. False when out of memory. */
bool deaf_watch_begin(struct deaf_watch *watch, const struct stream *stream, double patience_s);
void deaf_watch_free(struct deaf_watch *watch);

void deaf_watch_take(struct deaf_watch *watch, const void *samples, size_t count);
