/* The one memory: receptions go in, and it keeps the beacons with their transmissions, history and
 * alerts, and the station's route and health. It does no I/O and reads no clock.
 *
 * One thread feeds it. Any may read it as the page and the store do, through the last functions. */
#pragma once

#include "apps/tracker/area.h"
#include "apps/tracker/health.h"
#include "apps/tracker/peer.h"
#include "util/shelf.h"

enum { TRACKER_CAPACITY = 1024, TRACKER_ALERTS = 500, CHECK_RECORD_SIZE = 16384 };

struct kept_alert {
    struct alert alert;
    bool notify;
    bool is_restored;
    struct beacon beacon; /* as it was then */
};

static inline struct record kept_alert_record(const struct kept_alert *kept)
{
    struct record record = beacon_alert_record(&kept->beacon, &kept->alert);
    record.notify = kept->notify;
    return record;
}

/* The check of a beacon's latest self-test, kept here for the page and the store. */
struct kept_check {
    char hex_id[MESSAGE_ID_SIZE];
    char record[CHECK_RECORD_SIZE]; /* JSON, commonly of 6 kB */
    bool is_restored;
};

struct tracker_config {
    double forget_after_s;      /* a beacon that has been silent so long is new again */
    double silent_after_s;      /* and after this much of listening it is told; 0 for never */
    bool is_hub;                /* its ticks have only UTC, as its stations' records do */
    unsigned notify_categories; /* a bit for each enum category that people are told about */
    struct notify_area notify_area;
    double started_s; /* by monotonic_now */

    /* They must not call the tracker. */
    record_callback *on_record;
    record_callback *on_restored; /* gets what on_record did in an earlier run; may be NULL */
    void (*on_lapse)(void *context, const struct beacon *beacon);
    void *context;
};

struct tracker;

/* Returns NULL when out of memory. */
struct tracker *tracker_create(const struct tracker_config *config);
void tracker_destroy(struct tracker *tracker);

/* Takes a frame, a location or a bearing, and passes it on with its beacon. Then come the alerts
 * that it gives. */
void tracker_execute(struct tracker *tracker, const struct record *record);

/* Moves the present to the time of a status record, which need not have a status. Bursts that are
 * overdue are then missed, a beacon that has stopped is told to be silent, and a live distress
 * that has been so for too long lapses. */
void tracker_tick(struct tracker *tracker, const struct record *record, double monotonic_s);

/* What a frame's beacon was after it, which its record alone does not tell. */
struct beacon_summary {
    double clock_s;
    uint64_t number;
    double first_utc_s;
    double first_clock_s;
    uint64_t frame_count;
    bool confirmed;
};

/* These bring back an earlier run: first its frames, and among them its findings, which are
 * locations and bearings. They come oldest first, and some may be missing. */
void tracker_restore_frame(struct tracker *tracker, const struct record *record,
                           const struct beacon_summary *summary);
void tracker_restore_finding(struct tracker *tracker, const struct record *record, double clock_s);
void tracker_restore_miss(struct tracker *tracker, uint64_t beacon, struct visit miss);
void tracker_restore_silence(struct tracker *tracker, uint64_t beacon, uint64_t frame_count);
void tracker_restore_point(struct tracker *tracker, struct route_point point);

/* The distress, cancelled or not, that has this slot or this ID. Either may give NULL. */
const struct beacon *tracker_distress_at(const struct tracker *tracker, size_t slot);
const struct beacon *tracker_find_distress(const struct tracker *tracker, const char *hex_id);

/* A record's time, with its station and its place on the tracker's clock. That is NAN if it cannot
 * be told. */
struct moment tracker_time_of(const struct tracker *tracker, const struct record *record);

/* Whether a beacon would still be remembered then. */
bool tracker_remembers(const struct tracker *tracker, const struct beacon *beacon, double clock_s);

/* Any thread may call it. A record that is too long is not kept. */
void tracker_keep_check(struct tracker *tracker, const char *hex_id, const char *record,
                        bool is_restored);

/* Of struct track, of struct kept_alert and of struct kept_check. */
struct shelf *tracker_tracks(const struct tracker *tracker);
struct shelf *tracker_alerts(const struct tracker *tracker);
struct shelf *tracker_checks(const struct tracker *tracker);

/* Of struct peer, under peer_key. A hub keeps it up to date. */
struct shelf *tracker_peers(const struct tracker *tracker);

/* Like shelf_next_change, for the station's route. */
bool tracker_next_point(struct tracker *tracker, uint64_t *cursor, struct route_point *point);

/* Someone has seen this distress, as it was after `frame_count` transmissions. False if there is no
 * such beacon. */
bool tracker_acknowledge(struct tracker *tracker, const char *hex_id, uint64_t beacon,
                         uint64_t frame_count);

/* Any thread may offer a bearing that was taken just now. Whoever feeds the tracker collects them.
 */
void tracker_offer_bearing(struct tracker *tracker, const struct bearing *bearing);
bool tracker_next_offer(struct tracker *tracker, struct bearing *bearing);

struct health tracker_health(struct tracker *tracker, double monotonic_s);
