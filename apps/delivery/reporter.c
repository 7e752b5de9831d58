#include "apps/delivery/reporter.h"

#include "apps/delivery/input_guard.h"
#include "apps/formats/log_reader.h"
#include "apps/formats/record_json.h"
#include "apps/tracker/tracker.h"
#include "decoder/decode.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ADOPTION_INTERVAL_S 10.0

struct reporter {
    const struct output_settings *settings;
    struct tracker *tracker;
    struct state *state; /* may be NULL */
    struct outputs *outputs;
    const struct observer *observer; /* may be NULL */
    bool live;
    bool has_caught_up; /* on the beacons of earlier runs */
    double next_adoption_s;

    struct saved_frame frame; /* that is being saved or restored */
    struct buffer frame_text; /* empty unless one is to be saved */
    size_t damaged_frames;
};

/* A test-coded ELT(DT) in the open sea. Every format can carry it. */
static const char test_alert_hex[] = "FFFE2F93C90000000D12CFEDD65DCF990108";

static void note_frame(struct reporter *reporter, const struct record *record)
{
    const struct beacon *beacon = record->beacon;
    const enum category category = record->message->category;
    frame_record_brief(&reporter->frame_text, record);
    reporter->frame = (struct saved_frame){
        .record = buffer_text(&reporter->frame_text),
        .is_distress = category == CATEGORY_DISTRESS || category == CATEGORY_CANCELLATION,
        .boot_clock_s = record->boot_clock_s,
        .beacon.clock_s = beacon->last_heard.clock_s,
        .beacon.number = beacon->number,
        .beacon.first_heard = beacon->first_heard,
        .beacon.frame_count = beacon->frame_count,
    };
}

static void prepare(void *context, const struct record *record)
{
    struct reporter *reporter = context;
    if (!record->is_restored) {
        outputs_prepare(reporter->outputs, record);
    }
    if (record->type == RECORD_FRAME && reporter->state != NULL && !record->is_restored &&
        !record->is_test_alert) {
        note_frame(reporter, record);
    }
    if (reporter->observer != NULL) {
        reporter->observer->on_record(reporter->observer->context, record);
    }
}

/* A frame and its alerts are saved together. A beacon that the state knows is then never one whose
 * alert was lost, and an alert that any output has is never one that the others will not get. */
static void publish(struct reporter *reporter)
{
    const bool urgent = outputs_hold_urgent_parcels(reporter->outputs);
    bool saved = false;
    if (reporter->state != NULL && (urgent || reporter->frame_text.length > 0)) {
        state_begin(reporter->state, urgent);
        if (reporter->frame_text.length > 0) {
            state_add_frame(reporter->state, &reporter->frame);
        }
        outputs_save(reporter->outputs);
        saved = state_commit(reporter->state);
    }
    buffer_clear(&reporter->frame_text);
    outputs_dispatch(reporter->outputs, saved);
}

static struct record stamp(const struct reporter *reporter, struct record record)
{
    const struct output_settings *settings = reporter->settings;
    if (settings->station_name != NULL) {
        record.station_name = settings->station_name;
    }
    if (!isnan(settings->station.latitude_deg) && !station_moves(settings)) {
        record_set_fix(&record, fix_at_place(settings->station));
    }
    return record;
}

/* `elapsed_s` runs from the last saved frame, and is NAN if it is not known. */
static void retell_restored(struct reporter *reporter, double elapsed_s)
{
    for (size_t slot = 0; slot < TRACKER_CAPACITY; slot++) {
        const struct beacon *beacon = tracker_distress_at(reporter->tracker, slot);
        if (beacon != NULL) {
            const struct record latest = stamp(reporter, beacon_record(beacon));
            outputs_prepare_restored(reporter->outputs, &latest,
                                     tracker_remembers(reporter->tracker, beacon, elapsed_s));
            publish(reporter);
        }
    }
}

/* Which distresses still go on is known only once there is a time. */
static void catch_up(struct reporter *reporter, double utc_s, double boot_clock_s)
{
    const double elapsed_s = tracker_elapsed_s(reporter->tracker, utc_s, boot_clock_s);
    if (!reporter->has_caught_up && !isnan(elapsed_s)) {
        reporter->has_caught_up = true;
        retell_restored(reporter, elapsed_s);
    }
}

static void on_lapse(void *context, const struct beacon *beacon)
{
    struct reporter *reporter = context;
    outputs_prepare_lapse(reporter->outputs, beacon);
    publish(reporter);
}

/* A live station goes on without its state, since hearing a distress matters more. */
static bool open_state(struct reporter *reporter, struct error *error)
{
    const struct output_settings *settings = reporter->settings;
    if (settings->state_folder == NULL) {
        return true;
    }
    char owner[512];
    snprintf(owner, sizeof owner, "%s\n%s",
             settings->station_name != NULL ? settings->station_name : "",
             settings->device != NULL ? settings->device : "");
    reporter->state = state_create(settings->state_folder, owner);
    return (reporter->state != NULL || fail(error, "out of memory")) &&
           (reporter->live || state_path(reporter->state) != NULL ||
            fail(error, "--state: give a folder that can be written, or off"));
}

