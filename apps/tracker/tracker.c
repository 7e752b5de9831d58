#include "apps/tracker/tracker.h"

#include "util/hash.h"
#include "util/names.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Ticks come every second. Without them, nothing says that the fix still holds. */
#define FIX_TRUSTED_FOR_S 5.0

enum { MAX_OFFERS = 64 };

struct tracker {
    struct tracker_config config;
    struct shelf *alerts;
    struct shelf *checks;
    struct shelf *peers;
    struct shelf *offers; /* of bearings */
    uint64_t offer_cursor;
    struct shelf *tracks; /* its lock is for all that follows, too */
    uint64_t activations;
    struct names station_names;

    /* The tracker's clock, as the last moments that were given a place on it. */
    struct moment last;
    struct moment last_dated;
    bool is_restored; /* they are from an earlier run */

    struct watch watch;
    struct health health;
    double ticked_s; /* by monotonic_now, as is the next */
    double moved_s;  /* when a tick last moved the present */
};

bool tracker_remembers(const struct tracker *tracker, const struct beacon *beacon, double clock_s)
{
    const double reach_s = tracker->config.forget_after_s;
    const double last_s = beacon->latest.time.clock_s;
    return clock_s <= moment_known_s(&beacon->latest.time) + reach_s &&
           clock_s >= fmin(beacon->first_heard.clock_s, last_s) - reach_s;
}

static bool is_forgotten(const struct tracker *tracker, const struct track *track, double clock_s)
{
    return track->beacon.number == 0 || track->lapsed ||
           !tracker_remembers(tracker, &track->beacon, clock_s);
}

/* 2 for a distress that people are told of, 1 for one far away, and 0 for any other track. */
static int rank_track(const void *context, const void *item)
{
    const struct tracker *tracker = context;
    const struct track *track = item;
    const bool in_distress = track->is_of_distress && !track->beacon.cancelled &&
                             !is_forgotten(tracker, track, tracker->last.clock_s);
    return in_distress ? 1 + track->beacon.has_been_in_range : 0;
}

static int rank_alert(const void *context, const void *item)
{
    (void)context;
    return is_of_distress(&((const struct kept_alert *)item)->beacon.message);
}

struct tracker *tracker_create(const struct tracker_config *config)
{
    struct tracker *tracker = calloc(1, sizeof *tracker);
    if (tracker == NULL) {
        return NULL;
    }
    tracker->config = *config;
    tracker->last = tracker->last_dated = moment_unknown();
    tracker->last.clock_s = 0;
    tracker->watch.since_s = INFINITY;
    tracker->watch.last_s = NAN;
    tracker->health.time = moment_unknown();
    tracker->health.fix = fix_none();
    tracker->ticked_s = tracker->moved_s = config->started_s;
    tracker->tracks = shelf_create(TRACKER_CAPACITY, sizeof(struct track), rank_track, tracker);
    tracker->alerts = shelf_create(TRACKER_ALERTS, sizeof(struct kept_alert), rank_alert, NULL);
    tracker->checks = shelf_create(TRACKER_CAPACITY, sizeof(struct kept_check), NULL, NULL);
    tracker->peers = shelf_create(MAX_PEERS, sizeof(struct peer), NULL, NULL);
    tracker->offers = shelf_create(MAX_OFFERS, sizeof(struct bearing), NULL, NULL);
    if (tracker->tracks == NULL || tracker->offers == NULL || tracker->peers == NULL ||
        tracker->alerts == NULL || tracker->checks == NULL) {
        tracker_destroy(tracker);
        return NULL;
    }
    return tracker;
}

void tracker_destroy(struct tracker *tracker)
{
    if (tracker != NULL) {
        shelf_destroy(tracker->tracks);
        shelf_destroy(tracker->alerts);
        shelf_destroy(tracker->checks);
        shelf_destroy(tracker->peers);
        shelf_destroy(tracker->offers);
        names_free(&tracker->station_names);
        free(tracker);
    }
}

