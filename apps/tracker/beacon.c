#include "apps/tracker/beacon.h"

#include "apps/tracker/movement.h"
#include "util/hash.h"

#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>

/* More than the scatter of a GNSS fix, so that a beacon at rest leaves one mark. */
#define NEW_POINT_M 50.0

struct alert plain_alert(enum alert_event event)
{
    return (struct alert){
        .event = event, .previous = PLACE_UNKNOWN, .distance_m = NAN, .silent_for_s = NAN};
}

void beacon_copy(struct beacon *copy, const struct beacon *beacon)
{
    memcpy(copy, beacon,
           offsetof(struct beacon, hearers.items) + beacon->hearers.count * sizeof(struct hearer));
}

static void add_alert(struct beacon_update *update, enum alert_event event)
{
    update->alerts[update->alert_count++] = plain_alert(event);
}

static void mark_position(struct beacon *beacon, struct beacon_update *update)
{
    beacon->marked = beacon->message.position;
    update->new_point = message_has_position(&beacon->message);
}

static void keep_reception(struct reception *kept, const struct record *record)
{
    *kept = (struct reception){.frame = *record->frame,
                               .time = record->time,
                               .downlink = record->downlink,
                               .gain_db = record->gain_db,
                               .fix = record->fix,
                               .is_via_hub = record->is_via_hub};
    snprintf(kept->source, sizeof kept->source, "%s", text_or_empty(record->source));
    snprintf(kept->station_name, sizeof kept->station_name, "%s",
             text_or_empty(record->station_name));
}

void beacon_begin(struct beacon *beacon, uint64_t number, const struct arrival *arrival,
                  struct beacon_update *update)
{
    const struct record *record = arrival->record;
    const struct message *message = record->message;
    const bool located = message_has_position(message);
    const struct beacon fresh = {
        .slot = beacon->slot,
        .number = number,
        .message = *message,
        .first_heard = record->time,
        .position_heard = located ? record->time : moment_unknown(),
        .position_number = located,
        .reported = message->position,
        .frame_count = 1,
        .alarmed_count = 1,
        .is_test_alert = record->is_test_alert,
        .cancelled = message->cancellation,
        .out_of_range = true,
    };
    beacon_copy(beacon, &fresh);
    keep_reception(&beacon->latest, record);
    hearers_add(&beacon->hearers, record, arrival->station_name);
    arrival->transmission->beacon = number;
    arrival->transmission->position = beacon->position_number;
    add_alert(update, message->cancellation ? ALERT_CANCELLED : ALERT_NEW);
    mark_position(beacon, update);
}

/* The rule is the same whichever of the two came first. */
static bool has_better_position(const struct beacon *beacon, const struct arrival *arrival)
{
    const struct message *heard = arrival->record->message;
    const struct position *held = &beacon->message.position;
    if (!message_has_position(heard) || !message_has_position(&beacon->message)) {
        return message_has_position(heard);
    }
    const double age_s = moment_age_s(&beacon->position_heard, &arrival->record->time);
    return arrival->is_late && age_s < 0
               ? !position_supersedes(held, &heard->position, heard->beacon_type, age_s)
               : position_supersedes(&heard->position, held, heard->beacon_type, age_s);
}

/* Returns whether the message's position is now the best. */
static bool merge_message(struct beacon *beacon, const struct arrival *arrival)
{
    const struct message *heard = arrival->record->message;
    const struct message held = beacon->message;
    /* A position that only the overruled reading gave goes with that reading. */
    const bool is_refuted = arrival->is_disputed && !arrival->is_late &&
                            message_has_position(&held) && !beacon->position_confirmed &&
                            transmission_coincides(arrival->transmission, &beacon->position_heard);
    const bool is_better = is_refuted || has_better_position(beacon, arrival);
    const bool matches = message_has_position(&held) && message_has_position(heard) &&
                         positions_match(&heard->position, &held.position);
    if (arrival->is_late) {
        merge_fields(&beacon->message, heard);
    } else {
        beacon->message = *heard;
        merge_fields(&beacon->message, &held);
        merge_rows(&beacon->earlier_fields, heard, &held);
        keep_reception(&beacon->latest, arrival->record);
    }
    if (is_better) {
        beacon->message.position = heard->position;
        beacon->position_heard =
            message_has_position(heard) ? arrival->record->time : moment_unknown();
        beacon->position_number += !matches;
        beacon->position_confirmed &= matches;
    } else if (message_has_position(&held)) {
        beacon->message.position = held.position;
    }
    arrival->transmission->position = is_better || matches ? beacon->position_number : 0;
    return is_better;
}

