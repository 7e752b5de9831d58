#include "apps/formats/log_reader.h"

#include "apps/formats/location_json.h"
#include "apps/formats/record_json.h"
#include "apps/tracker/test_alert.h"
#include "decoder/bits.h"
#include "decoder/decode.h"
#include "util/json_members.h"
#include "util/utc.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* No input is longer, and the tracker's sums stay finite. */
#define MAX_OFFSET_S 1e10
#define MAX_COUNT 0x1p62
/* Far more than the paths through any two satellites differ by. */
#define MAX_COPY_DELAY_S 1.0

static const char digits[] = "0123456789ABCDEF";

static const char *text_at(const cJSON *json, const char *key)
{
    return cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(json, key));
}

static bool text_is(const cJSON *json, const char *key, const char *expected)
{
    const char *text = text_at(json, key);
    return text != NULL && strcmp(text, expected) == 0;
}

/* The place of the text among the names, or 0, whose name may be NULL. */
static unsigned choice_at(const cJSON *json, const char *key, const char *const *names,
                          unsigned count)
{
    unsigned choice = count - 1;
    while (choice > 0 && !text_is(json, key, names[choice])) {
        choice--;
    }
    return choice;
}

static enum answer answer_at(const cJSON *json, const char *key)
{
    const cJSON *value = cJSON_GetObjectItemCaseSensitive(json, key);
    return !cJSON_IsBool(value) ? ANSWER_UNKNOWN : cJSON_IsTrue(value) ? ANSWER_YES : ANSWER_NO;
}

static bool flag_at(const cJSON *json, const char *key)
{
    return answer_at(json, key) == ANSWER_YES;
}

static double number_at(const cJSON *json, const char *key)
{
    return json_member_within(json, key, 1e12);
}

static uint64_t count_at(const cJSON *json, const char *key, double limit)
{
    return (uint64_t)fmax(json_member_within(json, key, limit), 0);
}

/* The first release wrote only the place, which was always a fixed one. */
static struct fix read_fix(const cJSON *json)
{
    struct fix fix = fix_at_place(
        (struct place){.latitude_deg = json_member_within(json, "station_latitude", 90),
                       .longitude_deg = json_member_within(json, "station_longitude", 180)});
    if (text_is(json, "station_fix", fix_state_names[FIX_STALE])) {
        fix.state = FIX_STALE;
        fix.age_s = number_at(json, "station_fix_age_s");
    } else if (fix.state == FIX_FIXED && text_is(json, "station_fix", fix_state_names[FIX_FRESH])) {
        fix.state = FIX_FRESH;
        fix.age_s = number_at(json, "station_fix_age_s");
        fix.accuracy_m = number_at(json, "station_accuracy_m");
        fix.course_deg = json_member_within(json, "station_course_deg", 360);
        fix.speed_m_per_s = number_at(json, "station_speed_m_per_s");
    }
    return fix;
}

static struct record read_origin(const cJSON *json, enum record_type type)
{
    struct record record = record_begin(type, moment_unknown(), text_at(json, "source"));
    record.is_test_alert = flag_at(json, "test_alert");
    record.was_out_of_range = flag_at(json, "out_of_range");
    record.is_via_hub = flag_at(json, "via_hub");
    record.station_name = text_at(json, "station_name");
    record_set_fix(&record, read_fix(json));
    const char *time = text_at(json, "time");
    if (time != NULL) {
        utc_parse(time, &record.time.utc_s);
        record.time.quality.source =
            choice_at(json, "time_source", time_source_keys, TIME_SOURCE_COUNT);
        record.time.quality.uncertainty_s = fabs(number_at(json, "time_uncertainty_s"));
        const double late_s = number_at(json, "late_s");
        record.time.late_s = isnan(late_s) ? 0 : late_s;
    }
    return record;
}

static bool read_bits(const cJSON *json, struct frame *frame, struct error *error)
{
    const char *hex = text_at(json, "hex");
    const size_t length = hex != NULL ? strlen(hex) : 0;
    if ((length != FGB_DIGITS && length != SGB_DIGITS) || strspn(hex, digits) != length) {
        return fail(error, "the record's hex is not 30 or 63 upper-case digits");
    }
    frame->generation = length == FGB_DIGITS ? GENERATION_FGB : GENERATION_SGB;
    frame->mode = text_is(json, "mode", mode_names[MODE_SELF_TEST]) ? MODE_SELF_TEST : MODE_NORMAL;
    if (frame->generation == GENERATION_FGB) {
        bits_from_hex(frame->bits, FGB_FIELD1_FIRST, hex);
    } else {
        bits_write(frame->bits, 1, 2,
                   (uint64_t)hex_digit_value(hex[0]) & 3U); /* after the padding */
        bits_from_hex(frame->bits, 3, hex + 1);
    }
    for (unsigned bit = 1; frame->generation == GENERATION_FGB && bit <= FGB_SYNC_BITS; bit++) {
        frame->bits[bit] = fgb_sync_bit(frame->mode, bit);
    }
    return true;
}