struct reporter *reporter_create(const struct output_settings *settings, bool live,
                                 struct error *error)
{
    struct reporter *reporter = calloc(1, sizeof *reporter);
    if (reporter == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    reporter->settings = settings;
    reporter->live = live;
    reporter->tracker = tracker_create(&(struct tracker_config){
        .forget_after_s = settings->forget_after_s,
        .notify_categories = settings->notify_categories,
        .notify_area = settings->notify_area,
        .on_record = prepare,
        .on_lapse = on_lapse,
        .context = reporter,
    });
    if (reporter->tracker == NULL) {
        fail(error, "out of memory");
    } else if (guard_input(settings, settings->settings_path, error) &&
               open_state(reporter, error)) {
        reporter->outputs = outputs_create(settings, live, reporter->state, error);
    }
    if (reporter->outputs == NULL) {
        reporter_destroy(reporter);
        return NULL;
    }
    return reporter;
}

void reporter_destroy(struct reporter *reporter)
{
    if (reporter != NULL) {
        outputs_destroy(reporter->outputs);
        state_destroy(reporter->state);
        tracker_destroy(reporter->tracker);
        buffer_free(&reporter->frame_text);
        free(reporter);
    }
}

struct outputs *reporter_outputs(const struct reporter *reporter)
{
    return reporter->outputs;
}

static void restore_record(void *context, const struct record *saved)
{
    struct reporter *reporter = context;
    struct record record = *saved;
    record.is_restored = true;
    record.boot_clock_s = reporter->frame.boot_clock_s;
    const double steady_age_s = boot_clock_now() - record.boot_clock_s;
    record.age_s = fmax(isnan(steady_age_s) ? utc_now() - record.utc_s : steady_age_s, 0);
    if (record.type == RECORD_FRAME) {
        tracker_restore(reporter->tracker, &record, &reporter->frame.beacon);
    }
}

static void restore_frame(void *context, const struct saved_frame *frame)
{
    struct reporter *reporter = context;
    struct log_reader reader = {.on_record = restore_record, .context = reporter};
    struct error error;
    reporter->frame = *frame;
    reporter->damaged_frames +=
        !log_reader_execute(&reader, frame->record, strlen(frame->record), &error);
}

static void send_test_alert(struct reporter *reporter)
{
    struct message message;
    message_from_hex(&message, test_alert_hex);
    struct frame frame = {
        .generation = message.generation,
        .complete = true,
        .bursts = 1,
        .duration_s = FGB_CARRIER_S + FGB_LONG_BITS / FGB_BIT_RATE_HZ,
        .frequency_hz = NAN,
        .drift_hz_per_s = NAN,
        .cn0_dbhz = NAN,
        .level_dbfs = NAN,
        .bit_rate_hz = NAN,
        .chip_rate_hz = NAN,
    };
    memcpy(frame.bits, message.bits, sizeof frame.bits);
    struct record record = record_begin(RECORD_FRAME, utc_now(), "--test-alert");
    record.boot_clock_s = boot_clock_now();
    record.frame = &frame;
    record.is_test_alert = true;
    reporter_frame(reporter, record);
}

void reporter_start(struct reporter *reporter, const struct observer *observer)
{
    reporter->observer = observer;
    state_read_frames(reporter->state, restore_frame, reporter);
    if (reporter->damaged_frames > 0) {
        notice("--state: %zu saved frames are damaged, and were passed over",
               reporter->damaged_frames);
    }
    outputs_resume(reporter->outputs, reporter->tracker);
    reporter->next_adoption_s = monotonic_now() + ADOPTION_INTERVAL_S;
    retell_restored(reporter, NAN);
    if (reporter->live) {
        catch_up(reporter, utc_now(), boot_clock_now());
    }
    if (reporter->settings->sends_test_alert) {
        send_test_alert(reporter);
    }
}

void reporter_tick(struct reporter *reporter, double utc_s)
{
    catch_up(reporter, utc_s, reporter->live ? boot_clock_now() : NAN);
    if (reporter->live) {
        tracker_tick(reporter->tracker, utc_s, boot_clock_now());
    }
    if (monotonic_now() >= reporter->next_adoption_s) {
        reporter->next_adoption_s = monotonic_now() + ADOPTION_INTERVAL_S;
        outputs_adopt(reporter->outputs);
    }
}

void reporter_add_status(struct reporter *reporter, struct status *status)
{
    outputs_add_status(reporter->outputs, status);
    if (reporter->state != NULL) {
        state_status(reporter->state, &status->destinations[status->destination_count++]);
    }
}

void reporter_record(void *context, const struct record *record)
{
    struct reporter *reporter = context;
    const struct record stamped = stamp(reporter, *record);
    if (record->type == RECORD_FRAME && !record->is_test_alert) {
        catch_up(reporter, record->utc_s, record->boot_clock_s);
        reporter->has_caught_up = true; /* with no time, the tracker now forgets them all */
    }
    if (record->type == RECORD_FRAME) {
        tracker_execute(reporter->tracker, &stamped);
    } else {
        prepare(reporter, &stamped);
    }
    publish(reporter);
}

void reporter_frame(struct reporter *reporter, struct record record)
{
    struct message message;
    frame_message(record.frame, &message);
    record.message = &message;
    reporter_record(reporter, &record);
}

void reporter_message(struct reporter *reporter, const struct message *message,
                      const struct named_places *alert_positions)
{
    struct record record = record_begin(RECORD_MESSAGE, NAN, NULL);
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
    struct record record = record_begin(RECORD_ERROR, NAN, NULL);
    record.error = text;
    record.input = input;
    record.line = line;
    reporter_record(reporter, &record);
}
