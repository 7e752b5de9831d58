#include "apps/delivery/reporter.h"

#include "apps/delivery/input_guard.h"
#include "apps/delivery/outputs.h"
#include "apps/formats/log_reader.h"
#include "apps/formats/record_json.h"
#include "apps/locator/locator.h"
#include "apps/tracker/test_alert.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ADOPTION_INTERVAL_S 10.0
/* Far more than a sound disk takes over a commit, and too little to hold an alert up. */
#define BRIEF_SAVING_S 0.25
/* Two of these and the routes' own fit in the time that a signal to stop allows. */
#define HURRIED_SAVING_S 2.0

struct reporter {
    struct tracker *tracker;
    struct locator *locator; /* may be NULL */
    struct routes routes;    /* with the settings and the state */
    struct shipping shipping;
    struct load load;
    bool has_caught_up; /* on the beacons of earlier runs */
    double next_adoption_s;
    double next_health_s;
    bool was_receiving;
    double test_turn; /* counts the periods of the scheduled test alerts */
    uint64_t alert_count;
};

static void load_frame(struct load *load, const struct record *record)
{
    const struct beacon *beacon = record->beacon;
    record_brief(&load->frame_text, record);
    load->frame = (struct saved_frame){
        .kind = record->type == RECORD_FRAME     ? SAVED_FRAME
                : record->type == RECORD_BEARING ? SAVED_BEARING
                : record->new_point              ? SAVED_NEWS
                                                 : SAVED_LOCATION,
        .is_distress = is_of_distress(record->message != NULL ? record->message : &beacon->message),
        .boot_s = record->time.boot_s,
        .beacon.clock_s = record->time.clock_s,
        .beacon.number = beacon->number,
        .beacon.first_utc_s = beacon->first_heard.utc_s,
        .beacon.first_clock_s = beacon->first_heard.clock_s,
        .beacon.frame_count = beacon->frame_count,
        .beacon.confirmed = beacon->confirmed,
    };
}

static void prepare(void *context, const struct record *record)
{
    struct reporter *reporter = context;
    reporter->alert_count += record->type == RECORD_ALERT && record->notify;
    outputs_prepare(&reporter->routes, &reporter->load, record);
    if (record->beacon != NULL && record->type != RECORD_ALERT && reporter->routes.state != NULL &&
        !record->is_test_alert && !record->is_bygone) {
        load_frame(&reporter->load, record);
    }
    if (reporter->locator != NULL && (record->type != RECORD_STATUS || record->is_via_hub)) {
        locator_take(reporter->locator, record, false);
    }
}

static void recall_evidence(void *context, const struct record *record)
{
    const struct reporter *reporter = context;
    if (reporter->locator != NULL) {
        locator_take(reporter->locator, record, true);
    }
}

static void prepare_lapse(void *context, const struct beacon *beacon)
{
    struct reporter *reporter = context;
    outputs_prepare_lapse(&reporter->routes, &reporter->load, beacon);
}

/* `clock_s` is the present on the tracker's clock, or NAN if that is not known. */
static void retell_restored(struct reporter *reporter, double clock_s)
{
    for (size_t slot = 0; slot < TRACKER_CAPACITY; slot++) {
        const struct beacon *beacon = tracker_distress_at(reporter->tracker, slot);
        if (beacon != NULL) {
            outputs_prepare_restored(&reporter->routes, &reporter->load, beacon,
                                     tracker_remembers(reporter->tracker, beacon, clock_s));
            shipping_send(&reporter->shipping, &reporter->load);
        }
    }
}

/* Which distresses still go on is known only once there is a time. */
static void catch_up(struct reporter *reporter, const struct record *record)
{
    const double clock_s = tracker_time_of(reporter->tracker, record).clock_s;
    if (!reporter->has_caught_up && !isnan(clock_s)) {
        reporter->has_caught_up = true;
        retell_restored(reporter, clock_s);
    }
}

