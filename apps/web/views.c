#include "apps/web/views.h"

#include "apps/formats/location_json.h"
#include "apps/formats/location_text.h"
#include "apps/formats/record_json.h"
#include "apps/web/map_grid.h"
#include "decoder/view/message_json.h"
#include "decoder/view/message_text.h"
#include "util/utc.h"

void view_station(struct buffer *out, const struct site *site)
{
    struct json json = json_begin_record(out, "station");
    json_string(&json, "version", RX406_VERSION);
    json_string(&json, "name", site->subject.station_name);
    json_place(&json, "", site->subject.station);
    json_string(&json, "run", site->run);
    json_number(&json, "forget_after_s", site->subject.forget_after_s, 1);
    json_boolean(&json, "has_receiver", site->subject.has_receiver);
    json_boolean(&json, "is_hub", site->subject.is_hub);
    json_boolean(&json, "takes_bearings", site->subject.takes_bearings);
    if (site->tiles.url[0] == '\0') {
        json_null(&json, "tiles");
    } else {
        json_begin_object(&json, "tiles");
        json_string(&json, "url", site->tiles.url);
        json_integer(&json, "min_zoom", site->tiles.min_zoom);
        json_integer(&json, "max_zoom", site->tiles.max_zoom);
        json_end_object(&json);
    }
    json_end_object(&json);
}

static void write_fix(struct json *json, const struct fix *fix)
{
    json_begin_object(json, "fix");
    json_string(json, "state", fix_state_names[fix->state]);
    json_place(json, "", fix->place);
    json_number(json, "accuracy_m", fix->accuracy_m, 1);
    json_number(json, "course_deg", round_bearing(fix->course_deg, 0.1), 1);
    json_number(json, "speed_m_per_s", fix->speed_m_per_s, 2);
    json_number(json, "age_s", fix->age_s, 1);
    json_end_object(json);
}

void view_status(struct buffer *out, const struct site *site)
{
    const struct health health = tracker_health(site->subject.tracker, monotonic_now());
    struct json json = json_begin_typed(out, "health");
    json_number(&json, "clock_s", health.clock_s, 1);
    json_integer(&json, "clock_breaks", (int64_t)health.breaks);
    const struct moment present = moment_plus(health.time, health.clock_s - health.time.clock_s);
    json_time(&json, "time", &present);
    json_boolean(&json, "input_ended", health.status.input_ended);
    json_number(&json, "status_age_s", health.status_age_s, 1);
    write_fix(&json, &health.fix);
    if (health.has_status) {
        json_begin_object(&json, "status");
        json_string(&json, "type", record_type_names[RECORD_STATUS]);
        json_integer(&json, "format_version", RECORD_FORMAT_VERSION);
        record_json(&json, &(struct record){.type = RECORD_STATUS,
                                            .time = health.time,
                                            .source = text_or_null(health.source),
                                            .station_name = site->subject.station_name,
                                            .station = fix_usable_place(&health.fix),
                                            .fix = health.fix,
                                            .status = &health.status});
        json_end_object(&json);
    } else {
        json_null(&json, "status");
    }
    json_end_object(&json);
}