static void follow_position(struct beacon *beacon, bool was_located, struct beacon_update *update)
{
    const struct position *position = &beacon->message.position;
    if (!was_located) {
        add_alert(update, ALERT_FIRST_POSITION);
    } else if (!message_has_position(&beacon->message)) {
        add_alert(update, ALERT_CONFLICT);
        update->alerts[update->alert_count - 1].previous =
            (struct place){beacon->reported.latitude_deg, beacon->reported.longitude_deg};
    } else if (position_news(position, &beacon->reported, &update->alerts[update->alert_count])) {
        update->alert_count++;
    } else {
        if (position_distance_m(position, &beacon->marked) >= NEW_POINT_M) {
            mark_position(beacon, update);
        }
        return;
    }
    beacon->reported = *position;
    mark_position(beacon, update);
}

/* A cancellation that was only half heard neither ends a distress nor starts one. */
static void follow_cancellation(struct beacon *beacon, struct beacon_update *update)
{
    struct message *message = &beacon->message;
    message->cancellation |= message->cancellation_unverified && beacon->cancelled;
    if (message->cancellation && message->category == CATEGORY_DISTRESS) {
        message->category = CATEGORY_CANCELLATION;
    }
    if (message->cancellation != beacon->cancelled) {
        beacon->cancelled = message->cancellation;
        beacon->alarmed_count = beacon->frame_count;
        add_alert(update, beacon->cancelled ? ALERT_CANCELLED : ALERT_REACTIVATED);
        mark_position(beacon, update);
    }
}

void beacon_follow(struct beacon *beacon, const struct transmissions *transmissions,
                   const struct arrival *arrival, struct beacon_update *update)
{
    const bool was_located = message_has_position(&beacon->message);
    const struct hearer *hearer = hearers_find(&beacon->hearers, arrival->record->time.station);
    const double heard_before_s = hearer != NULL ? hearer->clock_s : NAN;
    hearers_add(&beacon->hearers, arrival->record, arrival->station_name);
    if (arrival->is_disputed) {
        beacon_note_disagreement(beacon, &arrival->disagreement);
    }
    arrival->transmission->beacon = beacon->number;
    beacon->frame_count += arrival->is_new;
    if (arrival->is_new && arrival->is_late &&
        moment_age_s(&beacon->first_heard, &arrival->record->time) < 0) {
        beacon->first_heard = arrival->record->time;
    }
    const bool has_new_position = arrival->stands && merge_message(beacon, arrival);
    follow_cancellation(beacon, update);

    const struct confirmation confirmed =
        transmissions_confirm(transmissions, arrival->transmission, heard_before_s);
    if (confirmed.beacon && !beacon->confirmed && !beacon->cancelled && !arrival->is_after_end &&
        update->alert_count == 0) {
        add_alert(update, ALERT_CONFIRMED);
    }
    beacon->confirmed |= confirmed.beacon;
    beacon->position_confirmed |=
        confirmed.position && arrival->transmission->position == beacon->position_number;
    if (has_new_position && !(arrival->is_late && beacon->cancelled)) {
        follow_position(beacon, was_located, update);
    }
    /* A backlog does not show that the beacon is sending now. */
    if (beacon->is_silent && arrival->is_new && !arrival->is_late &&
        (arrival->record->time.late_s <= 0 || beacon->cancelled)) {
        beacon->is_silent = false;
        if (update->alert_count == 0) {
            add_alert(update, ALERT_HEARD_AGAIN);
        }
    }
}