/* A log can be damaged and still be JSON. The BCH codes tell. */
static bool is_intact(const struct message *message)
{
    struct message checked;
    if (!message_from_hex(&checked, message->hex)) {
        return false;
    }
    if (message->complete && message->protocol != PROTOCOL_ORBITOGRAPHY) {
        return checked.complete && !checked.bch_failed && checked.corrected_bits == 0;
    }
    return !checked.bch_failed &&
           (checked.corrected_bits == 0 || checked.changed_bits[0] >= FGB_FIELD2_FIRST);
}

static double sigma_at(const cJSON *json, const char *key)
{
    const double sigma = number_at(json, key);
    return sigma > 0 && isfinite(sigma) ? sigma : NAN;
}

static void read_copies(const cJSON *json, struct frame *frame)
{
    const cJSON *list = cJSON_GetObjectItemCaseSensitive(json, "copies");
    for (const cJSON *item = cJSON_GetArrayItem(list, 0);
         item != NULL && frame->copy_count < FRAME_MAX_COPIES; item = item->next) {
        const double delay_s = number_at(item, "offset_s") - frame->offset_s;
        if (fabs(delay_s) <= MAX_COPY_DELAY_S) {
            frame->copies[frame->copy_count++] =
                (struct copy){.delay_s = delay_s,
                              .frequency_hz = number_at(item, "downlink_frequency_hz"),
                              .cn0_dbhz = number_at(item, "cn0_dbhz"),
                              .time_sigma_s = sigma_at(item, "time_sigma_s"),
                              .frequency_sigma_hz = sigma_at(item, "frequency_sigma_hz")};
        }
    }
}

/* The first release gave a downlink's frequency as the beacon's. */
static void read_relay(const cJSON *json, struct frame *frame)
{
    if (flag_at(json, "relayed") || is_downlink(frame->frequency_hz)) {
        read_copies(json, frame);
        mark_relayed(frame);
    }
}

static struct downlink read_downlink(const cJSON *json)
{
    return (struct downlink){.satellite =
                                 choice_at(json, "satellite", satellite_keys, SATELLITE_COUNT),
                             .center_hz = number_at(json, "downlink_center_hz")};
}

/* The keys may add doubt, and take none away. Only an FGB's mode is not in its hex. */
static void decode_warily(const cJSON *json, struct frame *frame, struct message *message)
{
    const bool is_sgb = frame->generation == GENERATION_SGB;
    if (is_sgb && message_from_hex(message, text_at(json, "hex"))) {
        frame->mode = message->mode;
    }
    if (frame->error_probability < LEAST_PROBABILITY) {
        frame->error_probability = frame->error_probability < 0 ? NAN : LEAST_PROBABILITY;
    }
    frame->offset_s = isnan(frame->offset_s) ? 0 : frame->offset_s;
    const bool has_second_field = !is_sgb && frame->bits[FGB_FORMAT_BIT] != 0;
    frame->complete = !has_second_field || answer_at(json, "complete") != ANSWER_NO;
    frame->unprotected_bits_unsure &= !is_sgb && !has_second_field;
    frame_message(frame, message);
    if (has_second_field && !is_intact(message)) {
        frame->complete = false;
        frame_message(frame, message);
    }
}

