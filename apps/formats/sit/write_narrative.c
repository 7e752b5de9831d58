/* SIT 185: A.002 Table C.3, and message fields 45 to 63. */
#include "apps/formats/sit/write_parts.h"

#include "apps/formats/location_text.h"
#include "apps/formats/sit/writer.h"
#include "decoder/bits.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A.002 withholds what an invalid message says. A lesser fault gets only the warning in item 15,
 * since it should not hide a position. Nor should a beacon that was never programmed. */
static bool is_valid(const struct message *message)
{
    return !message->bch_failed && (message->country != NULL || message->unprogrammed) &&
           message->protocol != PROTOCOL_UNKNOWN;
}

/* What the alert can say of such a message. */
static void withhold(struct message *message)
{
    if (message->generation == GENERATION_FGB) {
        bits_to_hex(message->bits, 26, 85, message->hex_id); /* MF 57: no bits defaulted */
    }
    message->position.status = POSITION_NOT_SENT;
    message->position.source = SOURCE_UNKNOWN;
    message->emergency = NULL;
    message->homing = HOMING_UNKNOWN;
    message->activation = ACTIVATION_UNKNOWN;
    message->identity.beacon_number[0] = '\0';
    message->rls.enabled = ANSWER_UNKNOWN;
    message->beacon_type = BEACON_UNKNOWN;
    message->cancellation = false;
}

/* Levels alone give no position. */
static bool is_located(const struct sit_alert *alert)
{
    return location_has_place(alert->location) && alert->location->method != LOCATION_BY_LEVELS;
}

static const char *alert_status(const struct sit_alert *alert)
{
    if (alert->message->cancellation) {
        return "USER CANCELLATION ALERT";
    }
    const bool has_position = message_has_position(alert->message);
    if (!has_position && !is_located(alert)) {
        return "INITIAL ALERT (UNLOCATED)";
    }
    if (alert->event == ALERT_CONFLICT ||
        location_agreement(alert->location, alert->message).agrees == ANSWER_NO) {
        return "POSITION CONFLICT ALERT";
    }
    const bool update = alert->event == ALERT_FINER_POSITION || alert->event == ALERT_MOVED ||
                        alert->event == ALERT_RELOCATED ||
                        (has_position && event_is_of_location(alert->event));
    return update ? "POSITION UPDATE ALERT" : "INITIAL LOCATED ALERT";
}

static void write_heading(struct buffer *out, const struct sit_alert *alert)
{
    static const char *const marks[CATEGORY_COUNT] = {[CATEGORY_SELF_TEST] = "SELF-TEST",
                                                      [CATEGORY_TEST] = "TEST",
                                                      [CATEGORY_SYSTEM] = "SYSTEM TEST"};
    const struct message *message = alert->message;
    const char *mark = marks[message->category];
    const char *type = mark == NULL ? "DISTRESS" : "";
    if (message->beacon_type == BEACON_SSAS) {
        type = "SHIP SECURITY";
    } else if (message->beacon_type == BEACON_ELT_DT) {
        type = "DISTRESS TRACKING";
    }
    write_paragraph(out, 1, "%s %s COSPAS-SARSAT %s", or_else(mark, ""), type, alert_status(alert));
    write_paragraph(out, 2, "MSG NO %05lu RX406 REF NO %s", message_number(alert->number),
                    message->hex_id_15);
}

static bool is_heard(const struct sit_alert *alert)
{
    return alert->frame != NULL || alert->location != NULL;
}

static void write_detection(struct buffer *out, const struct sit_alert *alert)
{
    write_paragraph(out, 3, "DETECTED AT %s BY %s",
                    format_date(alert->time_s, alert->message->generation).text,
                    is_heard(alert) ? "RX406" : "NIL");
    if (alert->frame != NULL && alert->frame->frequency_hz > 0 &&
        alert->frame->frequency_hz < 1e10) {
        write_paragraph(out, 4, "DETECTION FREQUENCY %.4f MHZ", alert->frame->frequency_hz / 1e6);
    } else {
        write_paragraph(out, 4, "DETECTION FREQUENCY 406 MHZ");
    }
}

enum { PLACE_SIZE = 64 };
struct written_place {
    char text[PLACE_SIZE];
};

