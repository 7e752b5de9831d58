#include "apps/locator/locator.h"

#include "apps/locator/bearing_desk.h"
#include "apps/locator/bearing_feed.h"
#include "apps/locator/solver.h"
#include "decoder/decode.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* By then the other stations' reports of a burst have reached a hub. */
#define GATHERING_S 2.0
/* So that no station can make a flood of news with bearings or copies. */
#define LEAST_HUB_PAUSE_S 10.0
/* gpsd takes this long over its first fix. */
#define FIX_PATIENCE_S 30.0
/* How often a cause that people can mend is named again. */
#define REMINDER_S 3600.0

enum { MOST_BEARINGS_AT_ONCE = 256, REMEMBERED_CAUSES = 8 };

struct entry {
    struct dossier dossier;
    enum worth worth; /* the most, since the last inquiry */
    double changed_s; /* when there first was any */
    double asked_s;
    bool is_located;
};

struct locator {
    struct locator_config config;
    struct shelf *entries;
    struct listeners listeners;
    struct bearing_feed feed;
    struct bearing_desk desk;
    struct solver *solver;
    double now_s; /* on the tracker's clock */
    struct {
        const char *text;
        double told_s;
    } causes[REMEMBERED_CAUSES];
};

static int rank_entry(const void *context, const void *item)
{
    const struct locator *locator = context;
    const struct dossier *dossier = &((const struct entry *)item)->dossier;
    return is_of_distress(&dossier->message) &&
           locator->now_s - dossier->last_s <= locator->config.forget_after_s;
}

struct locator *locator_create(const struct locator_config *config)
{
    struct locator *locator = calloc(1, sizeof *locator);
    if (locator == NULL) {
        return NULL;
    }
    locator->config = *config;
    locator->entries = shelf_create(TRACKER_CAPACITY, sizeof(struct entry), rank_entry, locator);
    locator->solver = solver_create(&config->settings->orbits, config->pace == PACE_LIVE);
    if (locator->entries == NULL || locator->solver == NULL) {
        locator_destroy(locator);
        return NULL;
    }
    bearing_feed_open(&locator->feed, &config->settings->bearings, config->pace != PACE_AT_END);
    return locator;
}

void locator_destroy(struct locator *locator)
{
    if (locator == NULL) {
        return;
    }
    struct entry *entry = NULL;
    for (size_t i = 0; locator->entries != NULL && (entry = shelf_at(locator->entries, i)) != NULL;
         i++) {
        dossier_free(&entry->dossier);
    }
    shelf_destroy(locator->entries);
    solver_destroy(locator->solver);
    listeners_free(&locator->listeners);
    bearing_feed_close(&locator->feed);
    free(locator);
}

/* Each text is a constant. */
static void complain(struct locator *locator, const char *text)
{
    size_t i = 0;
    while (i + 1 < REMEMBERED_CAUSES && locator->causes[i].text != NULL &&
           locator->causes[i].text != text) {
        i++;
    }
    if (locator->causes[i].text != text ||
        (locator->config.pace == PACE_LIVE &&
         locator->now_s - locator->causes[i].told_s > REMINDER_S)) {
        notice("%s", text);
        locator->causes[i].text = text;
        locator->causes[i].told_s = locator->now_s;
    }
}

static void ask(struct locator *locator, struct entry *entry)
{
    const bool takes_any =
        locator->config.pace == PACE_AT_END && is_of_distress(&entry->dossier.message);
    struct inquiry inquiry;
    if (inquiry_open(&inquiry, &entry->dossier, &locator->listeners, takes_any)) {
        solver_submit(locator->solver, &inquiry);
        entry->asked_s = locator->now_s;
    }
    entry->worth = WORTH_NOTHING;
}

static void entry_key(const struct message *message, char key[SHELF_KEY_SIZE])
{
    snprintf(key, SHELF_KEY_SIZE, "%s %d", message->hex_id_15,
             message->category == CATEGORY_SELF_TEST);
}

static struct entry *find_entry(const struct locator *locator, const struct message *message)
{
    char key[SHELF_KEY_SIZE];
    entry_key(message, key);
    return shelf_at(locator->entries, shelf_find(locator->entries, key));
}

static bool is_same_beacon(const struct locator *locator, const struct dossier *dossier,
                           const struct record *record)
{
    return dossier->beacon != 0 && record->beacon != NULL
               ? dossier->beacon == record->beacon->number
               : fabs(record->time.clock_s - dossier->last_s) <= locator->config.forget_after_s;
}

static struct entry *entry_for(struct locator *locator, const struct message *message,
                               const struct record *record)
{
    char key[SHELF_KEY_SIZE];
    entry_key(message, key);
    size_t place = shelf_find(locator->entries, key);
    struct entry *entry = shelf_at(locator->entries, place);
    if (entry == NULL || !is_same_beacon(locator, &entry->dossier, record)) {
        place = entry != NULL ? place : shelf_claim(locator->entries, key, TRACKER_CAPACITY);
        entry = shelf_at(locator->entries, place);
        if (locator->config.pace == PACE_AT_END && entry->worth != WORTH_NOTHING) {
            ask(locator, entry);
        }
        dossier_free(&entry->dossier);
        *entry = (struct entry){.dossier = {.message = *message, .latest.fix = fix_none()},
                                .asked_s = -INFINITY};
    }
    shelf_note_change(locator->entries, place);
    return entry;
}

