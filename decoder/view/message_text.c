#include "decoder/view/message_text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *heading(const struct message *message)
{
    static const char *const headings[CATEGORY_COUNT] = {
        [CATEGORY_DISTRESS] = "DISTRESS",
        [CATEGORY_SELF_TEST] = "SELF-TEST",
        [CATEGORY_TEST] = "TEST",
        [CATEGORY_SYSTEM] = "SYSTEM",
        [CATEGORY_CANCELLATION] = "CANCELLATION",
    };
    if (message->origin == ORIGIN_ID && message->category == CATEGORY_DISTRESS) {
        return "BEACON ID"; /* an ID does not say that the beacon was switched on */
    }
    return headings[message->category];
}

void message_text_headline(struct buffer *buffer, const struct message *message)
{
    const char *type = beacon_type_names[message->beacon_type];
    if (type == NULL || message->beacon_type == BEACON_SYSTEM) {
        type = "Beacon";
    } else if (message->beacon_type == BEACON_SSAS) {
        type = "Ship security";
    }
    buffer_printf(buffer, "%s%s  %s  %s (%d)  %s", message->bch_failed ? "UNVERIFIED " : "",
                  heading(message), type,
                  message->country != NULL ? message->country : "Unknown country",
                  message->country_code, message->hex_id);
}

void message_text_label(struct buffer *buffer, const char *label)
{
    buffer_printf(buffer, "  %-10s ", label);
}

void message_text_line(struct buffer *buffer, const char *label, const char *format, ...)
{
    message_text_label(buffer, label);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
    buffer_putc(buffer, '\n');
}

/* Phrases with commas between them. */
struct list {
    struct buffer *buffer;
    size_t line_start;
    size_t start;
};

static struct list begin_list(struct buffer *buffer, const char *label)
{
    const size_t line_start = buffer->length;
    message_text_label(buffer, label);
    return (struct list){buffer, line_start, buffer->length};
}

/* An empty list leaves no line. */
static void end_list(const struct list *list)
{
    if (list->buffer->length == list->start) {
        buffer_truncate(list->buffer, list->line_start);
    } else {
        buffer_putc(list->buffer, '\n');
    }
}

__attribute__((format(printf, 2, 3))) static void add(const struct list *list, const char *format,
                                                      ...)
{
    if (list->buffer->length > list->start) {
        buffer_puts(list->buffer, ", ");
    }
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(list->buffer, format, arguments);
    va_end(arguments);
}

static void add_text(const struct list *list, const char *prefix, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        add(list, "%s%s", prefix, text);
    }
}

static void add_number(const struct list *list, const char *prefix, int number, const char *suffix)
{
    if (number != ABSENT) {
        add(list, "%s%d%s", prefix, number, suffix);
    }
}

void message_text_identity(struct buffer *buffer, const struct message *message)
{
    const struct identity *identity = &message->identity;
    const struct list list = {buffer, buffer->length, buffer->length};
    add_text(&list, "MMSI ", identity->mmsi);
    add_text(&list, "AIS ", identity->ais_mmsi);
    add_text(&list, "call sign ", identity->call_sign);
    add_text(&list, "aircraft ", identity->aircraft_registration);
    add_text(&list, "aircraft address ", identity->aircraft_address);
    if (identity->aircraft_country != NULL) {
        buffer_printf(buffer, " (%s)", identity->aircraft_country);
    }
    add_text(&list, "N-number ", identity->n_number);
    add_text(&list, "operator ", identity->aircraft_operator);
    add_number(&list, "operator's serial ", identity->operator_serial_number, "");
    add_text(&list, "beacon ", identity->beacon_number);
    add_number(&list, "TAC ", identity->tac, "");
    add_number(&list, "national RLS number ", identity->national_rls_number, "");
    add_number(&list, "serial ", identity->serial_number, "");
}

void position_text_degrees(struct buffer *buffer, struct place place)
{
    buffer_printf(buffer, "%.5f %c %.5f %c", fabs(place.latitude_deg),
                  place.latitude_deg < 0 ? 'S' : 'N', fabs(place.longitude_deg),
                  place.longitude_deg < 0 ? 'W' : 'E');
}

void position_text_both_ways(struct buffer *buffer, struct place place)
{
    position_text_degrees(buffer, place);
    buffer_puts(buffer, "  (");
    place_format_minutes(buffer, place);
    buffer_putc(buffer, ')');
}

void position_text_link(struct buffer *buffer, struct place place)
{
    buffer_printf(buffer, "https://www.openstreetmap.org/?mlat=%.5f&mlon=%.5f&zoom=12",
                  place.latitude_deg, place.longitude_deg);
}