/* MF 54: minutes have two decimals in an encoded position, and one in any other. */
static struct written_place format_place(struct place place, int decimals)
{
    const double scale = pow(10, decimals);
    const double north_min = round(fabs(place.latitude_deg) * 60 * scale) / scale;
    const double east_min = round(fabs(place.longitude_deg) * 60 * scale) / scale;
    struct written_place written;
    snprintf(written.text, sizeof written.text, "%02.0f %0*.*f %c %03.0f %0*.*f %c",
             floor(north_min / 60), 3 + decimals, decimals, fmod(north_min, 60),
             place.latitude_deg < 0 ? 'S' : 'N', floor(east_min / 60), 3 + decimals, decimals,
             fmod(east_min, 60), place.longitude_deg < 0 ? 'W' : 'E');
    return written;
}

static double radius_nm(const struct location *location)
{
    return ceil(location->uncertainty_m / METRES_PER_NAUTICAL_MILE);
}

/* MF 54d is for a position from differences of arrival, so one from the ground is only in item 15.
 */
static void write_doa(struct buffer *out, const struct location *location)
{
    enum { WIDEST_NM = 150 };
    if (!location_has_place(location) || location->method != LOCATION_BY_SATELLITE) {
        write_paragraph(out, 0, "DOA - NIL");
        return;
    }
    write_paragraph(
        out, 0, "DOA - %s EXPECTED ACCURACY %s%03.0f NMS", format_place(location->place, 1).text,
        radius_nm(location) > WIDEST_NM ? "OVER " : "", fmin(radius_nm(location), WIDEST_NM));
}

static void write_computed(struct buffer *out, const struct sit_alert *alert)
{
    const struct location *location = alert->location;
    struct buffer text = {0};
    location_text_summary(&text, location, alert->message);
    char plain[2 * PARAGRAPH_SIZE];
    make_plain(plain, sizeof plain, buffer_text(&text));
    buffer_free(&text);
    for (char *sentence = plain, *end = plain; end != NULL;
         sentence = end != NULL ? end + 2 : NULL) {
        end = strstr(sentence, ". ");
        write_paragraph(out, 0, "%.*s", end != NULL ? (int)(end - sentence) : PARAGRAPH_SIZE,
                        sentence);
    }
    if (location_has_place(location)) {
        write_paragraph(out, 0, "%s %s WITHIN %03.0f NMS",
                        is_located(alert) ? "COMPUTED BY RX406 AT" : "AREA AROUND",
                        format_place(location->place, 1).text, radius_nm(location));
    }
}

static void write_positions(struct buffer *out, const struct sit_alert *alert)
{
    const struct message *message = alert->message;
    static const char *const ages[] = {
        [FRESHNESS_UNKNOWN] = "4 HOURS",
        [FRESHNESS_OVER_60_S] = "1 MINUTE TO 4 HOURS",
        [FRESHNESS_2_TO_60_S] = "2 - 60 SECONDS",
        [FRESHNESS_CURRENT] = "0 - 2 SECONDS",
    };
    static const char *const sources[] = {[SOURCE_UNKNOWN] = "NIL",
                                          [SOURCE_EXTERNAL] = "EXTERNAL DEVICE",
                                          [SOURCE_INTERNAL] = "INTERNAL DEVICE"};
    const struct position *position = &message->position;
    write_paragraph(out, 8, "POSITIONS");
    write_paragraph(out, 0, "CONFIRMED - NIL");
    write_paragraph(out, 0, "DOPPLER A - NIL");
    write_paragraph(out, 0, "DOPPLER B - NIL");
    write_doa(out, alert->location);
    if (message_has_position(message)) {
        write_paragraph(out, 0, "ENCODED - %s", format_place(message_place(message), 2).text);
        if (message->generation == GENERATION_FGB) {
            write_paragraph(out, 0, "UPDATE TIME WITHIN %s OF DETECTION TIME",
                            ages[position->freshness]);
        }
    } else {
        write_paragraph(out, 0, "ENCODED - NIL");
    }
    write_paragraph(out, 9, "ENCODED POSITION PROVIDED BY %s", sources[position->source]);
    write_paragraph(out, 10, "NEXT PASS/EXPECTED DATA TIMES NIL");
}

