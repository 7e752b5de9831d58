#include "apps/hub/roll.h"

#include "util/error.h"
#include "util/hash.h"
#include "util/utc.h"

#include <stdio.h>

/* So that a station which errs now and then is one fault, and not many. */
#define MISCONDUCT_LASTS_S 300.0

/* A trouble that comes and goes must not keep the keeper's phone ringing. */
static const struct ration fault_ration = {.at_once = 30, .per_second = 1.0 / 60};

/* Figures that always change reach the page this often. */
#define SHOWING_INTERVAL_S 5.0

/* Names that never sent a sound record make room first. */
static int rank_station(const void *context, const void *item)
{
    (void)context;
    const struct peer *peer = &((const struct enrolled *)item)->peer;
    return !peer->is_retired && (peer->has_told_health || peer->receptions > 0);
}

bool roll_open(struct roll *roll, const struct network_config *config)
{
    roll->config = *config;
    roll->stations = shelf_create(MAX_PEERS, sizeof(struct enrolled), rank_station, NULL);
    return roll->stations != NULL;
}

void roll_close(struct roll *roll)
{
    shelf_destroy(roll->stations);
}

struct enrolled *roll_find(struct roll *roll, const char *name, struct instant now)
{
    const uint64_t id = hash_text(name);
    struct enrolled *station = shelf_amend(roll->stations, peer_key(id).text);
    if (station->id != id || station->peer.is_retired) {
        *station = (struct enrolled){
            .peer = {.fix = fix_none(),
                     .last_word = moment_unknown(),
                     .clock_ahead_s = NAN,
                     .uptime_s = NAN,
                     .noise_floor_dbfs_hz = NAN,
                     .gain_db = NAN},
            .id = id,
            .vigil.word_s = now.steady_s,
            .shown_s = -INFINITY,
        };
        snprintf(station->peer.name, sizeof station->peer.name, "%s", name);
    }
    return station;
}

struct review {
    const struct roll *roll;
    struct enrolled *station;
    struct instant now;
};

void roll_tell_fault(const struct roll *roll, struct enrolled *station, const struct record *record,
                     struct instant now)
{
    if (allowance_has_room(&station->faults, fault_ration, now.steady_s)) {
        station->faults.spent++;
        roll->config.on_record(roll->config.context, record);
    }
}

static void tell_fault(void *context, const struct fault_notice *fault)
{
    const struct review *review = context;
    const struct peer *peer = &review->station->peer;
    struct record record = record_begin(RECORD_FAULT, instant_moment(review->now), NULL);
    record.station_name = peer->name;
    record.is_via_hub = true;
    record_set_fix(&record, peer->fix);
    record.fault = fault;
    if (!fault->is_back) {
        notice("station %s: %s", peer->name, fault->error);
    }
    roll_tell_fault(review->roll, review->station, &record, review->now);
}

static void describe_clock(struct buffer *text, const struct enrolled *station)
{
    const struct clock_check *clock = &station->clock;
    if (clock->verdict == CLOCK_UNSET) {
        buffer_puts(text, "its clock is not set, so its records are timed by their arrival");
    } else if (clock->verdict == CLOCK_OFF) {
        buffer_puts(text, "its clock is ");
        duration_format(text, fabs(clock->ahead_s));
        buffer_printf(text, " %s %.80s's, and its times are corrected",
                      clock->ahead_s > 0 ? "ahead of" : "behind",
                      station->clock_witness[0] != '\0' ? station->clock_witness : "the hub");
    }
}

void roll_review(const struct roll *roll, struct enrolled *station, struct instant now)
{
    struct peer *peer = &station->peer;
    struct buffer clock = {0};
    describe_clock(&clock, station);
    const bool misbehaves = now.steady_s < station->misconduct_s + MISCONDUCT_LASTS_S;
    const struct ailment ailments[TROUBLE_COUNT] = {
        [TROUBLE_STATION] = vigil_absence(&station->vigil, now.steady_s),
        [TROUBLE_RADIO] = {text_or_null(station->vigil.deafness), 0},
        [TROUBLE_CLOCK] = {clock.data, 0},
        [TROUBLE_RECORDS] = {misbehaves ? text_or_null(station->misconduct) : NULL, 0},
    };
    bool is_due = now.steady_s >= station->shown_s + SHOWING_INTERVAL_S;
    for (enum trouble trouble = 0; trouble < TROUBLE_COUNT; trouble++) {
        const struct ailment reported = vigil_reported(&station->vigil, trouble);
        const struct ailment ailment = reported.cause != NULL ? reported : ailments[trouble];
        const bool may_pass =
            reported.cause == NULL && (trouble == TROUBLE_STATION || trouble == TROUBLE_RADIO);
        is_due |= (ailment.cause != NULL) != (peer->troubles[trouble][0] != '\0');
        snprintf(peer->troubles[trouble], TROUBLE_TEXT_SIZE, "%s", text_or_empty(ailment.cause));
        /* Without room it waits, so that the last word on a trouble is never lost. */
        if (allowance_has_room(&station->faults, fault_ration, now.steady_s)) {
            const struct fault_watch watch = {may_pass ? roll->config.fault_after_s : 0, tell_fault,
                                              &(struct review){roll, station, now}};
            fault_watch_follow(&watch, &station->outages[trouble], trouble_components[trouble],
                               ailment.cause, ailment.least_s, now.steady_s);
        }
    }
    buffer_free(&clock);
    const bool is_measured =
        station->clock.verdict == CLOCK_GOOD || station->clock.verdict == CLOCK_OFF;
    peer->clock_ahead_s = is_measured ? station->clock.ahead_s : NAN;
    if (is_due) {
        station->shown_s = now.steady_s;
        shelf_put(roll->config.peers, peer_key(station->id).text, peer);
    }
}
