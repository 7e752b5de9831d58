/* Follows beacons from frame to frame, and decides what is news. It does no I/O and reads no clock.
 *
 * A beacon is a hex ID in one category, so that a self-test never touches a distress. A
 * cancellation belongs to the distress that it ends. */
#pragma once

#include "apps/tracker/area.h"
#include "apps/tracker/merge.h"
#include "apps/tracker/record.h"

enum { TRACKER_CAPACITY = 1024, TRACKER_MAX_ALERTS = 2 /* from one frame */ };

/* When a frame was heard. */
struct moment {
    double utc_s;   /* NAN when unknown */
    double clock_s; /* the tracker's own time, which is always known and serves for intervals */
};

/* The latest alert of a beacon that people were told of. */
struct news {
    struct alert alert;
    uint64_t frame_count; /* of the beacon then; 0 if there was no such alert */
    bool cancelled;       /* likewise */
};

/* A plain value that can be copied. */
struct beacon {
    size_t slot; /* under TRACKER_CAPACITY; another beacon takes it over when the table is full */
    uint64_t number; /* counts from 1; a beacon that returns after silence gets a new one */

    /* The latest message, with the best known position and the fields that only earlier messages
     * gave. Its category is that of the beacon's present state. */
    struct message message;
    struct earlier_fields earlier_fields;
    struct frame frame;       /* the latest */
    struct downlink downlink; /* of that frame */
    double gain_db;           /* likewise */

    struct moment first_heard;
    struct moment last_heard;
    struct moment position_heard; /* both NAN without a position */
    uint64_t frame_count;
    bool confirmed;          /* by two frames that share no burst */
    bool position_confirmed; /* two such frames gave it */
    bool is_test_alert;
    bool cancelled;
    bool out_of_range; /* of the area that notifies */
    struct news news;  /* in a frame record, from before that frame */
};

struct tracker_config {
    double forget_after_s;      /* a beacon that has been silent so long is new again */
    unsigned notify_categories; /* a bit for each enum category that people are told about */
    struct notify_area notify_area;
    record_callback *on_record;
    void (*on_lapse)(void *context, const struct beacon *beacon); /* may be NULL */
    void *context;
};

struct tracker;

/* Returns NULL when out of memory. */
struct tracker *tracker_create(const struct tracker_config *config);
void tracker_destroy(struct tracker *tracker);

/* Takes a frame record, and passes it on with its beacon. Then come the alerts that it gives. */
void tracker_execute(struct tracker *tracker, const struct record *record);

/* What a frame's beacon was after it, which its record alone does not tell. */
struct beacon_summary {
    double clock_s;
    uint64_t number;
    struct moment first_heard;
    uint64_t frame_count;
};

/* The same for a frame from an earlier run, oldest first. Some before it may be missing. */
void tracker_restore(struct tracker *tracker, const struct record *record,
                     const struct beacon_summary *summary);

/* The distress, cancelled or not, that has this slot or this ID. Either may give NULL. */
const struct beacon *tracker_distress_at(const struct tracker *tracker, size_t slot);
const struct beacon *tracker_find_distress(const struct tracker *tracker, const char *hex_id);

/* The time from the last frame to a moment, by either clock. NAN if neither tells. */
double tracker_elapsed_s(const struct tracker *tracker, double utc_s, double boot_clock_s);

/* Whether a beacon would still be remembered, that long after the last frame. */
bool tracker_remembers(const struct tracker *tracker, const struct beacon *beacon,
                       double elapsed_s);

/* A record of the beacon's latest frame, with no station yet. */
struct record beacon_record(const struct beacon *beacon);

/* Makes a record of the beacon's latest frame into the alert for someone who missed its news: all
 * of it if `is_stranger`. The record then points to `alert`. */
void beacon_retell(struct record *record, bool is_stranger, struct alert *alert);

/* Tells `on_lapse`, once, of each distress that has by this moment been silent for too long. */
void tracker_tick(struct tracker *tracker, double utc_s, double boot_clock_s);

/* At the latest frame: the time since the position was heard, plus the age that the beacon gave
 * for it then. NAN without a position. */
double beacon_position_age_s(const struct beacon *beacon);