/* A station with no name is known by its place if that is fixed, or else by its log. */
static struct moment identified_time(const struct record *record)
{
    char place[64];
    if (record->fix.state == FIX_FIXED) {
        snprintf(place, sizeof place, "%.4f %.4f", record->station.latitude_deg,
                 record->station.longitude_deg);
    } else {
        snprintf(place, sizeof place, "log %" PRIu64, record->time.station);
    }
    const char *source = text_or_empty(record->source);
    struct moment time = record->time;
    time.station = hash_text(record->station_name != NULL ? record->station_name : place);
    time.stream = hash_more(time.station, source, strlen(source));
    return time;
}

struct moment tracker_time_of(const struct tracker *tracker, const struct record *record)
{
    struct moment time = identified_time(record);
    const double clock_s = tracker->last.clock_s + moment_interval_s(&tracker->last, &time);
    time.clock_s = isnan(clock_s) ? tracker->last_dated.clock_s +
                                        moment_interval_s(&tracker->last_dated, &time)
                                  : clock_s;
    return time;
}

/* Captures without a time are taken to follow one another. A run that cannot tell how long ago the
 * last one was takes it to be long, since a second alert does less harm than none. */
static struct moment placed_time(const struct tracker *tracker, const struct record *record)
{
    struct moment time = tracker_time_of(tracker, record);
    if (isnan(time.clock_s)) {
        const double pause_s = tracker->is_restored ? tracker->config.forget_after_s + 1 : 0;
        time.clock_s = tracker->last.clock_s + pause_s + fmax(time.offset_s, 0);
    }
    return time;
}

static void set_clock(struct tracker *tracker, const struct moment *time, bool is_restored)
{
    tracker->last = *time;
    tracker->last_dated = isnan(time->utc_s) ? tracker->last_dated : *time;
    tracker->is_restored = is_restored;
}

static size_t find_slot(const struct tracker *tracker, const char *hex_id, enum category category,
                        char key[SHELF_KEY_SIZE])
{
    snprintf(key, SHELF_KEY_SIZE, "%s %c", hex_id, 'a' + category);
    return shelf_find(tracker->tracks, key);
}

static struct track *find_track(const struct tracker *tracker, const struct message *message,
                                char key[SHELF_KEY_SIZE])
{
    const enum category category = is_of_distress(message) ? CATEGORY_DISTRESS : message->category;
    return shelf_at(tracker->tracks, find_slot(tracker, message->hex_id, category, key));
}

/* A distress never takes the last place, so that other traffic always has one without putting out
 * a distress. */
static struct track *track_for(struct tracker *tracker, const struct message *message)
{
    char key[SHELF_KEY_SIZE];
    const bool in_distress = is_of_distress(message);
    struct track *track = find_track(tracker, message, key);
    if (track == NULL) {
        const size_t slot = shelf_claim(tracker->tracks, key, TRACKER_CAPACITY - in_distress);
        track = shelf_at(tracker->tracks, slot);
        track->beacon.slot = slot;
        track->beacon.number = 0;
        track->transmissions.count = 0;
        track->is_of_distress = in_distress;
    }
    return track;
}

const struct beacon *tracker_distress_at(const struct tracker *tracker, size_t slot)
{
    const struct track *track = shelf_at(tracker->tracks, slot);
    return track != NULL && track->is_of_distress ? &track->beacon : NULL;
}

const struct beacon *tracker_find_distress(const struct tracker *tracker, const char *hex_id)
{
    char key[SHELF_KEY_SIZE];
    return tracker_distress_at(tracker, find_slot(tracker, hex_id, CATEGORY_DISTRESS, key));
}

static struct transmission reception_of(struct tracker *tracker, const struct record *record)
{
    struct transmission heard = transmission_of(record->frame, &record->time);
    heard.surest.station = record->time.station;
    heard.surest.station_name = names_keep(&tracker->station_names, record->station_name);
    memcpy(heard.surest.hex, record->message->hex, sizeof heard.surest.hex);
    return heard;
}