static void note_worth(const struct locator *locator, struct entry *entry, enum worth worth)
{
    entry->changed_s = entry->worth == WORTH_NOTHING ? locator->now_s : entry->changed_s;
    entry->worth = worth > entry->worth ? worth : entry->worth;
}

static void take_frame(struct locator *locator, const struct record *record, bool is_restored)
{
    const struct listener *listener = listeners_take(&locator->listeners, record);
    struct entry *entry = entry_for(locator, record->message, record);
    const char *lack = NULL;
    const enum worth worth = dossier_add_frame(&entry->dossier, record, listener, &lack);
    if (is_restored) {
        return;
    }
    note_worth(locator, entry, worth);
    if (!record->frame->relayed) {
        bearing_desk_add_burst(&locator->desk, record);
    }
    if (lack != NULL &&
        (locator->config.settings->orbits.count > 0 || locator->config.pace == PACE_AT_END)) {
        complain(locator, lack);
    }
}

static void take_bearing(struct locator *locator, const struct record *record, bool is_restored)
{
    struct message message;
    if (!message_from_hex(&message, record->bearing->hex_id)) {
        return;
    }
    const struct entry *known = find_entry(locator, &message);
    if (known != NULL &&
        known->dossier.last_s - record->time.clock_s > locator->config.forget_after_s) {
        return; /* it is of an earlier incident */
    }
    struct entry *entry = entry_for(locator, &message, record);
    dossier_add_bearing(&entry->dossier, record);
    note_worth(locator, entry, is_restored ? WORTH_NOTHING : WORTH_A_FIX);
    /* Nothing is to be gathered, and a hub's clock stands still once its logs have ended. */
    entry->changed_s = -INFINITY;
}

void locator_take(struct locator *locator, const struct record *record, bool is_restored)
{
    if (record->type == RECORD_FRAME && !record->is_bygone && !record->is_test_alert) {
        take_frame(locator, record, is_restored);
    } else if (record->type == RECORD_BEARING) {
        take_bearing(locator, record, is_restored);
    } else if (record->type == RECORD_LOCATION) {
        struct entry *entry = find_entry(locator, record->message);
        if (entry != NULL) {
            entry->is_located = location_has_place(record->location);
        }
    } else if (record->status != NULL && !record->status->network.is_hub) {
        struct record placed = *record;
        placed.time = tracker_time_of(locator->config.tracker, record);
        listeners_take(&locator->listeners, &placed);
    }
}

/* Levels change an area slowly, and matter little beside a position that the beacon sends. */
static bool is_due(const struct locator *locator, const struct entry *entry)
{
    static const double pauses_s[][2] = {
        [WORTH_A_REPEAT] = {600, 1800}, [WORTH_A_PLACE] = {20, 300}, [WORTH_A_FIX] = {0, 0}};
    const bool is_hub = locator->config.is_hub;
    const double pause_s =
        fmax(pauses_s[entry->worth][message_has_position(&entry->dossier.message)],
             is_hub && locator->config.pace == PACE_LIVE ? LEAST_HUB_PAUSE_S : 0);
    return entry->worth != WORTH_NOTHING &&
           fabs(locator->now_s - entry->changed_s) >= (is_hub ? GATHERING_S : 0) &&
           fabs(locator->now_s - entry->asked_s) >= pause_s;
}

static void explain_failure(struct locator *locator, const struct inquiry *inquiry)
{
    const bool is_wanted =
        locator->config.pace == PACE_AT_END ||
        (is_of_distress(&inquiry->message) && !message_has_position(&inquiry->message));
    if (inquiry->verdict == SKY_NO_ORBITS && locator->config.settings->orbits.count == 0 &&
        is_wanted) {
        complain(locator, CANNOT_LOCATE "there are no orbits; give --orbits FILE");
    } else if (inquiry->verdict == SKY_NO_FIT) {
        complain(locator, CANNOT_LOCATE
                 "a beacon's copies fit no place; check the station's place and clock, "
                 "and that the orbits are whole and of that day");
    }
}

/* A location that no longer holds is followed by one with no place. */
static void deliver(struct locator *locator)
{
    for (struct inquiry inquiry; solver_next(locator->solver, &inquiry);
         evidence_free(&inquiry.evidence)) {
        const struct entry *entry = find_entry(locator, &inquiry.message);
        explain_failure(locator, &inquiry);
        if (entry != NULL && entry->is_located && inquiry.verdict == SKY_NO_FIT &&
            inquiry.location.method == LOCATION_NONE) {
            inquiry.location = location_begin(LOCATION_BY_SATELLITE);
        }
        if (inquiry.location.method != LOCATION_NONE) {
            const struct record record = inquiry_record(&inquiry);
            locator->config.on_record(locator->config.context, &record);
        }
    }
}