/* A live station goes on without its state, since hearing a distress matters more. */
static bool open_state(struct routes *routes, struct error *error)
{
    const struct output_settings *settings = routes->settings;
    if (settings->state_folder == NULL) {
        return true;
    }
    char owner[512];
    snprintf(owner, sizeof owner, "%s\n%s", text_or_empty(settings->station_name),
             text_or_empty(settings->device));
    routes->state = state_create(settings->state_folder, owner);
    return (routes->state != NULL || fail(error, "out of memory")) &&
           (routes->live || state_path(routes->state) != NULL ||
            fail(error, "--state: give a folder that can be written, or off"));
}

static bool start_locator(struct reporter *reporter, struct error *error)
{
    const struct output_settings *settings = reporter->routes.settings;
    if (!guard_locator_inputs(settings, error)) {
        return false;
    }
    return !settings->locating.is_on ||
           (reporter->locator = locator_create(
                &(struct locator_config){.settings = &settings->locating,
                                         .pace = reporter->routes.live ? PACE_LIVE : PACE_REPLAY,
                                         .is_hub = settings->is_hub,
                                         .forget_after_s = settings->forget_after_s,
                                         .tracker = reporter->tracker,
                                         .on_record = reporter_record,
                                         .context = reporter})) != NULL ||
           fail(error, "out of memory");
}