static void write_position(struct buffer *buffer, const struct message *message)
{
    static const char *const reasons[] = {
        [POSITION_NOT_SENT] = "none in this message",
        [POSITION_NO_FIX] = "none: the beacon has no fix",
        [POSITION_NO_RECEIVER] = "none: the beacon cannot encode one",
        [POSITION_INVALID] = "none: the encoded position is impossible",
    };
    const struct position *position = &message->position;
    if (!message_has_position(message)) {
        if (message->origin != ORIGIN_ID) {
            message_text_line(buffer, "Position", "%s", reasons[position->status]);
        }
        return;
    }
    message_text_label(buffer, "Position");
    const struct place place = {position->latitude_deg, position->longitude_deg};
    position_text_both_ways(buffer, place);
    const bool in_km = position->uncertainty_m >= 1000;
    buffer_printf(buffer, "  %s+/- %.*f %s\n",
                  position->status == POSITION_COARSE ? "coarse, " : "",
                  in_km && position->uncertainty_m < 10000,
                  position->uncertainty_m / (in_km ? 1000 : 1), in_km ? "km" : "m");
    message_text_label(buffer, "Map");
    position_text_link(buffer, place);
    buffer_putc(buffer, '\n');
}

static void write_fix(struct buffer *buffer, const struct message *message)
{
    static const char *const fixes[] = {
        [GNSS_NO_FIX] = "no fix", [GNSS_2D] = "2D", [GNSS_3D] = "3D"};
    static const char *const sources[] = {[SOURCE_EXTERNAL] = "from an external device",
                                          [SOURCE_INTERNAL] = "from the beacon's own receiver"};
    static const char *const ages[] = {[FRESHNESS_OVER_60_S] = "over 60 s old",
                                       [FRESHNESS_2_TO_60_S] = "2 to 60 s old",
                                       [FRESHNESS_CURRENT] = "current"};
    const struct position *position = &message->position;
    const struct list list = begin_list(buffer, "Fix");
    if (message_has_position(message)) {
        add_text(&list, "", fixes[position->fix]);
        add_text(&list, "", sources[position->source]);
        add_text(&list, "", ages[position->freshness]);
        add_number(&list, "", position->age_min, " min old");
        const int time_s = position->time_of_day_s;
        if (time_s != ABSENT) {
            add(&list, "at %02d:%02d:%02d UTC", time_s / 3600, time_s / 60 % 60, time_s % 60);
        }
    }
    if (!isnan(position->altitude_m)) {
        add(&list, "altitude %.0f m", position->altitude_m);
    } else if (!isnan(position->altitude_min_m) && !isnan(position->altitude_max_m)) {
        add(&list, "altitude %.0f to %.0f m", position->altitude_min_m, position->altitude_max_m);
    } else if (!isnan(position->altitude_min_m)) {
        add(&list, "altitude over %.0f m", position->altitude_min_m);
    } else if (!isnan(position->altitude_max_m)) {
        add(&list, "altitude up to %.0f m", position->altitude_max_m);
    }
    end_list(&list);
}

static void write_state(struct buffer *buffer, const struct message *message)
{
    static const char *const homings[] = {
        [HOMING_NONE] = "no homing signal",
        [HOMING_121_5_MHZ] = "121.5 MHz homing",
        [HOMING_SART] = "9 GHz SART",
        [HOMING_OTHER] = "homing other than 121.5 MHz",
        [HOMING_NOT_121_5_MHZ] = "no 121.5 MHz homing",
        [HOMING_ACTIVE] = "has a homing signal",
    };
    static const char *const activations[] = {
        [ACTIVATION_MANUAL_ONLY] = "manual activation only",
        [ACTIVATION_MANUAL_OR_AUTOMATIC] = "manual or automatic activation",
        [ACTIVATION_MANUAL] = "activated by hand",
        [ACTIVATION_BY_BEACON] = "activated by its own sensor",
        [ACTIVATION_EXTERNAL] = "activated by external means",
    };
    static const char *const deactivations[] = {[DEACTIVATION_MANUAL] = "switched off by hand",
                                                [DEACTIVATION_EXTERNAL] =
                                                    "switched off by external means"};
    const struct list list = begin_list(buffer, "Beacon");
    add_text(&list, "", message->test_coded ? "test-coded" : NULL);
    add_text(&list, "", message->unprogrammed ? "unprogrammed" : NULL);
    add_text(&list, "", message->cancellation ? "cancels its alert" : NULL);
    add_text(&list, "", homings[message->homing]);
    add_text(&list, "", activations[message->activation]);
    add_text(&list, "", deactivations[message->deactivation]);
    add_number(&list, "on for ", message->elapsed_h, " h");
    if (message->battery_max_percent != ABSENT) {
        add(&list, "battery %d to %d %%", message->battery_min_percent,
            message->battery_max_percent);
    }
    end_list(&list);
}