static bool read_frame(const cJSON *json, bool is_wary, struct frame *frame,
                       struct message *message, struct error *error)
{
    *frame = (struct frame){
        .complete = flag_at(json, "complete"),
        .unprotected_bits_unsure = answer_at(json, "unprotected_bits_verified") == ANSWER_NO,
        .corrected_bits = (unsigned)count_at(json, "corrected_bits", SGB_BITS),
        .bursts = (unsigned)fmax(json_member_within(json, "bursts", UINT16_MAX), 1),
        /* The first release did not write it. */
        .combined_span_s = fmin(number_at(json, "combined_span_s"), LONGEST_COMBINED_SPAN_S),
        .error_probability = json_member_within(json, "error_probability", 1),
        .fit = choice_at(json, "fit", fit_names, FIT_COUNT),
        .offset_s = json_member_within(json, "offset_s", MAX_OFFSET_S),
        .duration_s = number_at(json, "duration_s"),
        .frequency_hz = number_at(json, "frequency_hz"),
        .drift_hz_per_s = number_at(json, "drift_hz_per_s"),
        .cn0_dbhz = number_at(json, "cn0_dbhz"),
        .level_dbfs = number_at(json, "level_dbfs"),
        .clipped = flag_at(json, "clipped"),
        .bit_rate_hz = number_at(json, "bit_rate_hz"),
        .chip_rate_hz = number_at(json, "chip_rate_hz"),
        .inverted = flag_at(json, "inverted"),
    };
    if (!read_bits(json, frame, error)) {
        return false;
    }
    read_relay(json, frame);
    if (is_wary) {
        decode_warily(json, frame, message);
        return is_intact(message) || fail(error, "the record's hex does not match its BCH");
    }
    if (isnan(frame->offset_s)) {
        return fail(error, "the record has no offset_s");
    }
    frame_message(frame, message);
    return (is_intact(message) && text_is(json, "hex_id", message->hex_id)) ||
           fail(error, "the record is damaged: its hex does not match its BCH or its hex_id");
}

static bool same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

/* An alert stands in for its frame in a log that holds only alerts. */
static bool take_burst(struct log_reader *reader, const cJSON *json, bool is_alert,
                       struct error *error)
{
    struct frame frame;
    struct message message;
    if (!read_frame(json, reader->is_wary, &frame, &message, error)) {
        return false;
    }
    struct record record = read_origin(json, RECORD_FRAME);
    if (is_alert && strcmp(reader->hex, message.hex) == 0 && reader->offset_s == frame.offset_s &&
        same_number(reader->utc_s, record.time.utc_s)) {
        return true;
    }
    memcpy(reader->hex, message.hex, sizeof reader->hex);
    reader->offset_s = frame.offset_s;
    reader->utc_s = record.time.utc_s;
    record.time.offset_s = frame.offset_s;
    record.time.station = reader->log_number;
    record.is_test_alert &= !reader->is_wary || is_test_alert_message(&message);
    record.frame = &frame;
    record.downlink = read_downlink(json);
    record.gain_db = number_at(json, "gain_db");
    record.message = &message;
    reader->on_record(reader->context, &record);
    return true;
}

/* Brings back the hex that was given, so that a doubtful correction stays doubtful. */
static void undo_corrections(const cJSON *json, char *hex)
{
    const int length = (int)strlen(hex);
    const int last_bit = length == SGB_DIGITS ? SGB_BITS : FGB_LONG_BITS;
    const cJSON *changed = cJSON_GetObjectItemCaseSensitive(json, "changed_bits");
    for (const cJSON *bit = cJSON_GetArrayItem(changed, 0); bit != NULL; bit = bit->next) {
        const int from_end = bit->valueint > 0 ? last_bit - bit->valueint : -1;
        const int place = length - 1 - from_end / 4;
        if (from_end >= 0 && place >= 0 && hex_digit_value(hex[place]) >= 0) {
            hex[place] = digits[hex_digit_value(hex[place]) ^ 1 << from_end % 4];
        }
    }
}

/* `plain` is what the hex says alone. If it shows a doubt, it also shows the reason. */
static struct doubts read_doubts(const cJSON *json, const struct message *plain)
{
    const bool correction_doubtful = text_is(json, "bch", "doubtful");
    return (struct doubts){
        .tail_unverified = (plain->complete && answer_at(json, "complete") == ANSWER_NO) ||
                           answer_at(json, "unprotected_bits_verified") == ANSWER_NO,
        .correction_doubtful = correction_doubtful,
        .bch_failed = text_is(json, "bch", "failed"),
        .bch_computed = text_is(json, "bch", "computed"),
        .reception_doubtful = correction_doubtful ? ANSWER_UNKNOWN : answer_at(json, "doubtful"),
    };
}

static bool read_message(const cJSON *json, struct message *message, struct error *error)
{
    const char *hex = text_at(json, "hex");
    hex = hex != NULL ? hex : text_at(json, "hex_id");
    /* The 30 digits of an FGB leave out the synchronisation, which tells a self-test. */
    const char *sync = "";
    if (hex != NULL && strlen(hex) == FGB_DIGITS && text_at(json, "mode") != NULL) {
        sync = text_is(json, "mode", mode_names[MODE_SELF_TEST]) ? FGB_SELF_TEST_SYNC_HEX
                                                                 : FGB_NORMAL_SYNC_HEX;
    }
    char whole[2 * MESSAGE_HEX_SIZE];
    snprintf(whole, sizeof whole, "%s%s", sync, hex != NULL ? hex : "");
    undo_corrections(json, whole);
    return (message_from_hex(message, whole) &&
            message_from_doubted_hex(message, whole, read_doubts(json, message))) ||
           fail(error, "the record has no usable hex or hex_id");
}