/* Finds or adds the reception's transmission. It has none if it is bygone: of a beacon that was
 * forgotten before this one began, or from before all that is remembered of this one. */
static struct arrival group(const struct tracker *tracker, struct track *track,
                            const struct record *record, struct transmission heard, bool is_outside)
{
    struct transmissions *list = &track->transmissions;
    const struct arrival bygone = {.record = record};
    struct arrival arrival = {.record = record,
                              .transmission = transmissions_find(list, &heard),
                              .station_name = heard.surest.station_name};
    if (arrival.transmission != NULL) {
        arrival.is_disputed = dispute_find(arrival.transmission, &heard, &arrival.disagreement);
        arrival.stands = transmission_join(arrival.transmission, &heard);
        arrival.is_late = arrival.transmission != &list->items[track->latest];
        return arrival.transmission->beacon == track->beacon.number ? arrival : bygone;
    }
    arrival.is_late = list->count > 0 && transmission_precedes(&heard, &track->beacon.latest.time);
    const bool is_past =
        is_outside ? record->time.late_s > 0 || transmissions_nearest_s(list, &record->time) <=
                                                    tracker->config.forget_after_s
                   : transmissions_may_have_dropped(list, &heard);
    if (arrival.is_late && is_past) {
        return bygone;
    }
    arrival.transmission = transmissions_add(list, &heard);
    arrival.is_new = arrival.stands = true;
    arrival.is_late &= !is_outside;
    track->latest = arrival.is_late ? track->latest : (size_t)(arrival.transmission - list->items);
    return arrival;
}

/* `number` is 0 unless the reception begins a beacon. */
static struct beacon_update follow(struct tracker *tracker, struct track *track,
                                   const struct arrival *arrival, uint64_t number)
{
    const struct record *record = arrival->record;
    struct beacon *beacon = &track->beacon;
    struct beacon_update update = {.alert_count = 0};
    if (number != 0) {
        tracker->activations = number > tracker->activations ? number : tracker->activations;
        beacon_begin(beacon, number, arrival, &update);
        history_clear(&track->history);
        track->acknowledged_count = track->bearing_count = 0;
        track->lapsed = false;
        track->unwatched_s = -INFINITY;
    } else if (arrival->transmission != NULL) {
        beacon_follow(beacon, &track->transmissions, arrival, &update);
        track->lapsed &= update.alert_count == 0; /* so that what it tells will lapse too */
    } else {
        update.is_withheld = beacon->out_of_range;
        return update;
    }
    /* A saved frame keeps its verdict, so that a wider area still tells of beacons already known.
     */
    const bool is_inside =
        tracker->is_restored && !record->is_test_alert
            ? !record->was_out_of_range
            : record->is_test_alert || area_may_hold(&tracker->config.notify_area, &beacon->message,
                                                     beacon_location(beacon), &record->fix);
    beacon_follow_range(beacon, is_inside, &update);
    track->told_s = tracker->ticked_s;
    history_add(&track->history, beacon, arrival, &tracker->watch);
    shelf_note_change(tracker->tracks, beacon->slot);
    return update;
}

/* `cause` is the frame record that brought it, as it was passed on. */
static void raise_alert(const struct tracker *tracker, struct beacon *beacon, struct alert *alert,
                        const struct record *cause, bool is_restored)
{
    struct record record = beacon_alert_record(beacon, alert);
    record.notify = cause->notify;
    record.new_point = cause->new_point;
    record.is_crowding = cause->is_crowding;
    if (cause->time.late_s >
        0) { /* the alert has the time of the latest burst, which may be another */
        record.time.late_s = fmax(moment_known_s(&cause->time) - record.time.clock_s, 0);
    }
    alert_name(alert, &record);
    if (record.notify) {
        beacon->news = (struct news){*alert, beacon->frame_count, beacon->cancelled};
    }
    shelf_lock(tracker->alerts);
    struct kept_alert *kept = shelf_amend(tracker->alerts, "");
    kept->alert = *alert;
    kept->notify = record.notify;
    kept->is_restored = is_restored;
    beacon_copy(&kept->beacon, beacon);
    shelf_unlock(tracker->alerts);
    if (!is_restored) {
        tracker->config.on_record(tracker->config.context, &record);
    }
}

