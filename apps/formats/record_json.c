#include "apps/formats/record_json.h"

#include "apps/formats/location_json.h"
#include "apps/tracker/beacon.h"
#include "decoder/view/message_json.h"
#include "util/utc.h"

#include <stdio.h>

struct json json_begin_record(struct buffer *buffer, const char *type)
{
    struct json json = json_begin_typed(buffer, type);
    json_integer(&json, "format_version", RECORD_FORMAT_VERSION);
    return json;
}

void json_time(struct json *json, const char *key, const struct moment *time)
{
    char text[MOMENT_TEXT_SIZE];
    json_string(json, key, moment_format(time, text) ? text : NULL);
}

static void json_count(struct json *json, const char *key, uint64_t count)
{
    json_integer(json, key, (int64_t)count);
}

void fix_json(struct json *json, const struct fix *fix)
{
    json_place(json, "station_", fix_usable_place(fix));
    json_string(json, "station_fix", fix_state_names[fix->state]);
    json_number(json, "station_fix_age_s", fix->age_s, 1);
    json_number(json, "station_accuracy_m", fix->accuracy_m, 1);
    json_number(json, "station_course_deg", round_bearing(fix->course_deg, 0.1), 1);
    json_number(json, "station_speed_m_per_s", fix->speed_m_per_s, 2);
}

static void write_origin(struct json *json, const struct record *record)
{
    const struct time_quality quality =
        (isnan(record->time.utc_s) ? moment_unknown() : record->time).quality;
    json_time(json, "time", &record->time);
    json_string(json, "time_source", time_source_keys[quality.source]);
    json_number(json, "time_uncertainty_s", quality.uncertainty_s, 6);
    json_number(json, "late_s", record->time.late_s != 0 ? record->time.late_s : NAN, 1);
    json_boolean(json, "via_hub", record->is_via_hub);
    json_string(json, "source", record->source);
    json_string(json, "station_name", record->station_name);
    fix_json(json, &record->fix);
}

/* Rounding must not turn a known one into zero. */
static void write_sigma(struct json *json, const char *key, double sigma, unsigned decimals)
{
    json_number(json, key, sigma > 0 ? fmax(sigma, pow(10, -(double)decimals)) : NAN, decimals);
}