static void work(struct locator *locator, bool is_final)
{
    const bool is_at_end = locator->config.pace == PACE_AT_END;
    struct entry *entry = NULL;
    for (size_t i = 0; (entry = shelf_at(locator->entries, i)) != NULL; i++) {
        const bool is_over =
            is_final || locator->now_s - entry->dossier.last_s > locator->config.forget_after_s;
        /* Live, a bearing to a beacon that nobody has heard waits for it. */
        if (entry->worth != WORTH_NOTHING && (is_at_end || entry->dossier.beacon != 0) &&
            (is_over || (!is_at_end && is_due(locator, entry))) &&
            solver_has_room(locator->solver, is_of_distress(&entry->dossier.message))) {
            ask(locator, entry);
            deliver(locator);
        }
    }
    deliver(locator);
}

static void set_clock(struct locator *locator, const struct record *record)
{
    const double clock_s = tracker_time_of(locator->config.tracker, record).clock_s;
    locator->now_s = isnan(clock_s) ? locator->now_s : clock_s;
}

void locator_catch_up(struct locator *locator, const struct record *frame)
{
    set_clock(locator, frame);
    work(locator, false);
}

/* False unless there is one distress that it can be of, or else one beacon. */
static bool name_beacon(const struct locator *locator, struct bearing *bearing)
{
    const struct message *named = NULL;
    unsigned best_rank = 0;
    unsigned count = 0;
    const struct entry *entry = NULL;
    for (size_t i = 0; (entry = shelf_at(locator->entries, i)) != NULL; i++) {
        const struct message *message = &entry->dossier.message;
        const bool is_named = strcmp(bearing->hex_id, message->hex_id_15) == 0;
        const bool is_active =
            locator->now_s - entry->dossier.last_s <= locator->config.forget_after_s &&
            message->category != CATEGORY_SELF_TEST && !message->cancellation;
        const unsigned rank = !is_active || (bearing->hex_id[0] != '\0' && !is_named) ? 0
                              : message->category == CATEGORY_DISTRESS                ? 2
                                                                                      : 1;
        count = rank > best_rank ? 1 : count + (rank == best_rank && rank > 0);
        named = rank > best_rank ? message : named;
        best_rank = rank > best_rank ? rank : best_rank;
    }
    if (count == 1) { /* which also makes an SGB's 15 digits its 23 */
        memcpy(bearing->hex_id, named->hex_id, sizeof bearing->hex_id);
    }
    return bearing->hex_id[0] != '\0';
}

static void give_bearing(struct locator *locator, const struct record *now,
                         struct taken_bearing taken)
{
    struct record record = record_begin(RECORD_BEARING, now->time, now->source);
    record.station_name = now->station_name;
    record_set_fix(&record, now->fix);
    record.bearing = &taken.bearing;
    if (!isnan(taken.utc_s)) {
        record.time = moment_unknown();
        record.time.utc_s = taken.utc_s;
        record.time.quality.source = TIME_SOURCE_GIVEN;
    }
    if (name_beacon(locator, &taken.bearing)) {
        locator->config.on_record(locator->config.context, &record);
    } else {
        complain(locator, "--bearings: one names no beacon, and there is not just one that it can "
                          "be of; give its hex_id");
    }
}

static void collect_bearings(struct locator *locator, const struct record *now, double until_utc_s)
{
    struct taken_bearing taken = {.utc_s = NAN};
    while (tracker_next_offer(locator->config.tracker, &taken.bearing) ||
           bearing_desk_next(&locator->desk, locator->now_s, &taken.bearing)) {
        give_bearing(locator, now, taken);
    }
    for (int count = 0; count < MOST_BEARINGS_AT_ONCE &&
                        bearing_feed_next(&locator->feed, until_utc_s, &now->fix, &taken);
         count += isnan(taken.utc_s)) {
        if (taken.is_continuous && taken.bearing.hex_id[0] == '\0') {
            bearing_desk_add_reading(&locator->desk, &taken, locator->now_s);
        } else {
            give_bearing(locator, now, taken);
        }
    }
}

void locator_tick(struct locator *locator, const struct record *now)
{
    set_clock(locator, now);
    locator_take(locator, now, false);
    if (now->status != NULL && locator->config.settings->orbits.count > 0 &&
        locator->config.pace == PACE_LIVE && now->downlink.satellite != SATELLITE_NONE) {
        const char *lack = dossier_lack_of(now);
        if (lack != NULL &&
            (now->fix.state != FIX_NONE || now->status->uptime_s > FIX_PATIENCE_S)) {
            complain(locator, lack);
        }
        solver_expect(locator->solver, now->downlink.satellite);
    }
    collect_bearings(locator, now, now->time.utc_s);
    work(locator, false);
}

bool locator_finish(struct locator *locator)
{
    if (locator->config.pace == PACE_AT_END) {
        const struct record end = record_begin(RECORD_STATUS, moment_unknown(), NULL);
        collect_bearings(locator, &end, INFINITY);
    }
    work(locator, true);
    const bool has_orbits = solver_finish(locator->solver);
    deliver(locator);
    return has_orbits && !locator->feed.has_failed;
}
