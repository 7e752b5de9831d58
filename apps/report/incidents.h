/* Gathers what logs hold of each distress, from its first burst to its last. */
#pragma once

#include "apps/report/document.h"
#include "apps/tracker/beacon.h"

enum { MAX_INCIDENTS = 1000, HAPPENING_SIZE = 400 };

/* A line of a timeline. */
struct happening {
    double utc_s;
    char text[HAPPENING_SIZE];
};

struct heard_burst {
    uint64_t station;
    double utc_s;
    double clock_s;
    double cn0_dbhz;
    struct place place; /* that it gave */
};

struct telling {
    double utc_s;
    char teller[RECEPTION_NAME_SIZE];
    struct delivery_notice notice;
};

struct incident {
    struct buffer happenings; /* each of these has the oldest first */
    struct buffer bursts;     /* of struct heard_burst */
    struct beacon beacon;     /* as it was at the end */
};

/* Start from `{.hex_id = ...}`. */
struct incidents {
    const char *hex_id; /* NULL for every distress; else this beacon's bursts of any kind */
    size_t count;
    struct incident *items[MAX_INCIDENTS];
    bool has_left_out;      /* for want of room */
    struct buffer faults;   /* of struct happening */
    struct buffer tellings; /* of struct telling */
};

/* Takes a tracker's frames and alerts, and the faults and deliveries. The context is the incidents.
 */
record_callback incidents_take;

void incidents_free(struct incidents *incidents);

void incidents_report(const struct incidents *incidents, struct document *document);

/* The figures of one, for the page. */
void incident_draw_map(const struct incident *incident, struct buffer *page);
void incident_draw_levels(const struct incident *incident, struct buffer *page);