static void tell(const struct tracker *tracker, const struct record *record, bool is_restored)
{
    record_callback *callback =
        is_restored ? tracker->config.on_restored : tracker->config.on_record;
    if (callback != NULL) {
        callback(tracker->config.context, record);
    }
}

/* A finding comes as an arrival with nothing but its record. */
static void pass_on(const struct tracker *tracker, struct beacon *beacon,
                    const struct arrival *arrival, struct beacon_update *update, bool is_restored)
{
    struct record record = *arrival->record;
    const enum category category =
        (record.message != NULL ? record.message : &beacon->message)->category;
    const bool is_wanted = (tracker->config.notify_categories >> category & 1U) != 0;
    const bool notify = (is_wanted && !update->is_withheld) || record.is_test_alert;
    record.beacon = beacon;
    record.notify = notify;
    record.new_point = update->new_point;
    record.disagreement = arrival->is_disputed ? &arrival->disagreement : record.disagreement;
    record.is_bygone = record.type == RECORD_FRAME && arrival->transmission == NULL;
    tell(tracker, &record, is_restored);
    for (size_t i = 0; i < update->alert_count; i++) {
        raise_alert(tracker, beacon, &update->alerts[i], &record, is_restored);
    }
    if (notify && beacon->news.frame_count == 0) { /* its first frames were not kept */
        beacon->news = (struct news){plain_alert(ALERT_NEW), 1, beacon->cancelled};
    }
}

static void take_reception(struct tracker *tracker, const struct record *record,
                           struct transmission heard)
{
    struct track *track = track_for(tracker, record->message);
    const bool is_test = record->is_test_alert || track->beacon.is_test_alert;
    /* A backlog may still belong to a beacon that has lapsed. */
    const bool is_backlog = record->time.late_s > 0 && track->beacon.number != 0;
    const bool is_outside =
        is_test || (is_backlog ? !tracker_remembers(tracker, &track->beacon, record->time.clock_s)
                               : is_forgotten(tracker, track, record->time.clock_s));
    if (is_test ||
        (is_outside && isnan(moment_interval_s(&track->beacon.latest.time, &record->time)))) {
        track->transmissions.count = 0; /* it can be of none of them */
    }
    struct arrival arrival = group(tracker, track, record, heard, is_outside);
    arrival.is_after_end = is_backlog && (track->lapsed || track->beacon.is_silent);
    const uint64_t number = is_outside && arrival.is_new ? tracker->activations + 1 : 0;
    struct beacon_update update = follow(tracker, track, &arrival, number);
    if (record->disagreement != NULL) {
        beacon_note_disagreement(&track->beacon, record->disagreement);
    }
    pass_on(tracker, &track->beacon, &arrival, &update, false);
}

/* A bearing names only an ID, which a self-test shares with a distress. */
static struct track *track_of_finding(const struct tracker *tracker, const struct record *record)
{
    char key[SHELF_KEY_SIZE];
    struct track *track =
        record->message != NULL ? find_track(tracker, record->message, key) : NULL;
    for (enum category category = 0;
         record->bearing != NULL && track == NULL && category < CATEGORY_COUNT; category++) {
        track = category == CATEGORY_SELF_TEST
                    ? NULL
                    : shelf_at(tracker->tracks,
                               find_slot(tracker, record->bearing->hex_id, category, key));
    }
    return track != NULL && !is_forgotten(tracker, track, record->time.clock_s) ? track : NULL;
}

