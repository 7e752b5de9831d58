#include "apps/tracker/tracker.h"

#include "apps/tracker/movement.h"
#include "util/hash.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* No burst is this short, so two frames this close are one burst, from captures that overlap. */
#define SAME_BURST_S 0.25

/* More than the scatter of a GNSS fix, so that a beacon at rest leaves one mark. */
#define NEW_POINT_M 50.0

/* What one frame changed. */
struct tracker_update {
    struct alert alerts[TRACKER_MAX_ALERTS];
    size_t alert_count;
    bool new_point;
    bool is_withheld; /* from people, since the beacon is far away */
};

struct track {
    struct beacon beacon;
    enum category category;   /* a cancellation counts as distress */
    struct position reported; /* in the last alert that had news of it */
    struct position marked;   /* at the last point on a map */
    uint64_t stream;          /* of the latest frame */
    double position_since_s;  /* when the best position, or one that matches it, was first heard */
    bool lapsed;
    bool has_been_in_range;
};

struct tracker {
    struct tracker_config config;
    uint64_t activations;

    /* The last frame. */
    struct moment now;
    double boot_clock_s;
    double offset_s;
    char source[256];
    uint64_t stream; /* counts the changes of source */
    bool restoring;  /* it is from an earlier run, whose offsets say nothing of this one's */

    size_t count;
    struct track tracks[TRACKER_CAPACITY];
};

struct tracker *tracker_create(const struct tracker_config *config)
{
    struct tracker *tracker = calloc(1, sizeof *tracker);
    if (tracker != NULL) {
        tracker->config = *config;
        tracker->now.utc_s = NAN;
        tracker->boot_clock_s = NAN;
    }
    return tracker;
}

void tracker_destroy(struct tracker *tracker)
{
    free(tracker);
}

/* After a reboot, a clock that is behind the last frame has not been set. */
double tracker_elapsed_s(const struct tracker *tracker, double utc_s, double boot_clock_s)
{
    const double steady_s = boot_clock_s - tracker->boot_clock_s;
    if (!isnan(steady_s)) {
        return steady_s;
    }
    const double elapsed_s = utc_s - tracker->now.utc_s;
    return !isnan(boot_clock_s) && elapsed_s < 0 ? NAN : elapsed_s;
}

/* Within a run, captures without a time are taken to follow one another. A run that cannot tell how
 * long ago the last one was takes it to be long, since a second alert does less harm than none. */
static double step_to(const struct tracker *tracker, const struct record *record, bool same_source)
{
    const double elapsed_s = tracker_elapsed_s(tracker, record->utc_s, record->boot_clock_s);
    if (!isnan(elapsed_s)) {
        return elapsed_s;
    }
    if (tracker->restoring) {
        return tracker->config.forget_after_s + 2 * SAME_BURST_S;
    }
    return same_source ? record->frame->offset_s - tracker->offset_s
                       : fmax(record->frame->offset_s, 0) + 2 * SAME_BURST_S;
}

/* `clock_s` is NAN unless the frame was given its place on the tracker's clock in an earlier run.
 */
static void advance_clock(struct tracker *tracker, const struct record *record, double clock_s)
{
    const char *source = record->source != NULL ? record->source : "";
    const bool same_source =
        strncmp(source, tracker->source, sizeof tracker->source - 1) == 0 && !tracker->restoring;
    tracker->stream += !same_source;
    clock_s =
        isnan(clock_s) ? tracker->now.clock_s + step_to(tracker, record, same_source) : clock_s;
    tracker->restoring = record->is_restored;
    tracker->now = (struct moment){.utc_s = record->utc_s, .clock_s = clock_s};
    tracker->boot_clock_s = record->boot_clock_s;
    tracker->offset_s = record->frame->offset_s;
    snprintf(tracker->source, sizeof tracker->source, "%s", source);
}

static double silence_s(const struct tracker *tracker, const struct track *track)
{
    return fabs(tracker->now.clock_s - track->beacon.last_heard.clock_s);
}

static bool is_forgotten(const struct tracker *tracker, const struct track *track)
{
    return track->beacon.frame_count == 0 || track->lapsed ||
           silence_s(tracker, track) > tracker->config.forget_after_s;
}

/* 2 for a distress that people are told of, 1 for one far away, and 0 for any other track. */
static int importance(const struct tracker *tracker, const struct track *track)
{
    const bool in_distress = track->category == CATEGORY_DISTRESS && !track->beacon.cancelled &&
                             !is_forgotten(tracker, track);
    return in_distress ? 1 + track->has_been_in_range : 0;
}

/* An empty place, or the longest silent of the least important. A distress never takes the last
 * place, so that other traffic always has one without putting out a distress. */
