/* SIT 185, item 14: whatever else the beacon says (A.002 MF 60). */
#include "apps/formats/sit/write_parts.h"

#include "util/utc.h"

#include <math.h>

#define METRES_PER_FOOT 0.3048

static void write_numbers(struct buffer *out, const struct message *message)
{
    const struct identity *identity = &message->identity;
    if (message->generation == GENERATION_FGB && identity->tac != ABSENT) {
        write_paragraph(out, 0, "TAC %04d", identity->tac);
    }
    if (message->generation == GENERATION_FGB && identity->mmsi[0] != '\0') {
        write_paragraph(out, 0, "MMSI %s", identity->mmsi);
    }
    if (identity->national_rls_number != ABSENT) {
        write_paragraph(out, 0, "NATIONAL RLS NUMBER %d", identity->national_rls_number);
    }
    if (identity->aircraft_address[0] != '\0') {
        write_paragraph(out, 0, "AIRCRAFT 24-BIT ADDRESS ASSIGNED TO %s",
                        or_else(identity->aircraft_country, "UNKNOWN"));
    }
}

static void write_uncertainty(struct buffer *out, const struct message *message)
{
    const double arcsec = message->position.uncertainty_arcsec;
    if (message->generation == GENERATION_SGB) {
        write_paragraph(out, 0, "ENCODED POSITION UNCERTAINTY PLUS-MINUS %.1f METRES",
                        message->position.uncertainty_m);
    } else {
        write_paragraph(out, 0,
                        "ENCODED POSITION UNCERTAINTY PLUS-MINUS %.0f %s OF LATITUDE AND LONGITUDE",
                        arcsec >= 60 ? arcsec / 60 : arcsec, arcsec >= 60 ? "MINUTES" : "SECONDS");
    }
}

static double hundreds_of_feet(double metres)
{
    return 100 * round(metres / METRES_PER_FOOT / 100);
}

static void write_altitude(struct buffer *out, const struct message *message)
{
#define ALTITUDE "ALTITUDE OF ENCODED LOCATION: "
    const double exact_m = message->position.altitude_m;
    const double low_m = message->position.altitude_min_m;
    const double high_m = message->position.altitude_max_m;
    if (!isnan(exact_m)) {
        write_paragraph(out, 0, ALTITUDE "%.0f METRES (%.0f FEET)", exact_m,
                        exact_m / METRES_PER_FOOT);
    } else if (!isnan(low_m) && !isnan(high_m)) {
        write_paragraph(out, 0, ALTITUDE "BETWEEN %.0f AND %.0f METRES", low_m, high_m);
        write_paragraph(out, 0, "(BETWEEN %.0f AND %.0f FEET)", hundreds_of_feet(low_m),
                        hundreds_of_feet(high_m));
    } else if (!isnan(high_m)) {
        write_paragraph(out, 0, ALTITUDE "LESS THAN %.0f METRES (%.0f FEET)", high_m,
                        hundreds_of_feet(high_m));
    } else if (!isnan(low_m)) {
        write_paragraph(out, 0, ALTITUDE "GREATER THAN %.0f METRES (%.0f FEET)", low_m,
                        hundreds_of_feet(low_m));
    } else if (message->protocol == PROTOCOL_ELT_DT_LOCATION) {
        write_paragraph(out, 0, ALTITUDE "NOT AVAILABLE");
    }
}

/* The beacon gives only the time of day, of a fix that is less than a day old. */
static void write_fix_time(struct buffer *out, int time_of_day_s, double heard_s)
{
    const double clock_slack_s = 300; /* the station's clock may be behind */
    if (isnan(heard_s)) {
        write_paragraph(out, 0, "TIME OF ENCODED POSITION UPDATE: %02d%02d%02d UTC",
                        time_of_day_s / 3600, time_of_day_s / 60 % 60, time_of_day_s % 60);
        return;
    }
    const double day = floor((heard_s + clock_slack_s - time_of_day_s) / SECONDS_PER_DAY);
    write_paragraph(out, 0, "TIME OF ENCODED POSITION UPDATE: %s",
                    format_date(day * SECONDS_PER_DAY + time_of_day_s, GENERATION_SGB).text);
}

static void write_position_details(struct buffer *out, const struct message *message,
                                   double heard_s)
{
    const struct position *position = &message->position;
    if (position->status == POSITION_NO_RECEIVER) {
        write_paragraph(out, 0, "BEACON DOES NOT HAVE ENCODED POSITION CAPABILITY");
    }
    if (!message_has_position(message)) {
        return;
    }
    write_uncertainty(out, message);
    if (position->time_of_day_s != ABSENT) {
        write_fix_time(out, position->time_of_day_s, heard_s);
    }
    if (position->age_min != ABSENT) {
        write_paragraph(out, 0, "TIME SINCE ENCODED LOCATION GENERATED: %d MINUTES",
                        position->age_min);
    }
    write_altitude(out, message);
}

static void write_state(struct buffer *out, const struct message *message)
{
    static const char *const triggers[] = {
        [ACTIVATION_MANUAL] = "CREW (MANUAL)",
        [ACTIVATION_BY_BEACON] = "G-SWITCH/PROBABLE CRASH (AUTOMATIC)",
        [ACTIVATION_EXTERNAL] = "AVIONIC (AUTOMATIC)",
    };
    if (message->elapsed_h != ABSENT) {
        write_paragraph(out, 0, "ELAPSED TIME SINCE ACTIVATION: %d MINUTES (IN WHOLE HOURS)",
                        60 * message->elapsed_h);
    }
    if (message->protocol == PROTOCOL_SGB && message->beacon_type == BEACON_ELT_DT &&
        triggers[message->activation] != NULL) {
        write_paragraph(out, 0, "BEACON ACTIVATED BY %s", triggers[message->activation]);
    }
    if (message->deactivation != DEACTIVATION_UNKNOWN) {
        write_paragraph(out, 0, "BEACON DEACTIVATED BY %s",
                        message->deactivation == DEACTIVATION_MANUAL
                            ? "USER (MANUAL)"
                            : "EXTERNAL MEANS (AUTOMATIC)");
    }
    if (message->battery_max_percent != ABSENT) {
        write_paragraph(out, 0, "REMAINING BATTERY CAPACITY: BETWEEN %d PERCENT AND %d PERCENT",
                        message->battery_min_percent, message->battery_max_percent);
    }
}

void write_encoded_information(struct buffer *out, const struct message *message, double heard_s)
{
    const size_t start = out->length;
    write_paragraph(out, 14, "OTHER ENCODED INFORMATION");
    const size_t after_heading = out->length;
    write_numbers(out, message);
    write_position_details(out, message, heard_s);
    write_state(out, message);
    if (out->length == after_heading) {
        buffer_truncate(out, start);
        write_paragraph(out, 14, "OTHER ENCODED INFORMATION NIL");
    }
}
