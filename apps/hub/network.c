#include "apps/hub/network.h"

#include "apps/formats/log_reader.h"
#include "apps/hub/roll.h"
#include "apps/tracker/beacon.h"
#include "apps/tracker/parcel.h"
#include "util/error.h"
#include "util/hash.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>

/* Five times the backlog that a station keeps, and then more than any band can hold. Alerts have
 * a lane of their own, so that a station's distress gets past its own flood. */
static const struct ration lane_ration = {.at_once = 5000, .per_second = 100};
enum { BYTES_PER_TOKEN = 4096, RUBBISH_TOKENS = 10 };

/* Of the alerts that one station raises. A quarter of what the tracker holds, so that no station
 * can push another's distress out. */
static const struct ration news_ration = {.at_once = 250, .per_second = 0.1};
#define CROWDING_ALERTS 5.0

struct network {
    struct roll roll;
    uint64_t receptions;
    uint64_t refused;
    uint64_t limited;
};

/* One line on its way in. */
struct intake {
    struct network *network;
    struct enrolled *station;              /* NULL until a logged record needs it */
    const struct publication *publication; /* one of these two is NULL */
    const struct logged_line *logged;
    struct instant now;
};

struct network *network_create(const struct network_config *config)
{
    struct network *network = calloc(1, sizeof *network);
    if (network != NULL && !roll_open(&network->roll, config)) {
        free(network);
        return NULL;
    }
    return network;
}

void network_destroy(struct network *network)
{
    if (network != NULL) {
        roll_close(&network->roll);
        free(network);
    }
}

static void blame(const struct intake *intake, const char *conduct, const char *detail)
{
    struct enrolled *station = intake->station;
    station->misconduct_s = intake->now.steady_s;
    snprintf(station->misconduct, sizeof station->misconduct, "%s%.120s", conduct, detail);
}

static void limit(const struct intake *intake, const char *what)
{
    intake->network->limited++;
    intake->station->peer.limited++;
    blame(intake, "it floods the hub, and is limited: too many ", what);
}

static void refuse(const struct intake *intake, const char *cause)
{
    intake->network->refused++;
    intake->station->peer.refused++;
    blame(intake, "it sends unsound records: ", cause);
}

static bool has_label(const struct intake *intake, const char *label)
{
    return intake->publication != NULL && strcmp(intake->publication->label, label) == 0;
}

static void pass_on(const struct intake *intake, const struct record *record)
{
    const struct network_config *config = &intake->network->roll.config;
    config->on_record(config->context, record);
}

/* `is_fresh`: it is sent as it is made, and so tells of the station's clock. */
static void put_on_one_clock(const struct intake *intake, enum stamp stamp, bool is_fresh,
                             struct moment *time)
{
    struct enrolled *station = intake->station;
    const struct logged_line *logged = intake->logged;
    if (logged != NULL) {
        const bool is_off = logged->clock_ahead_s != 0;
        station->clock = (struct clock_check){.verdict = is_off ? CLOCK_OFF : CLOCK_UNCHECKED,
                                              .ahead_s = logged->clock_ahead_s};
        snprintf(station->clock_witness, sizeof station->clock_witness, "%s",
                 logged->clock_witness);
        if (is_off) {
            clock_check_correct(&station->clock, stamp, NAN, time);
        }
        return;
    }
    if (is_fresh) {
        clock_check_observe(&station->clock, stamp, time->utc_s, intake->now.utc_s);
    }
    clock_check_correct(&station->clock, stamp, intake->now.utc_s, time);
    if (is_fresh && time->late_s > 0 && station->clock.verdict == CLOCK_UNCHECKED &&
        !station->was_called_late) {
        station->was_called_late = true;
        struct buffer lag = {0};
        duration_format(&lag, time->late_s);
        notice("station %s: its records come %s late, or its clock is that far behind",
               station->peer.name, buffer_text(&lag));
        buffer_free(&lag);
    }
}

static const char *shorten(char *room, size_t size, const char *text)
{
    snprintf(room, size, "%s", text_or_empty(text));
    return text != NULL ? room : NULL;
}

static void note_word(struct peer *peer, const struct record *record)
{
    peer->last_word = record->time;
    peer->fix =
        record->fix.state != FIX_NONE && record->fix.state != FIX_STALE ? record->fix : peer->fix;
}

static bool is_repeat(struct enrolled *station, const struct record *record)
{
    char marks[MESSAGE_HEX_SIZE + 80];
    snprintf(marks, sizeof marks, "%s %d %a %a", record->message->hex, record->frame->mode,
             record->time.utc_s, record->frame->offset_s);
    const uint64_t hash = hash_text(marks);
    for (size_t i = 0; i < REMEMBERED_RECORDS; i++) {
        if (station->recent[i] == hash) {
            return true;
        }
    }
    station->recent[station->recent_count++ % REMEMBERED_RECORDS] = hash;
    return false;
}