static void write_beacon(struct buffer *out, const struct message *message)
{
    static const char *const homings[] = {
        [HOMING_UNKNOWN] = "NIL",         [HOMING_NONE] = "NIL",
        [HOMING_121_5_MHZ] = "121.5 MHZ", [HOMING_SART] = "MARITIME",
        [HOMING_OTHER] = "OTHER",         [HOMING_NOT_121_5_MHZ] = "OTHER (NOT 121.5 MHZ) OR NIL",
        [HOMING_ACTIVE] = "YES",
    };
    static const char *const activations[] = {
        [ACTIVATION_UNKNOWN] = "NIL",
        [ACTIVATION_MANUAL_ONLY] = "MANUAL",
        [ACTIVATION_MANUAL_OR_AUTOMATIC] = "AUTOMATIC OR MANUAL",
        [ACTIVATION_MANUAL] = "MANUAL ACTIVATION",
        [ACTIVATION_BY_BEACON] = "AUTOMATIC BY BEACON",
        [ACTIVATION_EXTERNAL] = "AUTOMATIC BY EXTERNAL MEANS (AVIONICS)",
    };
    const char *id = message->hex_id;
    const char *gap = strlen(id) > 15 ? " " : "";
    if (message->homing == HOMING_NOT_121_5_MHZ) {
        write_paragraph(out, 11, "HEX ID %s", id);
        write_paragraph(out, 0, "HOMING SIGNAL %s", homings[message->homing]);
    } else {
        write_paragraph(out, 11, "HEX ID %.12s%s%s HOMING SIGNAL %s", id, gap, id + 12,
                        homings[message->homing]);
    }
    write_paragraph(out, 12, "ACTIVATION TYPE %s",
                    message->beacon_type == BEACON_SSAS ? "MANUAL"
                                                        : activations[message->activation]);
    const char *number = message->identity.beacon_number;
    write_paragraph(out, 13, "BEACON NUMBER ON AIRCRAFT OR VESSEL %s",
                    number[0] != '\0' ? number : "NIL");
}

static void write_station(struct buffer *out, const char *station)
{
    enum { NAME_LENGTH = 56 };
    char name[NAME_LENGTH + 1];
    make_plain(name, sizeof name, station);
    /* A name must not pass for a label, or for the end of the alert. */
    const bool confusing = strstr(name, "MESSAGE") != NULL || strstr(name, "HEX") != NULL;
    for (char *space = name; confusing && (space = strchr(space, ' ')) != NULL;) {
        *space = '-';
    }
    write_paragraph(out, 0, "STATION %s", name);
}

static void write_reception(struct buffer *out, const struct sit_alert *alert,
                            const struct sit_options *options)
{
    if (!is_heard(alert)) {
        write_paragraph(out, 0, "DECODED BY RX406 FROM HEX THAT IT WAS GIVEN. NOT A DETECTION");
    } else {
        write_paragraph(out, 0, "HEARD BY AN RX406 RECEIVER, NOT BY THE COSPAS-SARSAT SYSTEM");
    }
    if (options->station != NULL) {
        write_station(out, options->station);
    }
    if (options->facility != 0) {
        write_paragraph(out, 0, "FACILITY %04u", options->facility);
    }
    if (alert->bursts > 1) {
        write_paragraph(out, 0, "%lu BURSTS HEARD, THE FIRST AT %s", alert->bursts,
                        format_date(alert->first_time_s, alert->message->generation).text);
    }
}

static void write_operational(struct buffer *out, const struct sit_alert *alert,
                              const struct sit_options *options, bool valid)
{
    const struct message *message = alert->message;
    write_paragraph(out, 15, "OPERATIONAL INFORMATION");
    if (!valid || message_has_errors(message)) {
        write_paragraph(out, 0, "DATA DECODED FROM THE BEACON MESSAGE IS NOT RELIABLE");
    }
    if (message->bch_failed) {
        write_paragraph(out, 0, REMARK_BCH_FAILED);
    }
    if (message->doubtful && message->corrected_bits > 0) {
        write_paragraph(out, 0, "THE CORRECTION OF %u BITS IS DOUBTFUL", message->corrected_bits);
    } else if (message->doubtful) {
        write_paragraph(out, 0, REMARK_CORRECTION_DOUBTFUL);
    }
    if (alert->frame != NULL && frame_is_doubtful(alert->frame)) {
        write_paragraph(out, 0,
                        REMARK_RECEPTION_DOUBTFUL ": ABOUT 1 CHANCE IN %.0f THAT THE IDENTITY OR "
                                                  "POSITION IS WRONG",
                        frame_odds_against_error(alert->frame));
    } else if (message->reception_doubtful == ANSWER_YES) {
        write_paragraph(out, 0, REMARK_RECEPTION_DOUBTFUL);
    }
    if (valid && message->unprogrammed) {
        write_paragraph(out, 0, "THE IDENTITY OR COUNTRY OF THE BEACON IS NOT PROGRAMMED");
    }
    if (message->cancellation_unverified) {
        write_paragraph(out, 0, "THE MESSAGE MAY BE A CANCELLATION, BUT IS NOT VERIFIED");
    }
    if (message->tail_unverified) {
        write_paragraph(out, 0, REMARK_TAIL_UNVERIFIED);
    }
    if (message->cancellation) {
        write_paragraph(out, 0, "THE BEACON HAS SENT A CANCELLATION");
    } else if (message_has_position(message)) {
        if (alert->event == ALERT_CONFLICT) {
            write_paragraph(out, 0,
                            "POSITION CONFLICT BASED ON DISTANCE SEPARATION OF AT LEAST 20 KM");
        } else if (alert->event == ALERT_FINER_POSITION || alert->event == ALERT_MOVED) {
            write_paragraph(out, 0,
                            "POSITION UPDATE BASED ON DISTANCE SEPARATION OF 3 TO 20 KM OR FIRST "
                            "REFINED ENCODED POSITION");
        }
        if (message->beacon_type == BEACON_ELT_DT) {
            write_paragraph(out, 0, "ELT(DT) POSITION DOES NOT REFERENCE ANY PREVIOUS POSITION");
        }
    }
    if (alert->location != NULL) {
        write_computed(out, alert);
    }
    write_reception(out, alert, options);
}