static void write_history(struct json *json, const struct history *history)
{
    json_begin_array(json, "history");
    for (size_t i = 0; i < history->entry_count; i++) {
        const struct history_entry *entry = &history->entries[i];
        json_begin_object(json, NULL);
        json_time(json, "time", &entry->time);
        json_number(json, "clock_s", entry->time.clock_s, 1);
        json_number(json, "cn0_dbhz", entry->cn0_dbhz, 1);
        level_json(json, entry->level_dbfs, entry->clipped, entry->gain_db);
        const struct antenna_level level = history_level(&history->reference, entry);
        json_number(json, "antenna_level_dbhz", level.dbhz, 1);
        json_boolean(json, "is_lower_bound", level.is_lower_bound);
        json_number(json, "frequency_hz", entry->frequency_hz, 1);
        json_place(json, "", entry->place);
        json_string(json, "station_name", entry->station_name);
        json_place(json, "station_", entry->station);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_schedule(struct json *json, const struct history *history)
{
    json_number(json, "period_s", history->repetition.period_s, 1);
    json_number(json, "period_tolerance_s", history->repetition.tolerance_s, 1);
    json_begin_array(json, "missed");
    for (size_t i = 0; i < history->missed_count; i++) {
        json_begin_object(json, NULL);
        json_number(json, "clock_s", history->missed[i].clock_s, 1);
        json_place(json, "station_", history->missed[i].place);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_grid(struct json *json, const struct message *message)
{
    const struct position *position = &message->position;
    struct map_grid grid;
    const bool known = message_has_position(message) &&
                       map_grid_find(position->latitude_deg, position->longitude_deg,
                                     position->uncertainty_m, &grid);
    json_string(json, "mgrs", known ? grid.mgrs : NULL);
    json_string(json, "utm", known ? grid.utm : NULL);
}

/* The words are those of the text output, so that the page and the log never disagree. */
static void write_texts(struct json *json, const struct beacon *beacon)
{
    const struct message *message = &beacon->message;
    struct buffer text = {0};
    message_text_identity(&text, message);
    json_text(json, "identity_text", buffer_text(&text));

    buffer_clear(&text);
    if (message_has_position(message)) {
        place_format_minutes(&text, message_place(message));
    }
    json_text(json, "position_text", buffer_text(&text));

    buffer_clear(&text);
    if (location_has_place(&beacon->location)) {
        place_format_minutes(&text, beacon->location.place);
    }
    json_text(json, "location_place_text", buffer_text(&text));

    buffer_clear(&text);
    if (beacon_location(beacon) != NULL) {
        location_text_evidence(&text, &beacon->location.evidence);
    }
    json_text(json, "location_evidence_text", buffer_text(&text));
    buffer_free(&text);
}

static void write_findings(struct json *json, const struct track *track,
                           const struct health *health)
{
    const struct beacon *beacon = &track->beacon;
    const struct location *location = beacon_location(beacon);
    struct map_grid grid;
    const bool has_grid = location_has_place(location) &&
                          map_grid_find(location->place.latitude_deg, location->place.longitude_deg,
                                        location->uncertainty_m, &grid);
    json_string(json, "location_mgrs", has_grid ? grid.mgrs : NULL);
    json_number(json, "location_age_s",
                location != NULL ? health_age_s(health, &beacon->located) : NAN, 1);
    json_begin_array(json, "bearings");
    const uint64_t count = track->bearing_count;
    for (uint64_t i = count > TRACK_BEARINGS ? count - TRACK_BEARINGS : 0; i < count; i++) {
        const struct kept_bearing *kept = &track->bearings[i % TRACK_BEARINGS];
        json_begin_object(json, NULL);
        json_time(json, "time", &kept->time);
        json_number(json, "age_s", health_age_s(health, &kept->time), 1);
        bearing_json(json, &kept->bearing);
        json_end_object(json);
    }
    json_end_array(json);
}

static bool write_next_beacon(struct buffer *out, const struct site *site, uint64_t *cursor,
                              bool (*next)(struct shelf *, uint64_t *, void *))
{
    struct track track;
    if (!next(tracker_tracks(site->subject.tracker), cursor, &track)) {
        return false;
    }
    const struct beacon *beacon = &track.beacon;
    struct json json = json_begin_typed(out, "beacon");
    json_integer(&json, "id", (int64_t)beacon->number);
    json_integer(&json, "slot", (int64_t)beacon->slot);
    json_number(&json, "clock_s", beacon->latest.time.clock_s, 1);
    const struct health health = tracker_health(site->subject.tracker, monotonic_now());
    const struct silence silence = health_silence(&health, &track);
    json_number(&json, "age_s", silence.age_s, 1);
    json_number(&json, "silent_since_s", silence.since_s, 1);
    write_texts(&json, beacon);
    write_grid(&json, &beacon->message);
    json_boolean(&json, "acknowledged", track_is_acknowledged(&track));
    json_integer(&json, "alarm_frame_count", (int64_t)beacon->alarmed_count);
    fix_json(&json, &beacon->latest.fix);
    beacon_json(&json, beacon, fix_usable_place(&beacon->latest.fix));
    message_json_table(&json, &beacon->message);
    write_history(&json, &track.history);
    write_schedule(&json, &track.history);
    write_findings(&json, &track, &health);
    json_end_object(&json);
    return true;
}

bool view_next_beacon(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    return write_next_beacon(out, site, cursor, shelf_next_change);
}

bool view_next_slot(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    return write_next_beacon(out, site, cursor, shelf_next_place);
}

bool view_next_line(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    struct spectrum spectrum;
    if (!shelf_next_change(site->subject.board->lines, cursor, &spectrum)) {
        return false;
    }
    struct json json = json_begin_typed(out, "spectrum");
    json_integer(&json, "line", (int64_t)*cursor);
    json_number(&json, "offset_s", spectrum.offset_s, 3);
    json_number(&json, "frequency_hz", spectrum.frequency_hz, 0);
    json_boolean(&json, "downlink",
                 site->subject.satellite != SATELLITE_NONE || is_downlink(spectrum.frequency_hz));
    json_number(&json, "width_hz", BAND_WIDTH_HZ, 0);
    json_begin_array(&json, "density_dbfs_hz");
    for (size_t bin = 0; bin < SPECTRUM_BINS; bin++) {
        json_number(&json, NULL, spectrum.density_dbfs_hz[bin], 0);
    }
    json_end_array(&json);
    json_end_object(&json);
    return true;
}

bool view_next_mark(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    struct mark mark;
    if (!shelf_next_change(site->subject.board->marks, cursor, &mark)) {
        return false;
    }
    struct json json = json_begin_typed(out, "burst");
    json_number(&json, "first_line", mark.first_line, 1);
    json_number(&json, "line_count", mark.line_count, 1);
    json_number(&json, "frequency_hz", mark.relayed ? NAN : mark.frequency_hz, 1);
    json_number(&json, "downlink_frequency_hz", mark.relayed ? mark.frequency_hz : NAN, 1);
    json_string(&json, "generation", generation_names[mark.generation]);
    json_string(&json, "category", category_names[mark.category]);
    json_string(&json, "hex_id", mark.hex_id);
    json_end_object(&json);
    return true;
}

bool view_next_alert(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    struct kept_alert kept;
    if (!shelf_next_change(tracker_alerts(site->subject.tracker), cursor, &kept)) {
        return false;
    }
    const struct record record = kept_alert_record(&kept);
    struct json json = json_begin_record(out, record_type_names[record.type]);
    record_json(&json, &record);
    json_number(&json, "clock_s", kept.beacon.latest.time.clock_s, 1);
    json_integer(&json, "beacon", (int64_t)kept.beacon.number);
    json_boolean(&json, "restored", kept.is_restored);
    write_texts(&json, &kept.beacon);
    json_end_object(&json);
    return true;
}

static bool write_next_peer(struct buffer *out, const struct site *site, uint64_t *cursor,
                            bool is_by_change)
{
    struct peer peer;
    do {
        if (!(is_by_change ? shelf_next_change : shelf_next_place)(
                tracker_peers(site->subject.tracker), cursor, &peer)) {
            return false;
        }
    } while (peer.is_retired && !is_by_change);
    struct json json = json_begin_typed(out, "peer");
    json_string(&json, "name", peer.name);
    json_place(&json, "", peer.fix.place);
    json_string(&json, "state",
                peer.is_retired                        ? "retired"
                : peer_trouble(&peer) != TROUBLE_COUNT ? "fault"
                : peer.has_told_health                 ? "ok"
                                                       : "unknown");
    json_begin_array(&json, "troubles");
    for (enum trouble trouble = 0; trouble < TROUBLE_COUNT; trouble++) {
        if (peer.troubles[trouble][0] != '\0') {
            json_begin_object(&json, NULL);
            json_string(&json, "component", trouble_components[trouble]);
            json_string(&json, "error", peer.troubles[trouble]);
            json_end_object(&json);
        }
    }
    json_end_array(&json);
    json_time(&json, "last_record", &peer.last_word);
    json_number(&json, "clock_ahead_s", peer.clock_ahead_s, 1);
    json_number(&json, "uptime_s", peer.uptime_s, 1);
    json_number(&json, "noise_floor_dbfs_hz", peer.noise_floor_dbfs_hz, 1);
    json_number(&json, "gain_db", peer.gain_db, 1);
    json_integer(&json, "receptions", (int64_t)peer.receptions);
    json_integer(&json, "refused_records", (int64_t)peer.refused);
    json_integer(&json, "limited_records", (int64_t)peer.limited);
    json_end_object(&json);
    return true;
}

bool view_next_peer(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    return write_next_peer(out, site, cursor, true);
}

bool view_next_peer_once(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    return write_next_peer(out, site, cursor, false);
}

bool view_next_point(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    struct route_point point;
    if (!tracker_next_point(site->subject.tracker, cursor, &point)) {
        return false;
    }
    struct json json = json_begin_typed(out, "route");
    json_number(&json, "clock_s", point.visit.clock_s, 1);
    json_place(&json, "", point.visit.place);
    json_boolean(&json, "starts_segment", point.starts_segment);
    json_end_object(&json);
    return true;
}

bool view_next_check(struct buffer *out, const struct site *site, uint64_t *cursor)
{
    struct kept_check check;
    if (!shelf_next_change(tracker_checks(site->subject.tracker), cursor, &check)) {
        return false;
    }
    buffer_puts(out, check.record);
    buffer_truncate(out, out->length - 1); /* its closing brace */
    struct json json = {.buffer = out, .needs_comma = true};
    json_boolean(&json, "restored", check.is_restored);
    json_end_object(&json);
    return true;
}

void view_latest_line(struct buffer *out, const struct site *site)
{
    const uint64_t newest = shelf_changes(site->subject.board->lines);
    if (newest == 0 || !view_next_line(out, site, &(uint64_t){newest - 1})) {
        buffer_puts(out, "null");
    }
}