/* False if the station has used up its share of people's attention. */
static bool may_bring_news(const struct intake *intake, struct record *record)
{
    struct allowance *news = &intake->station->news;
    if (intake->publication == NULL) {
        return true;
    }
    if (!allowance_has_room(news, news_ration, intake->now.steady_s)) {
        limit(intake, "alerts");
        return false;
    }
    record->is_crowding = news->spent > CROWDING_ALERTS;
    return true;
}

static void take_frame(const struct intake *intake, struct record *record)
{
    const struct network_config *config = &intake->network->roll.config;
    struct enrolled *station = intake->station;
    const struct publication *publication = intake->publication;
    const bool is_retained = publication != NULL && publication->is_retained;
    if (is_repeat(station, record)) {
        return;
    }
    /* An alert may be one that the station tells again, long after its burst. */
    const bool is_fresh = !is_retained && (has_label(intake, RECEPTION_LABEL) ||
                                           has_label(intake, record_type_names[RECORD_FRAME]));
    const bool is_early = record->time.utc_s - station->clock.ahead_s > intake->now.utc_s;
    put_on_one_clock(intake, STAMP_OF_FRAME, is_fresh || is_early, &record->time);
    /* A station that died in a distress leaves its topic behind for ever. */
    if ((is_retained && record->time.late_s > config->forget_after_s) ||
        !may_bring_news(intake, record)) {
        return;
    }
    note_word(&station->peer, record);
    station->shown_s = station->peer.receptions++ > 0 ? station->shown_s : -INFINITY;
    intake->network->receptions++;
    const uint64_t before = publication != NULL ? config->alert_count(config->context) : 0;
    pass_on(intake, record);
    station->news.spent +=
        publication != NULL ? (double)(config->alert_count(config->context) - before) : 0;
}

static void take_bearing(const struct intake *intake, struct record *record)
{
    put_on_one_clock(intake, STAMP_OF_STATUS, false, &record->time);
    pass_on(intake, record);
}

static void take_status(const struct intake *intake, struct record *record)
{
    struct enrolled *station = intake->station;
    const struct status *status = record->status;
    const bool is_health = has_label(intake, HEALTH_LABEL);
    const bool is_retained = intake->publication != NULL && intake->publication->is_retained;
    put_on_one_clock(intake, STAMP_OF_STATUS, !is_retained, &record->time);
    vigil_take_status(&station->vigil, status, is_health);
    note_word(&station->peer, record);
    station->shown_s = station->peer.has_told_health ? station->shown_s : -INFINITY;
    station->peer.has_told_health = true;
    station->peer.uptime_s = status->uptime_s;
    station->peer.noise_floor_dbfs_hz = status->noise_floor_dbfs_hz;
    station->peer.gain_db = status->gain.db;
    if (!is_retained && (!is_health || station->vigil.status_count == 0)) {
        pass_on(intake, record);
    }
}

/* What the hub watches for itself goes through its own watch, so that it is told once. Of a
 * station's word on those, only that on its radio counts; a log may be a hub's, which knew more. */
static void take_fault(const struct intake *intake, struct record *record)
{
    struct enrolled *station = intake->station;
    enum trouble trouble = 0;
    while (trouble < TROUBLE_COUNT &&
           strcmp(record->fault->component, trouble_components[trouble]) != 0) {
        trouble++;
    }
    if (trouble == TROUBLE_COUNT) {
        char component[TROUBLE_TEXT_SIZE];
        char cause[TROUBLE_TEXT_SIZE];
        struct fault_notice fault = *record->fault;
        fault.component = shorten(component, sizeof component, fault.component);
        fault.error = shorten(cause, sizeof cause, fault.error);
        struct record shortened = *record;
        shortened.fault = &fault;
        put_on_one_clock(intake, STAMP_OF_STATUS, false, &shortened.time);
        roll_tell_fault(&intake->network->roll, station, &shortened, intake->now);
    } else if (trouble == TROUBLE_RADIO || intake->logged != NULL) {
        vigil_take_fault(&station->vigil, trouble, record->fault);
        roll_review(&intake->network->roll, station, intake->now);
    }
}

static void take_record(void *context, const struct record *given)
{
    static void (*const takers[RECORD_TYPE_COUNT])(const struct intake *, struct record *) = {
        [RECORD_FRAME] = take_frame,
        [RECORD_STATUS] = take_status,
        [RECORD_FAULT] = take_fault,
        [RECORD_BEARING] = take_bearing};
    struct intake *intake = context;
    struct record record = *given;
    char source[RECEPTION_NAME_SIZE];
    record.source = shorten(source, sizeof source, record.source);
    record.is_via_hub = true;
    if (intake->logged != NULL && record.type == RECORD_DELIVERY) {
        record.station_name = intake->logged->station;
        pass_on(intake, &record);
    }
    /* Two hubs on one broker would pass each other's frames back and forth for ever. */
    const bool is_of_a_hub =
        intake->logged != NULL
            ? record.type == RECORD_STATUS && record.status->network.is_hub && !given->is_via_hub
            : given->is_via_hub;
    if (takers[record.type] == NULL || is_of_a_hub) {
        return;
    }
    if (intake->logged != NULL) {
        intake->station = roll_find(&intake->network->roll, intake->logged->station, intake->now);
    }
    if (intake->logged != NULL && record.type != RECORD_FAULT) {
        vigil_take_word(&intake->station->vigil, intake->now.steady_s);
    }
    record.station_name = intake->station->peer.name;
    takers[record.type](intake, &record);
}