static void write_copies(struct json *json, const struct frame *frame, struct moment time)
{
    time.utc_s = round(time.utc_s * 1e6) / 1e6; /* as a reader of the log has it, and the delays */
    const double offset_s = round(frame->offset_s * 1e9) / 1e9;
    json_begin_array(json, "copies");
    for (unsigned i = 0; i < frame->copy_count; i++) {
        const struct copy *copy = &frame->copies[i];
        const double delay_s = round(copy->delay_s * 1e9) / 1e9;
        const struct moment arrival = moment_plus(time, delay_s);
        json_begin_object(json, NULL);
        json_time(json, "time", &arrival);
        json_number(json, "offset_s", offset_s + delay_s, 9);
        write_sigma(json, "time_sigma_s", copy->time_sigma_s, 9);
        json_number(json, "downlink_frequency_hz", copy->frequency_hz, 4);
        write_sigma(json, "frequency_sigma_hz", copy->frequency_sigma_hz, 4);
        json_number(json, "cn0_dbhz", copy->cn0_dbhz, 2);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_satellite(struct json *json, struct downlink downlink)
{
    json_string(json, "satellite",
                downlink.satellite != SATELLITE_NONE ? satellite_keys[downlink.satellite] : NULL);
}

static void write_relay(struct json *json, const struct frame *frame, struct downlink downlink,
                        struct moment time)
{
    const bool named = downlink.satellite != SATELLITE_NONE;
    json_boolean(json, "relayed", frame->relayed);
    write_satellite(json, downlink);
    json_number(json, "downlink_center_hz", named ? downlink.center_hz : NAN, 2);
    write_copies(json, frame, time);
}

void level_json(struct json *json, double level_dbfs, bool clipped, double gain_db)
{
    json_number(json, "level_dbfs", level_dbfs, 2);
    const enum answer is_clipped = clipped ? ANSWER_YES : ANSWER_NO;
    message_json_answer(json, "clipped", isnan(level_dbfs) ? ANSWER_UNKNOWN : is_clipped);
    json_number(json, "gain_db", gain_db, 1);
}

static void write_probability(struct json *json, double probability)
{
    json_number(json, "error_probability",
                probability < LEAST_PROBABILITY ? LEAST_PROBABILITY : probability, 9);
}

static void write_burst(struct json *json, const struct frame *frame, double gain_db)
{
    json_number(json, "offset_s", frame->offset_s, frame->relayed ? 9 : 6);
    json_number(json, "duration_s", frame->duration_s, 4);
    json_number(json, "frequency_hz", frame->frequency_hz, 2);
    json_number(json, "drift_hz_per_s", frame->drift_hz_per_s, 2);
    json_number(json, "cn0_dbhz", frame->cn0_dbhz, 2);
    level_json(json, frame->level_dbfs, frame->clipped, gain_db);
    json_number(json, "bit_rate_hz", frame->bit_rate_hz, 3);
    json_number(json, "chip_rate_hz", frame->chip_rate_hz, 3);
    json_boolean(json, "inverted", frame->inverted);
    json_integer(json, "bursts", frame->bursts);
    json_number(json, "combined_span_s", frame->bursts > 1 ? frame->combined_span_s : 0, 3);
    write_probability(json, frame->error_probability);
    json_boolean(json, "doubtful", frame_is_doubtful(frame));
    json_string(json, "fit", fit_names[frame->fit]);
    if (frame->generation == GENERATION_FGB && frame->bits[FGB_FORMAT_BIT] == 0) {
        json_boolean(json, "unprotected_bits_verified", !frame->unprotected_bits_unsure);
    } else {
        json_null(json, "unprotected_bits_verified");
    }
}

static void write_message(struct json *json, const struct message *message, struct place station)
{
    const struct course course = course_between(station, message_place(message));
    json_number(json, "range_m", course.distance_m, 0);
    json_number(json, "bearing_deg", round_bearing(course.bearing_deg, 0.1), 1);
    message_json(json, message);
}

static void write_alert_positions(struct json *json, const struct record *record)
{
    const struct named_places *positions = record->alert_positions;
    json_begin_array(json, "alert_positions");
    for (size_t i = 0; i < positions->count; i++) {
        const struct named_place *position = &positions->items[i];
        const struct course course = course_between(record->station, position->place);
        json_begin_object(json, NULL);
        json_string(json, "kind", position->key);
        json_place(json, "", position->place);
        json_number(json, "range_m", course.distance_m, 0);
        json_number(json, "bearing_deg", round_bearing(course.bearing_deg, 0.1), 1);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_hearers(struct json *json, const struct hearers *hearers)
{
    json_begin_array(json, "stations");
    for (const struct hearer *hearer = hearers->items; hearer < hearers->items + hearers->count;
         hearer++) {
        char time[UTC_TEXT_SIZE];
        json_begin_object(json, NULL);
        json_string(json, "name", hearer->name);
        json_place(json, "", hearer->place);
        json_string(json, "last_heard", utc_format(hearer->utc_s, time) ? time : NULL);
        json_count(json, "frame_count", hearer->frame_count);
        json_number(json, "cn0_dbhz", hearer->cn0_dbhz, 2);
        json_number(json, "level_dbfs", hearer->level_dbfs, 2);
        json_boolean(json, "clipped", hearer->clipped);
        json_boolean(json, "relayed", hearer->relayed);
        json_boolean(json, "overruled", hearer->was_overruled);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_reading(struct json *json, const char *key, const struct heard_bits *bits)
{
    json_begin_object(json, key);
    json_string(json, "station_name", bits->station_name);
    json_string(json, "hex", bits->hex);
    write_probability(json, bits->error_probability);
    json_end_object(json);
}

static void write_disagreement(struct json *json, const struct disagreement *disagreement)
{
    if (disagreement == NULL) {
        json_null(json, "disagreement");
        return;
    }
    json_begin_object(json, "disagreement");
    json_time(json, "time", &disagreement->time);
    write_reading(json, "standing", &disagreement->standing);
    write_reading(json, "overruled", &disagreement->overruled);
    json_end_object(json);
}

static void write_beacon_location(struct json *json, const struct beacon *beacon,
                                  struct place station)
{
    if (beacon_location(beacon) == NULL) {
        json_null(json, "location");
        return;
    }
    json_begin_object(json, "location");
    json_time(json, "time", &beacon->located);
    location_json(json, &beacon->location, &beacon->message, station);
    json_end_object(json);
}

void beacon_json(struct json *json, const struct beacon *beacon, struct place station)
{
    json_time(json, "first_heard", &beacon->first_heard);
    json_time(json, "last_heard", &beacon->latest.time);
    json_number(json, "heard_for_s", moment_age_s(&beacon->first_heard, &beacon->latest.time), 1);
    json_count(json, "frame_count", beacon->frame_count);
    json_boolean(json, "confirmed", beacon->confirmed);
    json_boolean(json, "position_confirmed", beacon->position_confirmed);
    json_boolean(json, "test_alert", beacon->is_test_alert);
    json_boolean(json, "cancelled", beacon->cancelled);
    json_boolean(json, "silent", beacon->is_silent);
    json_boolean(json, "out_of_range", beacon->out_of_range);
    json_time(json, "position_heard", &beacon->position_heard);
    json_number(json, "position_age_s", beacon_position_age_s(beacon), 1);
    write_burst(json, &beacon->latest.frame, beacon->latest.gain_db);
    write_relay(json, &beacon->latest.frame, beacon->latest.downlink, beacon->latest.time);
    write_message(json, &beacon->message, station);
    message_json_fields(json, "earlier_fields", beacon->earlier_fields.rows,
                        beacon->earlier_fields.count);
    json_count(json, "disagreement_count", beacon->disagreement_count);
    write_disagreement(json, beacon->disagreement_count > 0 ? &beacon->disagreement : NULL);
    write_hearers(json, &beacon->hearers);
    write_beacon_location(json, beacon, station);
}

static void write_alert(struct json *json, const struct record *record)
{
    const struct alert *alert = record->alert;
    json_string(json, "event", alert_event_names[alert->event]);
    json_string(json, "alert_id", alert->id);
    json_boolean(json, "notify", record->notify);
    write_origin(json, record);
    json_place(json, "previous_", alert->previous);
    json_number(json, "distance_m", alert->distance_m, 0);
    json_number(json, "silent_for_s", alert->silent_for_s, 1);
    beacon_json(json, record->beacon, record->station);
}

void radio_health_json(struct json *json, enum deafness deafness, const struct gain_status *gain)
{
    json_string(json, "deafness", deafness_keys[deafness]);
    json_string(json, "deafness_text", deafness_phrases[deafness]);
    json_string(json, "gain_mode", gain_mode_keys[gain->mode]);
    json_number(json, "gain_db", gain->db, 1);
    json_string(json, "gain_verdict", gain_verdict_keys[gain->verdict]);
    json_number(json, "advised_gain_db", gain->advised_db, 1);
    struct buffer advice = {0};
    gain_advice(&advice, gain);
    json_string(json, "gain_text", advice.data);
    buffer_free(&advice);
}

static void write_network(struct json *json, const struct network_status *network)
{
    if (!network->is_hub) {
        json_null(json, "hub");
        return;
    }
    json_begin_object(json, "hub");
    json_count(json, "stations", network->stations);
    json_count(json, "stations_in_trouble", network->stations_in_trouble);
    json_count(json, "refused_records", network->refused_records);
    json_count(json, "limited_records", network->limited_records);
    json_end_object(json);
}

static void write_status(struct json *json, const struct status *status)
{
    json_number(json, "uptime_s", status->uptime_s, 1);
    json_boolean(json, "receiving", status->receiving);
    radio_health_json(json, status->deafness, &status->gain);
    json_number(json, "noise_floor_dbfs_hz", status->noise_floor_dbfs_hz, 1);
    json_number(json, "clipped_fraction", status->clipped_fraction, 6);
    json_number(json, "cpu_load", status->cpu_load, 3);
    json_string(json, "effort", effort_keys[status->effort]);
    json_count(json, "samples", status->samples);
    json_count(json, "clipped_samples", status->clipped_samples);
    json_count(json, "lost_samples", status->lost_samples);
    json_count(json, "reconnections", status->reconnections);
    json_count(json, "frames", status->frames);
    json_count(json, "mended_frames", status->mended_frames);
    json_count(json, "poor_fit_frames", status->poor_fit_frames);
    json_begin_object(json, "rejected");
    for (enum rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        json_count(json, rejection_names[reason], status->rejected[reason]);
    }
    json_end_object(json);
    json_count(json, "dropped_records", status->dropped_records);
    json_boolean(json, "clock_set", !status->clock_unset);
    write_network(json, &status->network);
    json_begin_array(json, "destinations");
    for (size_t i = 0; i < status->destination_count; i++) {
        const struct destination_status *destination = &status->destinations[i];
        json_begin_object(json, NULL);
        json_string(json, "name", destination->name);
        json_string(json, "state", destination_state_names[destination->state]);
        json_count(json, "waiting", destination->waiting);
        json_count(json, "dropped", destination->dropped);
        json_number(json, "failing_for_s", destination->failing_for_s, 1);
        json_text(json, "error", destination->error);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_fault(struct json *json, const struct fault_notice *fault)
{
    json_string(json, "component", fault->component);
    json_string(json, "state", fault->is_back ? "back" : "down");
    json_number(json, "down_for_s", fault->down_for_s, 1);
    json_string(json, "error", fault->error);
}

static void write_delivery(struct json *json, const struct delivery_notice *delivery)
{
    json_string(json, "route", delivery->route);
    json_string(json, "state", delivery->is_delivered ? "delivered" : "given_up");
    json_string(json, "alert_id", delivery->alert_id);
    json_string(json, "event", alert_event_names[delivery->event]);
    json_string(json, "hex_id", delivery->hex_id);
}

/* One that came from a record has its frame's keys for its doubts. */
static void write_lone_message(struct json *json, const struct record *record)
{
    message_json_answer(json, "doubtful", record_is_doubtful(record));
    message_json_answer(json, "unprotected_bits_verified",
                        record->message->tail_unverified ? ANSWER_NO : ANSWER_UNKNOWN);
    write_message(json, record->message, record->station);
}

/* What the beacon sent is kept apart, so that no key can be taken for the other's. */
static void write_location(struct json *json, const struct record *record)
{
    write_origin(json, record);
    json_string(json, "hex_id", record->message->hex_id);
    json_string(json, "category", category_names[record->message->category]);
    location_json(json, record->location, record->message, record->station);
    json_begin_object(json, "message");
    write_lone_message(json, record);
    json_end_object(json);
}

void record_json(struct json *json, const struct record *record)
{
    switch (record->type) {
    case RECORD_FRAME:
        write_origin(json, record);
        write_burst(json, record->frame, record->gain_db);
        write_relay(json, record->frame, record->downlink, record->time);
        json_boolean(json, "test_alert", record->is_test_alert);
        write_message(json, record->message, record->station);
        write_disagreement(json, record->disagreement);
        break;
    case RECORD_ALERT:
        write_alert(json, record);
        break;
    case RECORD_STATUS:
        write_origin(json, record);
        write_satellite(json, record->downlink);
        write_status(json, record->status);
        break;
    case RECORD_FAULT:
        write_origin(json, record);
        write_fault(json, record->fault);
        break;
    case RECORD_DELIVERY:
        write_origin(json, record);
        write_delivery(json, record->delivery);
        break;
    case RECORD_LOCATION:
        write_location(json, record);
        break;
    case RECORD_BEARING:
        write_origin(json, record);
        bearing_json(json, record->bearing);
        break;
    case RECORD_MESSAGE:
        write_lone_message(json, record);
        if (record->alert_positions != NULL) {
            write_alert_positions(json, record);
        }
        break;
    default:
        json_number(json, "line", record->line != 0 ? (double)record->line : NAN, 0);
        json_string(json, "input", record->input);
        json_string(json, "error", record->error);
    }
}

void record_brief(struct buffer *buffer, const struct record *record)
{
    struct json json = json_begin_record(buffer, record_type_names[record->type]);
    if (record->type != RECORD_FRAME) {
        record_json(&json, record);
        json_end_object(&json);
        return;
    }
    write_origin(&json, record);
    write_burst(&json, record->frame, record->gain_db);
    if (record->frame->relayed) {
        write_relay(&json, record->frame, record->downlink, record->time);
    }
    json_string(&json, "mode", mode_names[record->frame->mode]);
    json_string(&json, "hex", record->message->hex);
    json_string(&json, "hex_id", record->message->hex_id);
    json_boolean(&json, "complete", record->frame->complete);
    json_integer(&json, "corrected_bits", record->frame->corrected_bits);
    json_boolean(&json, "out_of_range", record->beacon->out_of_range);
    json_end_object(&json);
}
