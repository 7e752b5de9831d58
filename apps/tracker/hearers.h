/* The stations that have heard one beacon. */
#pragma once

#include "apps/tracker/record.h"

enum { MAX_HEARERS = 512 };

/* All but the count are of its latest reception. */
struct hearer {
    uint64_t station; /* as a moment has it */
    const char *name; /* the tracker keeps it for good; may be NULL */
    struct place place;
    double utc_s;
    double clock_s;
    float cn0_dbhz;
    float level_dbfs;
    uint32_t frame_count;
    bool clipped;
    bool relayed;       /* so that the levels say nothing of how near the beacon is */
    bool was_overruled; /* ever, by a surer reading of the same burst */
};

/* In the order in which they first heard it. Only `count` of the items need be set or copied. */
struct hearers {
    size_t count;
    struct hearer items[MAX_HEARERS];
};

/* May be NULL. */
struct hearer *hearers_find(struct hearers *hearers, uint64_t station);

/* Takes in a frame record. In a full list a new station replaces the one that has not heard the
 * beacon for longest. */
void hearers_add(struct hearers *hearers, const struct record *record, const char *kept_name);