static struct track *place_for(struct tracker *tracker, enum category category)
{
    const size_t places = TRACKER_CAPACITY - (category == CATEGORY_DISTRESS);
    if (tracker->count < places) {
        return &tracker->tracks[tracker->count++];
    }
    struct track *least = &tracker->tracks[0];
    for (struct track *track = least; track < tracker->tracks + places; track++) {
        const int lead = importance(tracker, track) - importance(tracker, least);
        if (lead != 0 ? lead < 0 : silence_s(tracker, track) > silence_s(tracker, least)) {
            least = track;
        }
    }
    return least;
}

/* The table's count if there is none. */
static size_t find_slot(const struct tracker *tracker, const char *hex_id, enum category category)
{
    size_t slot = 0;
    while (slot < tracker->count &&
           (tracker->tracks[slot].category != category ||
            strcmp(tracker->tracks[slot].beacon.message.hex_id, hex_id) != 0)) {
        slot++;
    }
    return slot;
}

static struct track *find_track(struct tracker *tracker, const struct message *message)
{
    const enum category category =
        message->category == CATEGORY_CANCELLATION ? CATEGORY_DISTRESS : message->category;
    const size_t slot = find_slot(tracker, message->hex_id, category);
    if (slot < tracker->count) {
        return &tracker->tracks[slot];
    }
    struct track *track = place_for(tracker, category);
    track->category = category;
    track->beacon.frame_count = 0;
    return track;
}

const struct beacon *tracker_distress_at(const struct tracker *tracker, size_t slot)
{
    const bool found = slot < tracker->count && tracker->tracks[slot].category == CATEGORY_DISTRESS;
    return found ? &tracker->tracks[slot].beacon : NULL;
}

const struct beacon *tracker_find_distress(const struct tracker *tracker, const char *hex_id)
{
    return tracker_distress_at(tracker, find_slot(tracker, hex_id, CATEGORY_DISTRESS));
}

bool tracker_remembers(const struct tracker *tracker, const struct beacon *beacon, double elapsed_s)
{
    return fabs(tracker->now.clock_s + elapsed_s - beacon->last_heard.clock_s) <=
           tracker->config.forget_after_s;
}

static struct alert plain_alert(enum alert_event event)
{
    return (struct alert){.event = event, .previous = PLACE_UNKNOWN, .distance_m = NAN};
}

static void add_alert(struct tracker_update *update, enum alert_event event)
{
    update->alerts[update->alert_count++] = plain_alert(event);
}

static void start_track(struct tracker *tracker, struct track *track, const struct message *message,
                        struct tracker_update *update)
{
    const bool located = message_has_position(message);
    track->beacon = (struct beacon){
        .slot = (size_t)(track - tracker->tracks),
        .number = ++tracker->activations,
        .message = *message,
        .first_heard = tracker->now,
        .position_heard = located ? tracker->now : (struct moment){NAN, NAN},
        .frame_count = 1,
        .cancelled = message->cancellation,
        .out_of_range = true,
    };
    track->has_been_in_range = false;
    track->reported = message->position;
    track->position_since_s = tracker->now.clock_s;
    add_alert(update, message->cancellation ? ALERT_CANCELLED : ALERT_NEW);
    update->new_point = located;
}

/* Returns whether the message's position is now the best. */
static bool merge_message(struct beacon *beacon, const struct message *message, struct moment now)
{
    const struct message earlier = beacon->message;
    beacon->message = *message;
    merge_fields(&beacon->message, &earlier);
    merge_rows(&beacon->earlier_fields, message, &earlier);
    const bool superseded =
        message_has_position(message) &&
        (!message_has_position(&earlier) ||
         position_supersedes(&message->position, &earlier.position, message->beacon_type,
                             now.clock_s - beacon->position_heard.clock_s));
    if (superseded) {
        beacon->position_heard = now;
    } else if (message_has_position(&earlier)) {
        beacon->message.position = earlier.position;
    }
    return superseded;
}

static void follow_position(struct track *track, bool was_located, struct tracker_update *update)
{
    const struct position *position = &track->beacon.message.position;
    if (!was_located) {
        add_alert(update, ALERT_FIRST_POSITION);
    } else if (position_news(position, &track->reported, &update->alerts[update->alert_count])) {
        update->alert_count++;
    } else {
        update->new_point |= position_distance_m(position, &track->marked) >= NEW_POINT_M;
        return;
    }
    track->reported = *position;
    update->new_point = true;
}

/* Whether a frame that combined several bursts has none of those up to a moment. */
static bool is_independent_since(const struct tracker *tracker, const struct frame *frame,
                                 double clock_s)
{
    return frame->bursts <= 1 ||
           fabs(tracker->now.clock_s - clock_s) > frame->combined_span_s + SAME_BURST_S;
}

