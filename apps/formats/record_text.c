/* Records for people to read. */
#include "apps/formats/format.h"
#include "apps/formats/location_text.h"
#include "apps/formats/network_text.h"
#include "apps/tracker/beacon.h"
#include "apps/tracker/peer.h"
#include "decoder/view/message_text.h"
#include "util/utc.h"

#include <inttypes.h>
#include <string.h>

/* A younger position is as good as current: beacons refresh theirs every five minutes at best. */
#define NOTABLE_AGE_S 60.0

static void write_time(struct buffer *buffer, const struct record *record)
{
    char text[UTC_TEXT_SIZE];
    if (utc_format(record->time.utc_s, text)) {
        buffer_printf(buffer, "%.10s %.8s UTC  ", text, text + 11);
    } else if (record->frame != NULL) {
        buffer_printf(buffer, "at %.3f s  ", record->frame->offset_s);
    }
}

static void write_course(struct buffer *buffer, struct place station, struct place place)
{
    const struct course course = course_between(station, place);
    if (isnan(course.bearing_deg)) {
        if (course.distance_m == 0) {
            message_text_line(buffer, "Range", "at the station");
        }
        return;
    }
    message_text_line(buffer, "Range", "%.2f km (%.2f NM), bearing %03.0f true",
                      course.distance_m / 1e3, course.distance_m / METRES_PER_NAUTICAL_MILE,
                      round_bearing(course.bearing_deg, 1));
}

static void write_signal(struct buffer *buffer, const struct frame *frame, double gain_db)
{
    message_text_label(buffer, "Signal");
    buffer_puts(buffer, generation_names[frame->generation]);
    buffer_print_known(buffer, ", %.6f MHz", frame->frequency_hz / 1e6);
    buffer_print_known(buffer, ", %.1f dB-Hz", frame->cn0_dbhz);
    buffer_print_known(buffer, ", %.1f dBFS", frame->level_dbfs);
    buffer_print_known(buffer, " at gain %.1f dB", gain_db);
    buffer_print_known(buffer, ", %.1f bit/s", frame->bit_rate_hz);
    buffer_printf(buffer, ", %u bit%s corrected", frame->corrected_bits,
                  frame->corrected_bits == 1 ? "" : "s");
    if (frame->bursts > 1) {
        buffer_printf(buffer, ", %u bursts combined", frame->bursts);
    }
    buffer_putc(buffer, '\n');
}

static void write_damage(struct buffer *buffer, const struct frame *frame)
{
    if (frame->clipped) {
        message_text_line(buffer, "Clipped",
                          "the radio was overloaded: both levels are lower bounds");
    }
    if (frame->fit == FIT_MENDED) {
        message_text_line(buffer, "Mended", "read across lost samples or a jump of the gain");
    } else if (frame->fit == FIT_POOR) {
        message_text_line(buffer, "Poor fit", "the samples do not quite match these bits");
    }
}

static void write_copies(struct buffer *buffer, const struct record *record)
{
    const struct frame *frame = record->frame;
    for (unsigned i = 0; i < frame->copy_count; i++) {
        const struct copy *copy = &frame->copies[i];
        message_text_label(buffer, "Relayed");
        buffer_printf(buffer, "through %s", satellite_phrase(record->downlink.satellite));
        buffer_print_known(buffer, ", downlink %.6f MHz", copy->frequency_hz / 1e6);
        buffer_print_known(buffer, ", %.1f dB-Hz", copy->cn0_dbhz);
        if (i > 0) {
            buffer_printf(buffer, ", %+.1f ms", copy->delay_s * 1e3);
        }
        buffer_putc(buffer, '\n');
    }
}