static void write_return_link(struct buffer *buffer, const struct return_link *rls)
{
    if (rls->enabled != ANSWER_YES) {
        return;
    }
    const char *provider = rls_provider_names[rls->provider];
    const struct list list = begin_list(buffer, "RLS");
    add(&list, "%s", provider != NULL ? provider : "enabled");
    if (rls->type1_received == ANSWER_YES || rls->type2_received == ANSWER_YES ||
        rls->two_way_acknowledged == ANSWER_YES) {
        add(&list, "acknowledgement received");
    } else if (rls->type1_received == ANSWER_NO || rls->two_way_acknowledged == ANSWER_NO) {
        add(&list, "no acknowledgement yet");
    }
    end_list(&list);
}

/* The line holds its own doubts, so that they go with it when it is copied or read back. */
static void write_hex(struct buffer *buffer, const struct message *message)
{
    const bool needs_sync =
        message->generation == GENERATION_FGB && message->mode == MODE_SELF_TEST;
    const struct list list = begin_list(buffer, "Message");
    add(&list, "%s%s", needs_sync ? FGB_SELF_TEST_SYNC_HEX : "", message->hex);
    add_text(&list, "", !message->complete || message->tail_unverified ? "tail unverified" : NULL);
    add_text(&list, "", message->bch_computed ? "BCH computed" : NULL);
    add_text(&list, "", message->bch_failed ? "BCH failed" : NULL);
    add_text(&list, "", message->doubtful ? "correction doubtful" : NULL);
    add_text(&list, "", message->reception_doubtful == ANSWER_YES ? "reception doubtful" : NULL);
    end_list(&list);
}

/* Only for hex that somebody gave: a receiver's frame tells of its own corrections. */
static void write_checks(struct buffer *buffer, const struct message *message)
{
    if (!message->mode_known) {
        message_text_line(buffer, "Mode", "unknown: only the frame sync tells a self-test");
    }
    write_hex(buffer, message);
    const struct list list = begin_list(buffer, "BCH");
    if (message->bch_computed) {
        add(&list, "not given, so computed; the message above is complete");
    } else if (message->bch_failed) {
        add(&list, "FAILED");
    } else if (message->corrected_bits == 0) {
        add(&list, message->complete ? "valid" : "valid in the first field");
    }
    for (unsigned i = 0; i < message->corrected_bits; i++) {
        const char *lead = message->corrected_bits == 1 ? "corrected bit " : "corrected bits ";
        add_number(&list, i == 0 ? lead : "", message->changed_bits[i], "");
    }
    if (message->doubtful) {
        buffer_puts(buffer, " (doubtful)");
    }
    end_list(&list);
}

static void write_findings(struct buffer *buffer, const struct message *message,
                           enum severity severity)
{
    for (size_t i = 0; i < message->finding_count; i++) {
        if (message->findings[i].severity == severity) {
            message_text_line(buffer, severity == SEVERITY_ERROR ? "Error" : "Warning", "%s",
                              message->findings[i].text);
        }
    }
}

void message_text_details(struct buffer *buffer, const struct message *message)
{
    const struct list identity = begin_list(buffer, "Identity");
    message_text_identity(buffer, message);
    end_list(&identity);
    if (message->emergency != NULL) {
        message_text_line(buffer, "Emergency", "%s", message->emergency);
    }
    write_position(buffer, message);
    write_fix(buffer, message);
    write_state(buffer, message);
    write_return_link(buffer, &message->rls);
    if (message->generation == GENERATION_FGB) {
        message_text_line(buffer, "Protocol", "FGB: %s", message->protocol_name);
    } else {
        message_text_line(buffer, "Protocol", "SGB, 15 Hex ID %s", message->hex_id_15);
    }
    if (message->origin != ORIGIN_AIR) {
        message_text_line(buffer, "Checksum", "%s", message->hex_id_checksum);
    }
    if (message->origin == ORIGIN_HEX) {
        write_checks(buffer, message);
    }
    write_findings(buffer, message, SEVERITY_ERROR);
    write_findings(buffer, message, SEVERITY_WARNING);
}

/* The few longer runs push the rest of their line to the right, and so can be copied whole. */
enum { BITS_WIDTH = 24 };

void message_text_table(struct buffer *buffer, const struct message *message)
{
    int label_width = 0;
    for (size_t i = 0; i < message->row_count; i++) {
        const int width = (int)strlen(message->rows[i].label);
        label_width = width > label_width ? width : label_width;
    }
    buffer_printf(buffer, "  %-7s  %-*s  %-*s  %s\n", "Range", BITS_WIDTH, "Bits", label_width,
                  "Field", "Meaning");
    for (size_t i = 0; i < message->row_count; i++) {
        const struct row *row = &message->rows[i];
        char range[8] = "pad";
        if (row->first_bit != row->last_bit) {
            snprintf(range, sizeof range, "%u-%u", row->first_bit, row->last_bit);
        } else if (row->first_bit != 0) {
            snprintf(range, sizeof range, "%u", row->first_bit);
        }
        char bits[ROW_BITS_SIZE];
        message_row_bits(message, row, bits);
        buffer_printf(buffer, "  %-7s  %-*s  %-*s  %s\n", range, BITS_WIDTH, bits, label_width,
                      row->label, row->meaning);
    }
}