static bool read_line(struct intake *intake, const char *text, size_t length, struct error *error)
{
    struct log_reader reader = {.on_record = take_record, .context = intake, .is_wary = true};
    return log_reader_execute(&reader, text, length, error);
}

/* An empty payload clears the topic, which is how a station is taken off the roll. */
static void take_presence(const struct intake *intake)
{
    const struct publication *publication = intake->publication;
    struct enrolled *station = intake->station;
    const char *word = publication->length == strlen("true") ? "true" : "false";
    if (publication->length == 0) {
        station->peer.is_retired = true;
        shelf_put(intake->network->roll.config.peers, peer_key(station->id).text, &station->peer);
    } else if (publication->length == strlen(word) &&
               memcmp(publication->payload, word, publication->length) == 0) {
        station->vigil.presence = word[0] == 't' ? PRESENCE_ONLINE : PRESENCE_OFFLINE;
    } else {
        refuse(intake, "online is neither true nor false");
    }
}

/* LANE_COUNT for a topic that has no record, or that a later release has added. */
static enum lane lane_of(const char *label)
{
    static const struct {
        const char *name;
        enum lane lane;
    } topics[] = {{RECEPTION_LABEL, LANE_OF_RECORDS}, {HEALTH_LABEL, LANE_OF_RECORDS},
                  {"frame", LANE_OF_RECORDS},         {"status", LANE_OF_RECORDS},
                  {"fault", LANE_OF_RECORDS},         {"bearing", LANE_OF_RECORDS},
                  {"alert", LANE_OF_ALERTS},          {"active", LANE_OF_ALERTS},
                  {"cancelled", LANE_OF_ALERTS}};
    const size_t length = strcspn(label, "/");
    for (size_t i = 0; i < sizeof topics / sizeof *topics; i++) {
        if (strlen(topics[i].name) == length && memcmp(topics[i].name, label, length) == 0) {
            return topics[i].lane;
        }
    }
    return LANE_COUNT;
}

/* A flood is turned away before anything of it is parsed. */
void network_take_publication(struct network *network, const struct publication *publication,
                              struct instant now)
{
    const bool is_presence = strcmp(publication->label, "online") == 0;
    const enum lane lane = lane_of(publication->label);
    if (!is_presence && (lane == LANE_COUNT || publication->length == 0)) {
        return;
    }
    struct intake intake = {network, roll_find(&network->roll, publication->station, now),
                            publication, .now = now};
    struct enrolled *station = intake.station;
    if (!publication->is_retained) {
        vigil_take_word(&station->vigil, now.steady_s);
    }
    if (is_presence) {
        take_presence(&intake);
        return;
    }
    struct allowance *allowance = &station->lanes[lane];
    if (!allowance_has_room(allowance, lane_ration, now.steady_s)) {
        limit(&intake, "records");
        return;
    }
    struct error error;
    allowance->spent += ceil((double)publication->length / BYTES_PER_TOKEN);
    if (!(publication->length <= STATION_MAX_RECORD_BYTES ||
          fail(&error, "one is over %d bytes", STATION_MAX_RECORD_BYTES)) ||
        !read_line(&intake, publication->payload, publication->length, &error)) {
        allowance->spent += RUBBISH_TOKENS;
        refuse(&intake, error.text);
    }
}

void network_take_logged(struct network *network, const struct logged_line *line,
                         struct instant now)
{
    struct error ignored;
    read_line(&(struct intake){.network = network, .logged = line, .now = now}, line->text,
              line->length, &ignored);
}

void network_tick(struct network *network, struct instant now, bool is_cut_off)
{
    struct enrolled *station = NULL;
    for (size_t i = 0; (station = shelf_at(network->roll.stations, i)) != NULL; i++) {
        if (is_cut_off && !station->outages[TROUBLE_STATION].is_down) {
            station->vigil.word_s = now.steady_s;
        }
        if (!station->peer.is_retired) {
            roll_review(&network->roll, station, now);
        }
    }
}

void network_add_status(const struct network *network, struct status *status)
{
    status->frames = network->receptions;
    status->network = (struct network_status){
        .is_hub = true, .refused_records = network->refused, .limited_records = network->limited};
    const struct enrolled *station = NULL;
    for (size_t i = 0; (station = shelf_at(network->roll.stations, i)) != NULL; i++) {
        status->network.stations += !station->peer.is_retired;
        status->network.stations_in_trouble +=
            !station->peer.is_retired && peer_trouble(&station->peer) != TROUBLE_COUNT;
    }
}