static void take_finding(struct tracker *tracker, struct record record, bool is_restored)
{
    struct track *track = track_of_finding(tracker, &record);
    if (track == NULL) {
        tell(tracker, &record, is_restored);
        return;
    }
    struct beacon *beacon = &track->beacon;
    struct beacon_update update = {.is_withheld = beacon->out_of_range};
    if (record.type == RECORD_BEARING) {
        track->bearings[track->bearing_count++ % TRACK_BEARINGS] =
            (struct kept_bearing){record.time, *record.bearing};
    } else {
        record.message = &beacon->message;
        record.frame = &beacon->latest.frame; /* for its doubts */
        beacon_follow_location(beacon, &record, &update);
        beacon_follow_range(beacon,
                            area_may_hold(&tracker->config.notify_area, &beacon->message,
                                          record.location, &beacon->latest.fix),
                            &update);
    }
    shelf_note_change(tracker->tracks, beacon->slot);
    pass_on(tracker, beacon, &(struct arrival){.record = &record}, &update, is_restored);
}

void tracker_restore_finding(struct tracker *tracker, const struct record *record, double clock_s)
{
    shelf_lock(tracker->tracks);
    struct record placed = *record;
    placed.time = identified_time(record);
    placed.time.clock_s = clock_s;
    take_finding(tracker, placed, true);
    shelf_unlock(tracker->tracks);
}

static void take_frame(struct tracker *tracker, struct record placed)
{
    if (!placed.is_test_alert) { /* which may be sent before the system's clock is set */
        set_clock(tracker, &placed.time, false);
    }
    const struct transmission heard = reception_of(tracker, &placed);
    const bool is_known = find_track(tracker, placed.message, (char[SHELF_KEY_SIZE]){""}) != NULL;
    const struct dispute dispute = is_known ? (struct dispute){.rival = NULL}
                                            : tracks_find_dispute(tracker->tracks, &placed, &heard);
    placed.disagreement = dispute.rival != NULL ? &dispute.disagreement : NULL;
    if (dispute.rival != NULL && dispute.is_lost) {
        struct beacon_update update = {.is_withheld = true};
        placed.is_overruled = true;
        pass_on(tracker, dispute.rival, &(struct arrival){.record = &placed}, &update, false);
    } else {
        take_reception(tracker, &placed, heard);
    }
}

void tracker_execute(struct tracker *tracker, const struct record *record)
{
    shelf_lock(tracker->tracks);
    struct record placed = *record;
    if (record->type == RECORD_FRAME) {
        placed.time = placed_time(tracker, record);
        take_frame(tracker, placed);
    } else {
        /* A location has the time of a record that has been through here, and that is placed. */
        placed.time = record->time.stream != 0 ? record->time : tracker_time_of(tracker, record);
        placed.time.clock_s =
            isnan(placed.time.clock_s) ? tracker->last.clock_s : placed.time.clock_s;
        if (tracker->last.stream == 0 && isnan(tracker->last_dated.utc_s)) {
            tracker->last_dated = placed.time; /* bearings may be all that there is */
        }
        take_finding(tracker, placed, false);
    }
    shelf_unlock(tracker->tracks);
}

void tracker_restore_frame(struct tracker *tracker, const struct record *record,
                           const struct beacon_summary *summary)
{
    shelf_lock(tracker->tracks);
    struct record placed = *record;
    placed.time = identified_time(record);
    placed.time.stream ^= summary->number; /* its offsets say nothing of another run's */
    placed.time.clock_s = summary->clock_s;
    set_clock(tracker, &placed.time, true);
    struct track *track = track_for(tracker, record->message);
    struct beacon *beacon = &track->beacon;
    const bool is_new = beacon->number != summary->number;
    track->transmissions.count = is_new ? 0 : track->transmissions.count;
    const struct arrival arrival =
        group(tracker, track, &placed, reception_of(tracker, &placed), is_new);
    struct beacon_update update = follow(tracker, track, &arrival, is_new ? summary->number : 0);
    beacon->first_heard.utc_s = summary->first_utc_s;
    beacon->first_heard.clock_s = summary->first_clock_s;
    if (beacon->alarmed_count == beacon->frame_count) {
        beacon->alarmed_count = summary->frame_count;
    }
    beacon->frame_count = summary->frame_count;
    if (is_new && summary->frame_count > 1) {
        beacon->confirmed = summary->confirmed;
        update.alert_count = 0;
    }
    pass_on(tracker, beacon, &arrival, &update, true);
    shelf_unlock(tracker->tracks);
}