static bool take_location(const struct log_reader *reader, const cJSON *json, struct error *error)
{
    struct message message;
    struct location location;
    if (!read_message(cJSON_GetObjectItemCaseSensitive(json, "message"), &message, error) ||
        !location_from_json(json, &location, error)) {
        return false;
    }
    struct record record = read_origin(json, RECORD_LOCATION);
    record.message = &message;
    record.location = &location;
    reader->on_record(reader->context, &record);
    return true;
}

static bool take_bearing(const struct log_reader *reader, const cJSON *json, struct error *error)
{
    struct bearing bearing;
    if (!bearing_from_json(json, &bearing, error)) {
        return false;
    }
    struct record record = read_origin(json, RECORD_BEARING);
    record.bearing = &bearing;
    reader->on_record(reader->context, &record);
    return true;
}

static bool take_message(const struct log_reader *reader, const cJSON *json, struct error *error)
{
    struct message message;
    if (!read_message(json, &message, error)) {
        return false;
    }
    struct record record = record_begin(RECORD_MESSAGE, moment_unknown(), NULL);
    record.message = &message;
    reader->on_record(reader->context, &record);
    return true;
}

static void read_destinations(const cJSON *json, struct status *status)
{
    const cJSON *list = cJSON_GetObjectItemCaseSensitive(json, "destinations");
    for (const cJSON *item = cJSON_GetArrayItem(list, 0);
         item != NULL && status->destination_count < MAX_DESTINATIONS; item = item->next) {
        struct destination_status *destination = &status->destinations[status->destination_count++];
        const char *name = text_at(item, "name");
        const char *error = text_at(item, "error");
        *destination = (struct destination_status){
            .state = choice_at(item, "state", destination_state_names, DESTINATION_STATE_COUNT),
            .waiting = count_at(item, "waiting", MAX_COUNT),
            .dropped = count_at(item, "dropped", MAX_COUNT),
            .failing_for_s = number_at(item, "failing_for_s"),
        };
        snprintf(destination->name, sizeof destination->name, "%s", name != NULL ? name : "");
        snprintf(destination->error, sizeof destination->error, "%s", error != NULL ? error : "");
    }
}

static void take_fault(const struct log_reader *reader, const cJSON *json)
{
    const char *component = text_at(json, "component");
    const struct fault_notice fault = {
        .component = component != NULL ? component : "",
        .is_back = text_is(json, "state", "back"),
        .down_for_s = number_at(json, "down_for_s"),
        .error = text_at(json, "error"),
    };
    struct record record = read_origin(json, RECORD_FAULT);
    record.fault = &fault;
    reader->on_record(reader->context, &record);
}

static void take_status(const struct log_reader *reader, const cJSON *json)
{
    struct status status = {
        .uptime_s = number_at(json, "uptime_s"),
        .receiving = flag_at(json, "receiving"),
        .deafness = choice_at(json, "deafness", deafness_keys, DEAFNESS_COUNT),
        .gain.mode = choice_at(json, "gain_mode", gain_mode_keys, GAIN_MODE_COUNT),
        .gain.db = number_at(json, "gain_db"),
        .gain.verdict = choice_at(json, "gain_verdict", gain_verdict_keys, GAIN_VERDICT_COUNT),
        .gain.advised_db = number_at(json, "advised_gain_db"),
        .noise_floor_dbfs_hz = number_at(json, "noise_floor_dbfs_hz"),
        .clipped_fraction = number_at(json, "clipped_fraction"),
        .cpu_load = number_at(json, "cpu_load"),
        .effort = choice_at(json, "effort", effort_keys, EFFORT_COUNT),
        .samples = count_at(json, "samples", MAX_COUNT),
        .clipped_samples = count_at(json, "clipped_samples", MAX_COUNT),
        .lost_samples = count_at(json, "lost_samples", MAX_COUNT),
        .reconnections = count_at(json, "reconnections", MAX_COUNT),
        .frames = count_at(json, "frames", MAX_COUNT),
        .mended_frames = count_at(json, "mended_frames", MAX_COUNT),
        .poor_fit_frames = count_at(json, "poor_fit_frames", MAX_COUNT),
        .dropped_records = count_at(json, "dropped_records", MAX_COUNT),
        .clock_unset = answer_at(json, "clock_set") == ANSWER_NO,
    };
    const cJSON *hub = cJSON_GetObjectItemCaseSensitive(json, "hub");
    status.network = (struct network_status){
        .is_hub = cJSON_IsObject(hub),
        .stations = count_at(hub, "stations", MAX_COUNT),
        .stations_in_trouble = count_at(hub, "stations_in_trouble", MAX_COUNT),
        .refused_records = count_at(hub, "refused_records", MAX_COUNT),
        .limited_records = count_at(hub, "limited_records", MAX_COUNT),
    };
    read_destinations(json, &status);
    const cJSON *rejected = cJSON_GetObjectItemCaseSensitive(json, "rejected");
    for (enum rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        status.rejected[reason] = count_at(rejected, rejection_names[reason], MAX_COUNT);
    }
    struct record record = read_origin(json, RECORD_STATUS);
    record.downlink = read_downlink(json);
    record.status = &status;
    reader->on_record(reader->context, &record);
}