static void write_acknowledgement(struct buffer *out, int type, enum answer accepted,
                                  enum answer received)
{
    if (accepted == ANSWER_YES || received == ANSWER_YES) {
        write_paragraph(out, 0, "RLM TYPE-%d %s (%s ACKNOWLEDGEMENT)", type,
                        received == ANSWER_YES ? "RECEIVED" : "CAPABLE",
                        type == 1 ? "AUTOMATIC" : "MANUAL");
    }
}

static void write_remarks(struct buffer *out, const struct message *message)
{
    static const char *const marks[CATEGORY_COUNT] = {
        [CATEGORY_SELF_TEST] = "THIS IS A SELF-TEST TRANSMISSION",
        [CATEGORY_TEST] = "THIS BEACON IS TEST CODED",
        [CATEGORY_SYSTEM] = "THIS IS A SYSTEM BEACON",
    };
    const bool plain_id = message->origin == ORIGIN_ID && marks[message->category] == NULL &&
                          message->beacon_type != BEACON_SSAS && message->rls.enabled != ANSWER_YES;
    write_paragraph(out, 16, plain_id ? "REMARKS NIL" : "REMARKS");
    if (marks[message->category] != NULL) {
        write_paragraph(out, 0, "%s. NOT A REAL ALERT.", marks[message->category]);
    } else if (message->beacon_type == BEACON_SSAS) {
        write_paragraph(out, 0, "THIS IS A SHIP SECURITY ALERT.");
        write_paragraph(out, 0, "PROCESS THIS ALERT ACCORDING TO RELEVANT SECURITY REQUIREMENTS.");
    }
    const struct return_link *rls = &message->rls;
    if (rls->enabled == ANSWER_YES) {
        write_paragraph(out, 0, "THIS BEACON HAS %s RETURN LINK CAPABILITY",
                        or_else(rls_provider_names[rls->provider], ""));
        write_acknowledgement(out, 1, rls->type1_accepted, rls->type1_received);
        write_acknowledgement(out, 2, rls->type2_accepted, rls->type2_received);
    }
    if (message->origin != ORIGIN_ID) {
        char hex[MESSAGE_HEX_SIZE];
        format_message(hex, message, message->mode_known);
        write_paragraph(out, 0, "BEACON MESSAGE %s", hex);
    }
}

void sit_write_185(struct buffer *out, const struct sit_alert *alert,
                   const struct sit_options *options)
{
    struct message message = *alert->message;
    struct sit_alert told = *alert;
    told.message = &message;
    const bool valid = is_valid(&message);
    if (!valid) {
        withhold(&message);
    }
    write_heading(out, &told);
    write_detection(out, &told);
    if (valid) {
        write_country(out, &message);
        write_user_class(out, &message);
    } else {
        write_paragraph(out, 5, "COUNTRY OF BEACON REGISTRATION NIL");
        write_paragraph(out, 6, "USER CLASS NIL");
    }
    write_paragraph(out, 7, "EMERGENCY CODE %s", or_else(message.emergency, "NIL"));
    write_positions(out, &told);
    write_beacon(out, &message);
    if (valid) {
        write_encoded_information(out, &message, alert->time_s);
    } else {
        write_paragraph(out, 14, "OTHER ENCODED INFORMATION NIL");
    }
    write_operational(out, &told, options, valid);
    write_remarks(out, &message);
    buffer_puts(out, "END OF MESSAGE\r\n");
}