static void continue_track(const struct tracker *tracker, struct track *track,
                           const struct record *record, struct tracker_update *update)
{
    const struct message *message = record->message;
    struct beacon *beacon = &track->beacon;
    const bool another_burst = silence_s(tracker, track) > SAME_BURST_S ||
                               (track->stream == tracker->stream &&
                                fabs(tracker->offset_s - beacon->frame.offset_s) > SAME_BURST_S);
    const bool confirms =
        another_burst && is_independent_since(tracker, record->frame, beacon->first_heard.clock_s);
    const bool was_located = message_has_position(&beacon->message);
    const bool matches = was_located && message_has_position(message) &&
                         positions_match(&message->position, &beacon->message.position);
    const bool superseded = merge_message(beacon, message, tracker->now);
    if (matches) {
        beacon->position_confirmed |=
            another_burst && is_independent_since(tracker, record->frame, track->position_since_s);
    } else if (superseded) {
        beacon->position_confirmed = false;
        track->position_since_s = tracker->now.clock_s;
    }

    /* A cancellation that was only half heard neither ends a distress nor starts one. */
    const bool cancelled =
        message->cancellation || (message->cancellation_unverified && beacon->cancelled);
    if (cancelled && track->category == CATEGORY_DISTRESS) {
        beacon->message.category = CATEGORY_CANCELLATION;
    }
    beacon->message.cancellation = cancelled;
    if (cancelled != beacon->cancelled) {
        add_alert(update, cancelled ? ALERT_CANCELLED : ALERT_REACTIVATED);
        update->new_point = message_has_position(&beacon->message);
    } else if (confirms && !beacon->confirmed && !beacon->cancelled) {
        add_alert(update, ALERT_CONFIRMED);
    }
    beacon->cancelled = cancelled;
    beacon->confirmed |= confirms;
    beacon->frame_count += another_burst;
    if (superseded) {
        follow_position(track, was_located, update);
    }
}

/* A beacon leaves the area only with an alert, so that people hear why its news stops. Whoever was
 * told of it also hears of its cancellation, and if that is taken back. */
static void follow_range(struct track *track, bool is_inside, struct tracker_update *update)
{
    struct beacon *beacon = &track->beacon;
    const bool was_inside = !beacon->out_of_range;
    if (is_inside && !was_inside && update->alert_count == 0 && !beacon->cancelled) {
        add_alert(update, ALERT_IN_RANGE);
    }
    const bool has_news = update->alert_count > 0;
    const bool ends_or_resumes = has_news && (update->alerts[0].event == ALERT_CANCELLED ||
                                              update->alerts[0].event == ALERT_REACTIVATED);
    beacon->out_of_range = has_news ? !is_inside : beacon->out_of_range;
    track->has_been_in_range |= !beacon->out_of_range;
    update->is_withheld =
        beacon->out_of_range && !was_inside && !(ends_or_resumes && track->has_been_in_range);
}

/* It is made of what a log holds, so that the same frames give the same ID again. */
static void name_alert(const struct record *record, struct alert *alert)
{
    char text[512];
    snprintf(text, sizeof text, "%s %d %.3f %.3f %.3f %.200s", record->message->hex, alert->event,
             record->utc_s, record->frame->offset_s,
             isnan(record->utc_s) ? record->boot_clock_s : 0,
             record->station_name != NULL ? record->station_name : "");
    snprintf(alert->id, sizeof alert->id, "%016" PRIX64, hash_text(text));
}

static void pass_on(const struct tracker *tracker, struct record record, struct beacon *beacon,
                    struct tracker_update *update)
{
    const struct tracker_config *config = &tracker->config;
    record.beacon = beacon;
    const bool is_wanted = (config->notify_categories >> record.message->category & 1U) != 0;
    record.notify = (is_wanted && !update->is_withheld) || record.is_test_alert;
    record.new_point = update->new_point;
    config->on_record(config->context, &record);

    record.type = RECORD_ALERT;
    record.message = &beacon->message;
    for (size_t i = 0; i < update->alert_count; i++) {
        name_alert(&record, &update->alerts[i]);
        record.alert = &update->alerts[i];
        if (record.notify) {
            beacon->news = (struct news){*record.alert, beacon->frame_count, beacon->cancelled};
        }
        config->on_record(config->context, &record);
    }
    if (record.notify && beacon->news.frame_count == 0) { /* its first frames were not kept */
        beacon->news = (struct news){plain_alert(ALERT_NEW), 1, beacon->cancelled};
    }
}

struct record beacon_record(const struct beacon *beacon)
{
    struct record record = record_begin(RECORD_FRAME, beacon->last_heard.utc_s, NULL);
    record.beacon = beacon;
    record.frame = &beacon->frame;
    record.downlink = beacon->downlink;
    record.gain_db = beacon->gain_db;
    return record;
}