void beacon_note_disagreement(struct beacon *beacon, const struct disagreement *disagreement)
{
    struct hearer *hearer = hearers_find(&beacon->hearers, disagreement->overruled.station);
    if (hearer != NULL) {
        hearer->was_overruled = true;
    }
    beacon->disagreement_count++;
    beacon->disagreement = *disagreement;
}

void beacon_follow_location(struct beacon *beacon, const struct record *record,
                            struct beacon_update *update)
{
    beacon->location = *record->location;
    beacon->located = record->time;
    update->new_point = !beacon->cancelled && location_news(&beacon->location, &beacon->message,
                                                            &beacon->told_location, update->alerts);
    update->alert_count = update->new_point;
}

/* A beacon leaves the area only with an alert, so that people hear why its news stops. Whoever was
 * told of it also hears of its cancellation, and if that is taken back. */
void beacon_follow_range(struct beacon *beacon, bool is_inside, struct beacon_update *update)
{
    const bool was_inside = !beacon->out_of_range;
    if (is_inside && !was_inside && update->alert_count == 0 && !beacon->cancelled) {
        add_alert(update, ALERT_IN_RANGE);
    }
    const bool has_news = update->alert_count > 0;
    const bool ends_or_resumes = has_news && (update->alerts[0].event == ALERT_CANCELLED ||
                                              update->alerts[0].event == ALERT_REACTIVATED);
    beacon->out_of_range = has_news ? !is_inside : beacon->out_of_range;
    beacon->has_been_in_range |= !beacon->out_of_range;
    update->is_withheld =
        beacon->out_of_range && !was_inside && !(ends_or_resumes && beacon->has_been_in_range);
}

void alert_name(struct alert *alert, const struct record *record)
{
    char text[512];
    snprintf(text, sizeof text, "%s %d %.3f %.3f %.3f %.200s", record->message->hex, alert->event,
             record->time.utc_s, record->frame->offset_s,
             isnan(record->time.utc_s) ? record->time.boot_s : 0,
             text_or_empty(record->station_name));
    /* Bearings may bring several locations after one burst. */
    if (event_is_of_location(alert->event) && record->location != NULL) {
        snprintf(text + strlen(text), sizeof text - strlen(text), " %.3f %.3f",
                 record->location->place.latitude_deg, record->location->place.longitude_deg);
    }
    snprintf(alert->id, sizeof alert->id, "%016" PRIX64, hash_text(text));
}

struct record reception_record(const struct reception *reception, enum record_type type)
{
    struct record record = record_begin(type, reception->time, text_or_null(reception->source));
    record.station_name = text_or_null(reception->station_name);
    record.is_via_hub = reception->is_via_hub;
    record_set_fix(&record, reception->fix);
    return record;
}

struct record beacon_alert_record(const struct beacon *beacon, const struct alert *alert)
{
    const struct reception *latest = &beacon->latest;
    struct record record = reception_record(latest, RECORD_ALERT);
    record.message = &beacon->message;
    record.frame = &latest->frame;
    record.downlink = latest->downlink;
    record.gain_db = latest->gain_db;
    record.beacon = beacon;
    record.disagreement = beacon->disagreement_count > 0 ? &beacon->disagreement : NULL;
    record.is_test_alert = beacon->is_test_alert;
    record.location = beacon_location(beacon);
    record.alert = alert;
    return record;
}

struct record beacon_retell(const struct beacon *beacon, bool is_stranger, struct alert *alert)
{
    const struct alert *latest = &beacon->news.alert;
    const enum alert_event event = beacon->cancelled ? ALERT_CANCELLED
                                   : is_stranger     ? ALERT_NEW
                                                     : latest->event;
    *alert = event == latest->event ? *latest : plain_alert(event);
    struct record record = beacon_alert_record(beacon, alert);
    record.notify = true;
    record.is_retold = true;
    if (alert->id[0] == '\0') {
        alert_name(alert, &record);
    }
    return record;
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
    return fabs(moment_age_s(&beacon->position_heard, &beacon->latest.time)) + stated_age_s(beacon);
}