static void take_delivery(const struct log_reader *reader, const cJSON *json)
{
    struct delivery_notice delivery = {
        .event = choice_at(json, "event", alert_event_names, ALERT_EVENT_COUNT),
        .is_delivered = text_is(json, "state", "delivered")};
    snprintf(delivery.route, sizeof delivery.route, "%s", json_member_text(json, "route"));
    snprintf(delivery.alert_id, sizeof delivery.alert_id, "%s", json_member_text(json, "alert_id"));
    snprintf(delivery.hex_id, sizeof delivery.hex_id, "%s", json_member_text(json, "hex_id"));
    struct record record = read_origin(json, RECORD_DELIVERY);
    record.delivery = &delivery;
    reader->on_record(reader->context, &record);
}

static void take_error(const struct log_reader *reader, const cJSON *json)
{
    struct record record = read_origin(json, RECORD_ERROR);
    record.error = text_at(json, "error");
    record.input = text_at(json, "input");
    record.line = (size_t)count_at(json, "line", UINT32_MAX);
    reader->on_record(reader->context, &record);
}

/* A type that a later release has added is passed over. */
static bool take_record(struct log_reader *reader, const cJSON *json, struct error *error)
{
    const double version = number_at(json, "format_version");
    if (isnan(version) || text_at(json, "type") == NULL) {
        return fail(error, "this JSON is not a record of rx406: it lacks type or format_version");
    }
    if (version != RECORD_FORMAT_VERSION) {
        return fail(error, "the record has format version %g, and this rx406 reads version %d",
                    version, RECORD_FORMAT_VERSION);
    }
    const bool is_alert = text_is(json, "type", "alert");
    if (text_is(json, "type", "frame") ||
        (is_alert &&
         !event_has_no_burst(choice_at(json, "event", alert_event_names, ALERT_EVENT_COUNT)))) {
        return take_burst(reader, json, is_alert, error);
    }
    if (text_is(json, "type", "message")) {
        return take_message(reader, json, error);
    }
    if (text_is(json, "type", "location")) {
        return take_location(reader, json, error);
    }
    if (text_is(json, "type", "bearing")) {
        return take_bearing(reader, json, error);
    }
    if (text_is(json, "type", "status")) {
        take_status(reader, json);
    } else if (text_is(json, "type", "fault")) {
        take_fault(reader, json);
    } else if (text_is(json, "type", "delivery")) {
        take_delivery(reader, json);
    } else if (text_is(json, "type", "error")) {
        take_error(reader, json);
    }
    return true;
}

/* A power cut can leave zeros where a record was. */
static size_t leading_blanks(const char *text, size_t length)
{
    size_t count = 0;
    while (count < length && (isspace((unsigned char)text[count]) || text[count] == '\0')) {
        count++;
    }
    return count;
}

bool log_reader_claims(const char *text, size_t length)
{
    const size_t blanks = leading_blanks(text, length);
    return blanks < length && text[blanks] == '{';
}

bool log_reader_execute(struct log_reader *reader, const char *text, size_t length,
                        struct error *error)
{
    const size_t blanks = leading_blanks(text, length);
    const char *end = NULL;
    cJSON *json = cJSON_ParseWithLengthOpts(text + blanks, length - blanks, &end, false);
    const size_t left = json != NULL ? (size_t)(text + length - end) : 0;
    const bool taken = json != NULL && leading_blanks(end, left) == left
                           ? take_record(reader, json, error)
                           : fail(error, "not one whole JSON record; a crash may have torn it");
    cJSON_Delete(json);
    return taken;
}

struct line_reader *log_lines_create(int descriptor)
{
    struct line_reader *lines = line_reader_create(descriptor, LOG_MAX_ALERT_BYTES);
    if (lines != NULL) {
        line_reader_limit_others(lines, "{\"type\":\"alert\"", LOG_MAX_LINE_BYTES);
    }
    return lines;
}