static void write_history(struct buffer *buffer, const struct beacon *beacon)
{
    if (beacon->frame_count < 2) {
        return;
    }
    message_text_label(buffer, "Heard");
    buffer_printf(buffer, "%" PRIu64 " times in ", beacon->frame_count);
    duration_format(buffer, moment_age_s(&beacon->first_heard, &beacon->latest.time));
    const double age_s = beacon_position_age_s(beacon);
    if (age_s >= NOTABLE_AGE_S) {
        buffer_puts(buffer, "; the best known position is ");
        duration_format(buffer, age_s);
        buffer_puts(buffer, " old");
    }
    buffer_putc(buffer, '\n');
}

static void write_place(struct buffer *buffer, const char *label, struct place place)
{
    message_text_label(buffer, label);
    position_text_both_ways(buffer, place);
    buffer_puts(buffer, "  ");
    position_text_link(buffer, place);
    buffer_putc(buffer, '\n');
}

/* Without its own position, a burst leaves the reader to scroll for one. */
static void write_earlier_position(struct buffer *buffer, const struct record *record)
{
    const struct place place = message_place(&record->beacon->message);
    if (isnan(place.latitude_deg) ||
        record->message->position.status == record->beacon->message.position.status) {
        return;
    }
    write_place(buffer, "Earlier", place);
}

static void write_network(struct buffer *buffer, const struct record *record)
{
    network_text_lateness(buffer, &record->time);
    if (record->disagreement != NULL) {
        network_text_disagreement(buffer, record->disagreement);
    }
    if (record->alert != NULL) {
        network_text_hearers(buffer, record->beacon);
    }
}

static void write_location(struct buffer *buffer, const struct record *record)
{
    location_text_details(buffer, record->location, record->message);
    if (record->location->method != LOCATION_BY_LEVELS && !message_has_position(record->message)) {
        write_course(buffer, record->station, record->location->place);
    }
}

static void write_body(struct buffer *buffer, const struct record *record, bool table)
{
    if (record->frame != NULL && frame_is_doubtful(record->frame)) {
        message_text_line(buffer, "Doubtful",
                          "about 1 chance in %.0f that the identity or position is wrong",
                          frame_odds_against_error(record->frame));
    }
    message_text_details(buffer, record->message);
    if (record->frame != NULL) {
        write_earlier_position(buffer, record);
    }
    const struct message *best = record->frame != NULL ? &record->beacon->message : record->message;
    write_course(buffer, record->station, message_place(best));
    for (size_t i = 0; record->alert_positions != NULL && i < record->alert_positions->count; i++) {
        const struct named_place *position = &record->alert_positions->items[i];
        write_place(buffer, position->label, position->place);
        write_course(buffer, record->station, position->place);
    }
    if (record->fix.state == FIX_STALE && message_has_position(best)) {
        message_text_line(buffer, "Range", "unknown: the station's own fix is stale");
    }
    if (record->location != NULL) {
        write_location(buffer, record);
    }
    if (record->frame != NULL) {
        write_history(buffer, record->beacon);
        write_signal(buffer, record->frame, record->gain_db);
        write_damage(buffer, record->frame);
        write_copies(buffer, record);
        write_network(buffer, record);
    }
    if (table) {
        buffer_putc(buffer, '\n');
        message_text_table(buffer, record->message);
    }
}

static void write_news(struct buffer *buffer, const struct record *record)
{
    const struct alert *alert = record->alert;
    if (record->is_test_alert) {
        buffer_puts(buffer, "*** TEST ALERT: no beacon was heard, and nobody is in distress ***  ");
        return;
    }
    buffer_printf(buffer, "%s %s",
                  record->notify ? "*** ALERT:" : "Note:", alert_event_phrase(alert->event));
    if (alert->event == ALERT_CONFIRMED && message_has_position(record->message)) {
        buffer_puts(buffer, record->beacon->position_confirmed ? ", and so is its position"
                                                               : ", but its position is not");
    }
    buffer_print_known(buffer, ", %.1f km from the last", alert->distance_m / 1e3);
    if (alert->event == ALERT_SILENT) {
        buffer_puts(buffer, ", for ");
        duration_format(buffer, alert->silent_for_s);
        buffer_puts(buffer, " since this burst");
    }
    buffer_puts(buffer, record->time.late_s > 0 ? " (reported LATE)" : "");
    buffer_puts(buffer, record->notify ? " ***  " : "  ");
}