static struct track *find_numbered(const struct tracker *tracker, uint64_t beacon)
{
    struct track *track = NULL;
    for (size_t slot = 0;
         (track = shelf_at(tracker->tracks, slot)) != NULL && track->beacon.number != beacon;
         slot++) {
    }
    return track;
}

void tracker_restore_miss(struct tracker *tracker, uint64_t beacon, struct visit miss)
{
    shelf_lock(tracker->tracks);
    struct track *track = find_numbered(tracker, beacon);
    if (track != NULL) {
        history_add_miss(&track->history, miss);
    }
    shelf_unlock(tracker->tracks);
}

void tracker_restore_silence(struct tracker *tracker, uint64_t beacon, uint64_t frame_count)
{
    shelf_lock(tracker->tracks);
    struct track *track = find_numbered(tracker, beacon);
    if (track != NULL && track->beacon.frame_count == frame_count) {
        track->beacon.is_silent = true;
    }
    shelf_unlock(tracker->tracks);
}

void tracker_restore_point(struct tracker *tracker, struct route_point point)
{
    shelf_lock(tracker->tracks);
    trail_extend(&tracker->watch.trail, point);
    shelf_unlock(tracker->tracks);
}

static void take_health(struct tracker *tracker, const struct record *record,
                        const struct moment *now, double monotonic_s)
{
    struct health *health = &tracker->health;
    health->breaks += health_is_break(&health->time, now);
    if (now->clock_s != health->time.clock_s) {
        health->clock_s = now->clock_s;
        tracker->moved_s = monotonic_s;
    }
    health->time = *now;
    if (record->status != NULL) {
        tracker->ticked_s = monotonic_s;
        health->has_status = true;
        health->status = *record->status;
        health->fix = record->fix;
        snprintf(health->source, sizeof health->source, "%s", text_or_empty(record->source));
    }
}

static void follow_silence(const struct tracker *tracker, struct track *track, double clock_s)
{
    const struct tracker_config *config = &tracker->config;
    struct beacon *beacon = &track->beacon;
    const enum category category = beacon->message.category;
    const bool notifies = (config->notify_categories >> category & 1U) != 0;
    const bool should_go_on =
        category == CATEGORY_DISTRESS ||
        (category == CATEGORY_TEST && notifies && !beacon->is_test_alert && !beacon->cancelled);
    if (!should_go_on || beacon->is_silent || track->lapsed || config->silent_after_s == 0) {
        return;
    }
    const double quiet_since_s =
        track_quiet_since_s(track, &tracker->watch, tracker->peers, clock_s);
    if (clock_s < quiet_since_s + fmin(config->silent_after_s, config->forget_after_s) ||
        !tracker_remembers(tracker, beacon, quiet_since_s)) {
        return;
    }
    struct alert alert = plain_alert(ALERT_SILENT);
    alert.silent_for_s = clock_s - beacon->latest.time.clock_s;
    beacon->is_silent = true;
    shelf_note_change(tracker->tracks, beacon->slot);
    raise_alert(tracker, beacon, &alert,
                &(struct record){.notify = notifies && !beacon->out_of_range}, false);
}

/* After a restart it is the first frame that sets the clock, since the system's may yet step. With
 * no source, only frames ever do. */