void beacon_retell(struct record *record, bool is_stranger, struct alert *alert)
{
    const struct beacon *beacon = record->beacon;
    const struct alert *latest = &beacon->news.alert;
    const enum alert_event event = beacon->cancelled ? ALERT_CANCELLED
                                   : is_stranger     ? ALERT_NEW
                                                     : latest->event;
    record->type = RECORD_ALERT;
    record->message = &beacon->message;
    record->alert = alert;
    record->notify = true;
    record->is_retold = true;
    *alert = event == latest->event ? *latest : plain_alert(event);
    if (alert->id[0] == '\0') {
        name_alert(record, alert);
    }
}

static struct tracker_update follow(struct tracker *tracker, struct track *track,
                                    const struct record *record, bool is_new)
{
    struct tracker_update update = {.alert_count = 0};
    if (is_new) {
        start_track(tracker, track, record->message, &update);
    } else {
        continue_track(tracker, track, record, &update);
    }
    /* A saved frame keeps its verdict, so that a wider area still tells of beacons already known.
     */
    const bool is_inside =
        record->is_restored
            ? !record->was_out_of_range
            : record->is_test_alert ||
                  area_may_hold(&tracker->config.notify_area, &track->beacon.message, &record->fix);
    follow_range(track, is_inside, &update);
    track->beacon.frame = *record->frame;
    track->beacon.downlink = record->downlink;
    track->beacon.gain_db = record->gain_db;
    track->beacon.last_heard = tracker->now;
    track->beacon.is_test_alert = record->is_test_alert;
    track->stream = tracker->stream;
    track->lapsed = false;
    if (update.new_point) {
        track->marked = track->beacon.message.position;
    }
    return update;
}

void tracker_execute(struct tracker *tracker, const struct record *record)
{
    /* A test alert leaves the clock alone: it may be sent before the system's is set. */
    const struct moment before = tracker->now;
    if (record->is_test_alert) {
        tracker->now.clock_s +=
            fmax(tracker_elapsed_s(tracker, record->utc_s, record->boot_clock_s), 0);
        tracker->now.utc_s = record->utc_s;
    } else {
        advance_clock(tracker, record, NAN);
    }
    struct track *track = find_track(tracker, record->message);
    const bool is_new =
        is_forgotten(tracker, track) || record->is_test_alert || track->beacon.is_test_alert;
    struct tracker_update update = follow(tracker, track, record, is_new);
    pass_on(tracker, *record, &track->beacon, &update);
    tracker->now = record->is_test_alert ? before : tracker->now;
}

void tracker_restore(struct tracker *tracker, const struct record *record,
                     const struct beacon_summary *summary)
{
    advance_clock(tracker, record, summary->clock_s);
    struct track *track = find_track(tracker, record->message);
    struct beacon *beacon = &track->beacon;
    const bool is_new = beacon->frame_count == 0 || beacon->number != summary->number;
    const uint64_t activations = tracker->activations;
    struct tracker_update update = follow(tracker, track, record, is_new);
    tracker->activations = summary->number > activations ? summary->number : activations;
    beacon->number = summary->number;
    beacon->first_heard = summary->first_heard;
    beacon->frame_count = summary->frame_count;
    if (is_new && summary->frame_count > 1) {
        beacon->confirmed = true;
        update.alert_count = 0;
    }
    pass_on(tracker, *record, beacon, &update);
}

void tracker_tick(struct tracker *tracker, double utc_s, double boot_clock_s)
{
    const struct tracker_config *config = &tracker->config;
    const double elapsed_s = fmax(tracker_elapsed_s(tracker, utc_s, boot_clock_s), 0);
    for (struct track *track = tracker->tracks; track < tracker->tracks + tracker->count; track++) {
        if (track->category == CATEGORY_DISTRESS && !track->lapsed &&
            silence_s(tracker, track) + elapsed_s > config->forget_after_s) {
            track->lapsed = true;
            if (config->on_lapse != NULL && !track->beacon.cancelled) {
                config->on_lapse(config->context, &track->beacon);
            }
        }
    }
}

/* What the beacon said of its fix. An ELT(DT) of the second generation gives a time of day. */
static double stated_age_s(const struct beacon *beacon)
{
    const struct position *position = &beacon->message.position;
    if (position->age_min != ABSENT) {
        return position->age_min * 60.0;
    }
    if (position->time_of_day_s != ABSENT) {
        return fmax(remainder(beacon->position_heard.utc_s - position->time_of_day_s, 86400), 0);
    }
    return 0;
}

double beacon_position_age_s(const struct beacon *beacon)
{
    return fabs(beacon->last_heard.clock_s - beacon->position_heard.clock_s) + stated_age_s(beacon);
}