static void write_radio_trouble(struct buffer *buffer, const struct status *status)
{
    struct buffer advice = {0};
    gain_advice(&advice, &status->gain);
    if (status->deafness != DEAFNESS_NONE) {
        buffer_printf(buffer, "; DEAF: %s", deafness_phrases[status->deafness]);
    } else if (advice.length > 0) {
        buffer_printf(buffer, "; %s", advice.data);
    }
    buffer_free(&advice);
}

static void write_receiver(struct buffer *buffer, const struct status *status)
{
    buffer_print_known(buffer, ", gain %.1f dB", status->gain.db);
    buffer_print_known(buffer, ", noise %.1f dBFS/Hz", status->noise_floor_dbfs_hz);
    buffer_print_known(buffer, ", %.2f %% clipped", status->clipped_fraction * 100);
    buffer_print_known(buffer, ", CPU %.0f %%", status->cpu_load * 100);
    if (status->effort != EFFORT_NORMAL) {
        buffer_printf(buffer, ", effort %s", effort_keys[status->effort]);
    }
    buffer_printf(buffer, ", %" PRIu64 " samples lost, %" PRIu64 " frames", status->lost_samples,
                  status->frames);
    if (status->mended_frames > 0 || status->poor_fit_frames > 0) {
        buffer_printf(buffer, " (%" PRIu64 " mended, %" PRIu64 " with a poor fit)",
                      status->mended_frames, status->poor_fit_frames);
    }
    const char *lead = ", rejected:";
    for (enum rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        if (status->rejected[reason] > 0) {
            buffer_printf(buffer, "%s %" PRIu64 " %s", lead, status->rejected[reason],
                          rejection_names[reason]);
            lead = ",";
        }
    }
}

static void write_status(struct buffer *buffer, const struct record *record)
{
    const struct status *status = record->status;
    const struct network_status *network = &status->network;
    buffer_puts(buffer, record->is_via_hub ? "Status of " : "Status");
    buffer_put_plain(buffer, record->is_via_hub ? text_or_empty(record->station_name) : "",
                     SIZE_MAX);
    buffer_printf(buffer, ": %s, up ", status->receiving ? "receiving" : "NOT RECEIVING");
    duration_format(buffer, status->uptime_s);
    if (network->is_hub) {
        buffer_printf(buffer,
                      ", %" PRIu64 " stations (%" PRIu64 " in trouble), %" PRIu64
                      " receptions, %" PRIu64 " records refused, %" PRIu64 " limited",
                      network->stations, network->stations_in_trouble, status->frames,
                      network->refused_records, network->limited_records);
    } else {
        write_receiver(buffer, status);
    }
    if (status->dropped_records > 0) {
        buffer_printf(buffer, ", %" PRIu64 " records dropped", status->dropped_records);
    }
    buffer_puts(buffer, status->clock_unset ? ", CLOCK NOT SET" : "");
    write_radio_trouble(buffer, status);
    for (size_t i = 0; i < status->destination_count; i++) {
        const struct destination_status *destination = &status->destinations[i];
        if (destination->state != DESTINATION_OK) {
            buffer_puts(buffer, "; FAILING: ");
            buffer_put_plain(buffer, destination->name, SIZE_MAX);
        }
    }
}

void fault_text(struct buffer *buffer, const struct record *record)
{
    const struct fault_notice *fault = record->fault;
    buffer_put_plain(buffer, fault->component, SIZE_MAX);
    if (record->is_via_hub) {
        buffer_puts(buffer, strcmp(fault->component, trouble_components[TROUBLE_STATION]) == 0
                                ? " "
                                : " of ");
        buffer_put_plain(buffer, text_or_empty(record->station_name), SIZE_MAX);
    }
    if (fault->is_back || fault->down_for_s > 0) {
        buffer_puts(buffer, fault->is_back ? " is back after " : " has been down for ");
        duration_format(buffer, fault->down_for_s);
    }
    buffer_puts(buffer, fault->error != NULL ? ": " : "");
    buffer_put_plain(buffer, text_or_empty(fault->error), SIZE_MAX);
}