struct reporter *reporter_create(const struct output_settings *settings, bool live,
                                 struct error *error)
{
    struct reporter *reporter = calloc(1, sizeof *reporter);
    if (reporter == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    reporter->routes.settings = settings;
    reporter->routes.live = live;
    reporter->shipping = shipping_start(&reporter->routes);
    reporter->test_turn = NAN;
    struct notify_area area = settings->notify_area;
    area.centre = settings->is_hub ? settings->station : PLACE_UNKNOWN;
    reporter->tracker = tracker_create(&(struct tracker_config){
        .forget_after_s = settings->forget_after_s,
        .silent_after_s = settings->silent_after_s,
        .is_hub = settings->is_hub,
        .notify_categories = settings->notify_categories,
        .notify_area = area,
        .started_s = monotonic_now(),
        .on_record = prepare,
        .on_restored = recall_evidence,
        .on_lapse = prepare_lapse,
        .context = reporter,
    });
    if (!(reporter->tracker != NULL || fail(error, "out of memory")) ||
        !guard_input(settings, settings->settings_path, error) || !start_locator(reporter, error) ||
        !open_state(&reporter->routes, error) || !routes_open(&reporter->routes, error)) {
        reporter_destroy(reporter);
        return NULL;
    }
    return reporter;
}

static double saving_deadline_s(const struct reporter *reporter)
{
    return reporter->routes.live ? monotonic_now() + HURRIED_SAVING_S : INFINITY;
}

static void log_receipts(struct reporter *reporter)
{
    struct buffer receipts = routes_take_receipts(&reporter->routes);
    for (size_t i = 0; i < BUFFER_COUNT(&receipts, struct receipt); i++) {
        outputs_prepare_receipt(&reporter->routes, &reporter->load,
                                BUFFER_ITEMS(&receipts, struct receipt) + i);
        shipping_send(&reporter->shipping, &reporter->load);
    }
    buffer_free(&receipts);
}

void reporter_await_saving(const struct reporter *reporter)
{
    const struct state *state = reporter->routes.state;
    if (state != NULL && worker_busy_s(state_writer(state)) < BRIEF_SAVING_S) {
        worker_drain(state_writer(state), monotonic_now() + BRIEF_SAVING_S);
    }
}

uint64_t reporter_alert_count(const struct reporter *reporter)
{
    return reporter->alert_count;
}

bool reporter_finish(struct reporter *reporter)
{
    if (reporter->locator != NULL) {
        locator_finish(reporter->locator);
    }
    if (reporter->routes.state != NULL) {
        worker_drain(state_writer(reporter->routes.state), saving_deadline_s(reporter));
    }
    shipping_dispatch(&reporter->shipping, INFINITY);
    const bool are_people_told = routes_finish(&reporter->routes, false);
    log_receipts(reporter);
    shipping_dispatch(&reporter->shipping, INFINITY);
    return routes_finish(&reporter->routes, true) && are_people_told;
}

/* The writer's jobs use the routes, and a route that closes gives it jobs. A writer that is left
 * behind may yet use all of it. */
void reporter_destroy(struct reporter *reporter)
{
    if (reporter == NULL) {
        return;
    }
    locator_destroy(reporter->locator);
    struct state *state = reporter->routes.state;
    const double deadline_s = saving_deadline_s(reporter);
    const bool is_idle = state == NULL || worker_drain(state_writer(state), deadline_s);
    if (is_idle) {
        routes_close(&reporter->routes);
    }
    if (is_idle && state_destroy(state, deadline_s)) {
        tracker_destroy(reporter->tracker);
        free(reporter);
    } else {
        notice("--state: the disk does not answer, so the latest changes may not be kept");
    }
}

const char *reporter_state_path(const struct reporter *reporter)
{
    return state_path(reporter->routes.state);
}

struct tracker *reporter_tracker(const struct reporter *reporter)
{
    return reporter->tracker;
}

struct restoration {
    struct tracker *tracker;
    const struct saved_frame *frame;
    size_t damaged_frames;
};

static void restore_record(void *context, const struct record *saved)
{
    const struct restoration *restoration = context;
    struct record record = *saved;
    record.time.boot_s = restoration->frame->boot_s;
    if (record.type == RECORD_FRAME) {
        tracker_restore_frame(restoration->tracker, &record, &restoration->frame->beacon);
    } else if (record.type == RECORD_LOCATION || record.type == RECORD_BEARING) {
        tracker_restore_finding(restoration->tracker, &record, restoration->frame->beacon.clock_s);
    }
}

static void restore_frame(void *context, const struct saved_frame *frame)
{
    struct restoration *restoration = context;
    struct log_reader reader = {.on_record = restore_record, .context = restoration};
    struct error error;
    restoration->frame = frame;
    restoration->damaged_frames +=
        frame->beacon.number == 0 ||
        !log_reader_execute(&reader, frame->record, strlen(frame->record), &error);
}

static void restore(struct tracker *tracker, struct state *state)
{
    struct restoration restoration = {.tracker = tracker};
    memory_restore(state, tracker, restore_frame, &restoration);
    if (restoration.damaged_frames > 0) {
        notice("--state: %zu saved frames are damaged, and were passed over",
               restoration.damaged_frames);
    }
}

bool reporter_recall(struct reporter *reporter, const char *folder, struct error *error)
{
    struct state *state = state_visit(folder, 0);
    if (state == NULL) {
        return fail(error,
                    "--state: %s has no state that can be read, or its station is running; "
                    "a running station serves its own page, with --web",
                    folder);
    }
    restore(reporter->tracker, state);
    return state_destroy(state, INFINITY);
}

static void send_test_alert(struct reporter *reporter)
{
    struct frame frame;
    struct message message;
    const struct record record = test_alert_record(&frame, &message);
    reporter_record(reporter, &record);
}

/* By the calendar, so that no restart shifts it and people know when to expect it. A clock that is
 * set back sends none, and one that is not set counts from the boot. */
static void keep_test_schedule(struct reporter *reporter)
{
    const struct output_settings *settings = reporter->routes.settings;
    if (settings->test_alert_period_s > 0) {
        const double utc_s = utc_now();
        const double turn =
            floor((isnan(utc_s) ? monotonic_now() : utc_s - settings->test_alert_utc_s) /
                  settings->test_alert_period_s);
        const bool is_due = turn > reporter->test_turn;
        reporter->test_turn = turn;
        if (is_due) {
            send_test_alert(reporter);
        }
    }
}

void reporter_start(struct reporter *reporter)
{
    reporter->next_adoption_s = monotonic_now() + ADOPTION_INTERVAL_S;
    if (reporter->routes.state != NULL) {
        restore(reporter->tracker, reporter->routes.state);
        resume_deliveries(&reporter->routes, reporter->tracker);
        retell_restored(reporter, NAN);
    }
    if (reporter->routes.live) {
        const struct record now = record_begin(RECORD_STATUS, moment_now(), NULL);
        reporter_tick(reporter, &now);
    }
    if (reporter->routes.settings->sends_test_alert) {
        send_test_alert(reporter);
    }
}

void reporter_tick(struct reporter *reporter, const struct record *record)
{
    struct record now = *record;
    name_station(&now, reporter->routes.settings);
    catch_up(reporter, &now);
    tracker_tick(reporter->tracker, &now, monotonic_now());
    shipping_send(&reporter->shipping, &reporter->load);
    if (reporter->locator != NULL) {
        locator_tick(reporter->locator, &now);
    }
    log_receipts(reporter);
    keep_test_schedule(reporter);
    if (reporter->routes.state != NULL && monotonic_now() >= reporter->next_adoption_s) {
        reporter->next_adoption_s = monotonic_now() + ADOPTION_INTERVAL_S;
        adopt_deliveries_soon(&reporter->routes);
    }
}

void reporter_health(struct reporter *reporter, const struct record *record)
{
    if (monotonic_now() >= reporter->next_health_s ||
        record->status->receiving != reporter->was_receiving) {
        reporter->next_health_s = monotonic_now() + HEALTH_INTERVAL_S;
        reporter->was_receiving = record->status->receiving;
        struct record named = *record;
        name_station(&named, reporter->routes.settings);
        outputs_prepare_health(&reporter->routes, &reporter->load, &named);
        shipping_send(&reporter->shipping, &reporter->load);
    }
}

void reporter_add_status(struct reporter *reporter, struct status *status)
{
    const struct routes *routes = &reporter->routes;
    for (size_t i = 0; i < routes->count; i++) {
        const struct destination_status destination = sink_status(routes->items[i].sink);
        status->destinations[status->destination_count++] = destination;
        status->dropped_records += destination.dropped;
    }
    if (routes->state != NULL) {
        status->destinations[status->destination_count++] = state_status(routes->state);
    }
}

void reporter_reopen(struct reporter *reporter)
{
    for (size_t i = 0; i < reporter->routes.count; i++) {
        sink_reopen(reporter->routes.items[i].sink);
    }
}

bool reporter_is_wanted(const struct reporter *reporter)
{
    bool wanted = false;
    for (size_t i = 0; i < reporter->routes.count && !wanted; i++) {
        const struct route *route = &reporter->routes.items[i];
        wanted = route->audience != AUDIENCE_KEEPER &&
                 sink_status(route->sink).state != DESTINATION_CLOSED;
    }
    return wanted;
}

void reporter_record(void *context, const struct record *record)
{
    struct reporter *reporter = context;
    log_receipts(reporter);
    struct record named = *record;
    name_station(&named, reporter->routes.settings);
    if (record->type == RECORD_FRAME && !record->is_test_alert) {
        catch_up(reporter, &named);
        reporter->has_caught_up = true; /* with no time, the tracker now forgets them all */
    }
    if (record_is_of_beacon(record)) {
        tracker_execute(reporter->tracker, &named);
    } else {
        prepare(reporter, &named);
    }
    shipping_send(&reporter->shipping, &reporter->load);
    if (record->type == RECORD_FRAME && !record->is_via_hub && !record->is_test_alert &&
        reporter->locator != NULL) {
        locator_catch_up(reporter->locator, &named);
    }
}

void reporter_message(struct reporter *reporter, const struct message *message,
                      const struct named_places *alert_positions)
{
    struct record record = record_begin(RECORD_MESSAGE, moment_unknown(), NULL);
    record.alert_positions = alert_positions;
    record.message = message;
    reporter_record(reporter, &record);
}

void reporter_error(struct reporter *reporter, size_t line, const char *input, const char *text)
{
    if (line != 0) {
        notice("line %zu: %s", line, text);
    } else {
        notice("%s", text);
    }
    struct record record = record_begin(RECORD_ERROR, moment_unknown(), NULL);
    record.error = text;
    record.input = input;
    record.line = line;
    reporter_record(reporter, &record);
}