void tracker_tick(struct tracker *tracker, const struct record *record, double monotonic_s)
{
    shelf_lock(tracker->tracks);
    struct moment now = placed_time(tracker, record);
    const bool is_guessed = isnan(tracker_time_of(tracker, record).clock_s);
    const double sure_s = is_guessed ? tracker->last.clock_s : now.clock_s;
    const double since_tick_s = moment_interval_s(&tracker->health.time, &now);
    if (is_guessed && since_tick_s >= 0) {
        now.clock_s = tracker->health.time.clock_s + since_tick_s;
    }
    take_health(tracker, record, &now, monotonic_s);
    if (!tracker->is_restored && record->source != NULL) {
        set_clock(tracker, &now, false);
    }
    watch_take(&tracker->watch, now.clock_s, &record->fix,
               record->status != NULL && record->status->receiving);
    struct track *track = NULL;
    for (size_t slot = 0; (track = shelf_at(tracker->tracks, slot)) != NULL; slot++) {
        if (history_add_misses(&track->history, &track->beacon, sure_s, &tracker->watch)) {
            shelf_note_change(tracker->tracks, slot);
        }
        follow_silence(tracker, track, sure_s);
        if ((!isnan(now.boot_s) || tracker->config.is_hub) && track->is_of_distress &&
            !track->lapsed && !tracker_remembers(tracker, &track->beacon, sure_s)) {
            track->lapsed = true;
            if (!track->beacon.cancelled) {
                tracker->config.on_lapse(tracker->config.context, &track->beacon);
            }
        }
    }
    shelf_unlock(tracker->tracks);
}

struct shelf *tracker_tracks(const struct tracker *tracker)
{
    return tracker->tracks;
}

struct shelf *tracker_alerts(const struct tracker *tracker)
{
    return tracker->alerts;
}

struct shelf *tracker_checks(const struct tracker *tracker)
{
    return tracker->checks;
}

struct shelf *tracker_peers(const struct tracker *tracker)
{
    return tracker->peers;
}

void tracker_keep_check(struct tracker *tracker, const char *hex_id, const char *record,
                        bool is_restored)
{
    struct kept_check check = {.is_restored = is_restored};
    snprintf(check.hex_id, sizeof check.hex_id, "%s", hex_id);
    if (snprintf(check.record, sizeof check.record, "%s", record) < CHECK_RECORD_SIZE) {
        shelf_put(tracker->checks, check.hex_id, &check);
    }
}

bool tracker_next_point(struct tracker *tracker, uint64_t *cursor, struct route_point *point)
{
    shelf_lock(tracker->tracks);
    const struct route_point *next = trail_point_after(&tracker->watch.trail, *cursor);
    if (next != NULL) {
        *point = *next;
        *cursor = next->number;
    }
    shelf_unlock(tracker->tracks);
    return next != NULL;
}

bool tracker_acknowledge(struct tracker *tracker, const char *hex_id, uint64_t beacon,
                         uint64_t frame_count)
{
    char key[SHELF_KEY_SIZE];
    shelf_lock(tracker->tracks);
    const size_t slot = find_slot(tracker, hex_id, CATEGORY_DISTRESS, key);
    struct track *track = shelf_at(tracker->tracks, slot);
    const bool found =
        track != NULL && track->beacon.number == beacon && frame_count <= track->beacon.frame_count;
    if (found && frame_count > track->acknowledged_count) {
        track->acknowledged_count = frame_count;
        shelf_note_change(tracker->tracks, slot);
    }
    shelf_unlock(tracker->tracks);
    return found;
}

void tracker_offer_bearing(struct tracker *tracker, const struct bearing *bearing)
{
    shelf_put(tracker->offers, "", bearing);
}

bool tracker_next_offer(struct tracker *tracker, struct bearing *bearing)
{
    return shelf_next_change(tracker->offers, &tracker->offer_cursor, bearing);
}

struct health tracker_health(struct tracker *tracker, double monotonic_s)
{
    shelf_lock(tracker->tracks);
    struct health health = tracker->health;
    health.monotonic_s = monotonic_s;
    health.status_age_s = monotonic_s - tracker->ticked_s;
    health.clock_s += monotonic_s - tracker->moved_s;
    shelf_unlock(tracker->tracks);
    health.fix.age_s += health.status_age_s;
    if (health.fix.state == FIX_FRESH && health.status_age_s > FIX_TRUSTED_FOR_S) {
        health.fix.state = FIX_STALE;
    }
    return health;
}