static void write_delivery(struct buffer *buffer, const struct delivery_notice *delivery)
{
    buffer_puts(buffer, delivery->is_delivered ? "Delivered to " : "GIVEN UP for ");
    buffer_put_plain(buffer, delivery->route, SIZE_MAX);
    buffer_printf(buffer, ": %s, ", alert_event_phrase(delivery->event));
    buffer_put_plain(buffer, delivery->hex_id, SIZE_MAX);
    buffer_putc(buffer, '\n');
}

/* For text that is read away from the station, as in a mail. */
static void write_sender(struct buffer *buffer, const struct record *record,
                         const struct view *view)
{
    const char *name = record->station_name != NULL ? record->station_name : view->host;
    struct buffer line = {0};
    buffer_put_plain(&line, text_or_empty(name), SIZE_MAX);
    if (!isnan(record->station.latitude_deg)) {
        buffer_puts(&line, line.length > 0 ? ", at " : "at ");
        position_text_degrees(&line, record->station);
    }
    if (line.length > 0) {
        message_text_line(buffer, "Station", "%s", line.data);
    }
    buffer_free(&line);
    if (record->alert != NULL) {
        message_text_line(buffer, "Alert ID", "%s", record->alert->id);
    }
}

static void write_record(struct buffer *buffer, const struct record *record, struct view *view)
{
    if (record->type == RECORD_ERROR) {
        return; /* standard error has it */
    }
    write_time(buffer, record);
    if (record->type == RECORD_STATUS) {
        write_status(buffer, record);
        buffer_puts(buffer, record->fix.state == FIX_STALE ? "; GPS FIX STALE" : "");
        buffer_putc(buffer, '\n');
        return;
    }
    if (record->type == RECORD_DELIVERY) {
        write_delivery(buffer, record->delivery);
        return;
    }
    if (record->type == RECORD_BEARING) {
        bearing_text(buffer, record->bearing);
        return;
    }
    if (record->type == RECORD_FAULT) {
        buffer_puts(buffer, record->fault->is_back ? "Fault over: " : "*** FAULT: ");
        fault_text(buffer, record);
        buffer_putc(buffer, '\n');
        write_sender(buffer, record, view);
        return;
    }
    if (record->type == RECORD_ALERT) {
        write_news(buffer, record);
    }
    buffer_puts(buffer, record->type == RECORD_LOCATION ? "Location of " : "");
    message_text_headline(buffer, record->message);
    if (record_is_doubtful(record) == ANSWER_YES) {
        buffer_puts(buffer, record->is_overruled ? "  (DOUBTFUL, and OVERRULED)" : "  (DOUBTFUL)");
    }
    buffer_putc(buffer, '\n');
    if (record->type == RECORD_LOCATION) {
        write_location(buffer, record);
        buffer_putc(buffer, '\n');
        return;
    }
    const bool follows_frame =
        (record_is_of_location(record) ? view->shows_locations : view->shows_frames) &&
        !record->is_retold && record_event(record) != ALERT_SILENT;
    if (record->type != RECORD_ALERT || !follows_frame) {
        write_body(buffer, record, view->table || record->type == RECORD_MESSAGE);
    }
    if (record->type == RECORD_ALERT ? !follows_frame : record->is_via_hub) {
        write_sender(buffer, record, view);
    } else if (record->type == RECORD_ALERT) {
        network_text_hearers(buffer, record->beacon);
    }
    buffer_putc(buffer, '\n');
}

const struct format format_text = {
    .name = "text",
    .write = write_record,
    .is_log = true,
    .layout = {.line_end = "\n"},
};
