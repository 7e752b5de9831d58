/* The rotating fields: T.018 section 3.3. */
#include "decoder/sgb/sgb.h"

#include <math.h>

enum {
    OBJECTIVE_FIELD = 0,
    IN_FLIGHT_FIELD = 1,
    RLS_FIELD = 2,
    NATIONAL_FIELD = 3,
    TWO_WAY_FIELD = 4,
    SECONDS_PER_DAY = 86400,
};

static void decode_elapsed(struct decoding *d)
{
    d->message->elapsed_h = (int)d->raw;
    explain(d, "%d hour%s%s", (int)d->raw, d->raw == 1 ? "" : "s",
            d->raw == ONES(d->width) ? " or more" : "");
}

static void decode_position_age(struct decoding *d)
{
    d->message->position.age_min = (int)d->raw;
    explain(d, "%d minute%s%s", (int)d->raw, d->raw == 1 ? "" : "s",
            d->raw + 1 == ONES(d->width) ? " or more" : "");
}

static void decode_position_time(struct decoding *d)
{
    const int seconds = (int)d->raw;
    if (seconds >= SECONDS_PER_DAY) {
        explain(d, "%d s, out of range", seconds);
        FLAG_ERROR(d, FINDING_OUT_OF_RANGE, "%d seconds is not a time of day", seconds);
        return;
    }
    d->message->position.time_of_day_s = seconds;
    explain(d, "%02d:%02d:%02d UTC", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

static void decode_altitude(struct decoding *d)
{
    const int altitude_m = ALTITUDE_STEP_M * (int)d->raw + ALTITUDE_LOWEST_M;
    const bool highest = d->raw + 1 == ONES(d->width);
    d->message->position.altitude_m = altitude_m;
    explain(d, "%d m%s%s", altitude_m, d->raw == 0 ? " or less" : "", highest ? " or more" : "");
}

static uint64_t encode_altitude(struct decoding *d)
{
    const struct named_value *value = optional_value(d);
    if (value == NULL || isnan(value->number)) {
        return ONES(d->width);
    }
    const double held_m = fmin(fmax(value->number, ALTITUDE_LOWEST_M), ALTITUDE_HIGHEST_M);
    return (uint64_t)lround((held_m - ALTITUDE_LOWEST_M) / ALTITUDE_STEP_M);
}

static void decode_dop(struct decoding *d)
{
    static const char *const bands[] = {
        "<=1",          ">1 and <=2",   ">2 and <=3",   ">3 and <=4",   ">4 and <=5",
        ">5 and <=6",   ">6 and <=7",   ">7 and <=8",   ">8 and <=10",  ">10 and <=12",
        ">12 and <=15", ">15 and <=20", ">20 and <=30", ">30 and <=50", ">50",
    };
    set_text(d, bands[d->raw]);
    explain(d, "DOP %s", bands[d->raw]);
}

/* Band n runs from bounds[n] to bounds[n + 1]. Only the two-bit field has thirds. */
static void decode_battery(struct decoding *d)
{
    static const int steps_percent[] = {0, 5, 10, 25, 50, 75, 100};
    static const int thirds_percent[] = {0, 33, 66, 100};
    const int *bounds_percent = d->width == 2 ? thirds_percent : steps_percent;
    struct message *message = d->message;
    if (bounds_percent[d->raw] == 100) {
        explain_code(d, NULL);
        return;
    }
    message->battery_min_percent = bounds_percent[d->raw];
    message->battery_max_percent = bounds_percent[d->raw + 1];
    explain(d, "%d to %d %%", message->battery_min_percent, message->battery_max_percent);
}

#define GNSS_STATUS                                                                                \
    "GNSS status",                                                                                 \
        .encode = encode_gnss_status,                                                              \
        SETS(position.fix, {"No fix", GNSS_NO_FIX}, {"2D fix", GNSS_2D}, {"3D fix", GNSS_3D})

static uint64_t encode_gnss_status(struct decoding *d)
{
    enum { NO_FIX, FIX_2D, FIX_3D };
    const uint64_t fix = is_given(d, "altitude_m") ? FIX_3D : FIX_2D;
    return search_codes(d, is_given(d, "latitude") ? fix : NO_FIX);
}

static void decode_feedback(struct decoding *d)
{
    struct return_link *rls = &d->message->rls;
    rls->type1_received = (d->raw & 2U) != 0 ? ANSWER_YES : ANSWER_NO;
    rls->type2_received = (d->raw & 1U) != 0 ? ANSWER_YES : ANSWER_NO;
    if (d->raw != 0 && rls->provider != PROVIDER_GALILEO) {
        FLAG_WARNING(d, FINDING_SPARE_BITS,
                     "reserved unless the provider is Galileo, and should be 00");
    } else if (rls->type2_received == ANSWER_YES) {
        FLAG_WARNING(d, FINDING_SPARE_CODE, "feedback on type 2 is reserved for future use");
    }
}

static void decode_return_link_message(struct decoding *d)
{
    const struct return_link *rls = &d->message->rls;
    decode_opaque(d);
    if (d->raw != 0 && rls->type1_received == ANSWER_NO && rls->type2_received == ANSWER_NO) {
        FLAG_WARNING(d, FINDING_SPARE_BITS, "should be all 0 until an acknowledgement is received");
    }
}

/* Table 3.3 */
static const struct field objective[] = {
    {159, 164, "Time since activation", decode_elapsed, FROM("elapsed_h", encode_optional_number)},
    {165, 175, "Age of the position", decode_position_age, OPTIONAL(11),
     FROM("position_age_min", encode_optional_number)},
    {176, 185, "Altitude", decode_altitude, OPTIONAL(10), FROM("altitude_m", encode_altitude)},
    {186, 189, "HDOP", decode_dop, .key = "hdop", OPTIONAL(4)},
    {190, 193, "VDOP", decode_dop, .key = "vdop", OPTIONAL(4)},
    {194, 195, ACTIVATION},
    {196, 198, "Battery remaining", decode_battery, OPTIONAL(3)},
    {199, 200, GNSS_STATUS},
    {201, 202, "Spare", decode_spare, .fixed = 0},
    {0},
};

/* Table 3.4 */
static const struct field in_flight[] = {
    {159, 175, "Time of the position", decode_position_time, OPTIONAL(17),
     FROM("position_time_of_day_s", encode_optional_number)},
    {176, 185, "Altitude", decode_altitude, OPTIONAL(10), FROM("altitude_m", encode_altitude)},
    {186, 189, "Triggering event",
     SETS(activation, [1] = {"Manual, by the crew", ACTIVATION_MANUAL},
          [4] = {"G-switch or deformation", ACTIVATION_BY_BEACON},
          [8] = {"Automatic, from the avionics or a triggering system", ACTIVATION_EXTERNAL})},
    {190, 191, GNSS_STATUS},
    {192, 193, "Battery remaining", decode_battery, OPTIONAL(2)},
    {194, 202, "Spare", decode_spare, .fixed = 0},
    {0},
};

/* Table 3.5 */
static const struct field return_link[] = {
    {159, 160, "Unassigned", decode_spare, .fixed = 0},
    {161, 162, RLS_REQUESTS},
    {163, 166, "Reserved", decode_spare, .fixed = 0},
    {167, 169, PROVIDER("RLS provider")},
    {170, 171, "Acknowledgements received", decode_feedback,
     .meanings = {"None yet", "Type 2 (manual)", "Type 1 (automatic)", "Type 1 and type 2"}},
    {172, 191, "Return link message", decode_return_link_message, .key = "return_link_message"},
    {192, 202, "Unassigned", decode_spare, .fixed = 0},
    {0},
};

/* Table 3.6 */
static const struct field national[] = {
    {159, 202, "National use", decode_opaque, .key = "national_use"},
    {0},
};

/* Table 3.7 */
static const struct field two_way[] = {
    {159, 161, PROVIDER("Two-way provider")},
    {162, 166, "Message database version", decode_number, .key = "two_way_version"},
    {167, 167, ACKNOWLEDGEMENT("Two-way acknowledgement", rls.two_way_acknowledged)},
    {168, 169, "Spare", decode_spare, .fixed = 0},
    {170, 176, "Question A", decode_number, .key = "question_a"},
    {177, 180, "Answer A", decode_number, .key = "answer_a"},
    {181, 187, "Question B", decode_number, .key = "question_b"},
    {188, 191, "Answer B", decode_number, .key = "answer_b"},
    {192, 198, "Question C", decode_number, .key = "question_c"},
    {199, 202, "Answer C", decode_number, .key = "answer_c"},
    {0},
};

/* Table 3.8 */
static const struct field spare[] = {
    {159, 202, "Rotating field data", decode_opaque, .key = "rotating_field_data"},
    {0},
};

/* Table 3.9 */
static const struct field cancellation[] = {
    {159, 200, "Fixed", decode_cancellation_part, .fixed = ONES(42)},
    {201, 202, "Deactivation",
     SETS(deactivation, [1] = {"Automatic, by external means", DEACTIVATION_EXTERNAL},
          [2] = {"Manual, by the user", DEACTIVATION_MANUAL})},
    {0},
};

static const struct {
    const char *name;
    const struct field *layout;
} types[16] = {
    [OBJECTIVE_FIELD] = {"C/S G.008 objective requirements", objective},
    [IN_FLIGHT_FIELD] = {"ELT(DT) in-flight emergency", in_flight},
    [RLS_FIELD] = {"RLS acknowledgement", return_link},
    [NATIONAL_FIELD] = {"National use", national},
    [TWO_WAY_FIELD] = {"RLS two-way communication", two_way},
    [SGB_CANCELLATION_FIELD] = {"Cancellation", cancellation},
};

/* Table 3.10 gives way to national rules, so a breach is only a warning. */
static void decode_type(struct decoding *d)
{
    struct message *message = d->message;
    const int type = (int)d->raw;
    const bool elt_dt = message->beacon_type == BEACON_ELT_DT;
    message->rotating_field = type;
    explain(d, "#%d, %s", type, types[type].name != NULL ? types[type].name : "spare");
    if (types[type].name == NULL) {
        FLAG_WARNING(d, FINDING_SPARE_CODE, "rotating field #%d is reserved for future use", type);
    } else if (type == IN_FLIGHT_FIELD && !elt_dt && message->beacon_type != BEACON_SYSTEM) {
        FLAG_WARNING(d, FINDING_FORBIDDEN_COMBINATION, "rotating field #1 is only for an ELT(DT)");
    } else if ((type == RLS_FIELD || type == TWO_WAY_FIELD) && message->rls.enabled == ANSWER_NO) {
        FLAG_WARNING(d, FINDING_FORBIDDEN_COMBINATION,
                     "rotating field #%d is for RLS, which bit 42 says is off", type);
    }
}

static uint64_t encode_type(struct decoding *d)
{
    if (description_says(d->encoding->wanted, "cancellation", "true")) {
        return SGB_CANCELLATION_FIELD;
    }
    return search_codes(d, d->message->beacon_type == BEACON_ELT_DT ? IN_FLIGHT_FIELD
                                                                    : OBJECTIVE_FIELD);
}

void sgb_decode_rotating_field(struct decoding *d)
{
    static const struct field type = {155, 158, "Rotating field", decode_type,
                                      .encode = encode_type};
    decode_field(d, &type);
    decode_fields(d, types[d->raw].layout != NULL ? types[d->raw].layout : spare);
}
