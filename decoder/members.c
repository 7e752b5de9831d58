#include "decoder/members.h"

#include <math.h>
#include <string.h>

/* The compiler gives the type, so that a row cannot misread its member. */
// clang-format off
#define AT(member)                                                                                 \
    .offset = offsetof(struct message, member),                                                    \
    .type = _Generic(((struct message *)NULL)->member,                                             \
                     bool: MEMBER_FLAG, int: MEMBER_INTEGER, unsigned: MEMBER_UNSIGNED,            \
                     double: MEMBER_REAL, char *: MEMBER_CHARACTERS, const char *: MEMBER_TEXT)
// clang-format on

/* For an enumeration whose names nothing else needs. */
#define NAMES(...) .names = ((const char *const[]){__VA_ARGS__})

static const char *const answer_names[] = {[ANSWER_NO] = "false", [ANSWER_YES] = "true"};

static const char *mode_if_known(const struct message *message)
{
    return message->mode_known ? mode_names[message->mode] : NULL;
}

const struct member message_members[] = {
    {"generation", AT(generation), .names = generation_names},
    {"mode", MEMBER_WORDED, .word = mode_if_known},
    {"category", AT(category), .names = category_names, .is_derived = true},
    {"hex", AT(hex), .is_derived = true},
    {"hex_id", AT(hex_id), .is_derived = true},
    {"hex_id_15", AT(hex_id_15), .is_derived = true},
    {"hex_id_checksum", AT(hex_id_checksum), .is_derived = true},
    {"format", MEMBER_WORDED, .word = message_format_name},
    {"complete", AT(complete), .is_derived = true},
    {"bch", MEMBER_WORDED, .word = message_bch_name, .is_derived = true},
    {"corrected_bits", AT(corrected_bits), .is_derived = true},
    {"realigned_hex", AT(realigned_hex), .is_derived = true},
    {"protocol", AT(protocol), .names = protocol_keys},
    {"protocol_name", AT(protocol_name), .is_derived = true},
    {"test_coded", AT(test_coded)},
    {"unprogrammed", AT(unprogrammed), .is_derived = true},
    {"cancellation", AT(cancellation)},

    {"country_code", AT(country_code)},
    {"country", AT(country), .is_derived = true},
    {"beacon_type", AT(beacon_type), .names = beacon_type_names},
    {"float_free", AT(float_free), .names = answer_names},
    {"mmsi", AT(identity.mmsi)},
    {"ais_mmsi", AT(identity.ais_mmsi)},
    {"call_sign", AT(identity.call_sign)},
    {"aircraft_registration", AT(identity.aircraft_registration)},
    {"aircraft_address", AT(identity.aircraft_address)},
    {"aircraft_country", AT(identity.aircraft_country), .is_derived = true},
    {"n_number", AT(identity.n_number), .is_derived = true},
    {"aircraft_operator", AT(identity.aircraft_operator)},
    {"operator_serial_number", AT(identity.operator_serial_number)},
    {"beacon_number", AT(identity.beacon_number)},
    {"tac", AT(identity.tac)},
    {"national_rls_number", AT(identity.national_rls_number)},
    {"serial_number", AT(identity.serial_number)},

    {"position_status", AT(position.status), .names = position_status_names},
    {"latitude", AT(position.latitude_deg), .decimals = 6},
    {"longitude", AT(position.longitude_deg), .decimals = 6},
    {"position_uncertainty_m", AT(position.uncertainty_m), .decimals = 1, .is_derived = true},
    {"position_source", AT(position.source),
     NAMES([SOURCE_EXTERNAL] = "external", [SOURCE_INTERNAL] = "internal")},
    {"position_freshness", AT(position.freshness),
     NAMES([FRESHNESS_OVER_60_S] = "over_60_s", [FRESHNESS_2_TO_60_S] = "2_to_60_s",
           [FRESHNESS_CURRENT] = "current")},
    {"position_age_min", AT(position.age_min)},
    {"position_time_of_day_s", AT(position.time_of_day_s)},
    {"gnss_fix", AT(position.fix),
     NAMES([GNSS_NO_FIX] = "no_fix", [GNSS_2D] = "2d", [GNSS_3D] = "3d")},
    {"altitude_m", AT(position.altitude_m)},
    {"altitude_min_m", AT(position.altitude_min_m)},
    {"altitude_max_m", AT(position.altitude_max_m)},

    {"homing", AT(homing),
     NAMES([HOMING_NONE] = "none", [HOMING_121_5_MHZ] = "121_5_mhz", [HOMING_SART] = "sart",
           [HOMING_OTHER] = "other", [HOMING_NOT_121_5_MHZ] = "not_121_5_mhz",
           [HOMING_ACTIVE] = "active")},
    {"activation", AT(activation),
     NAMES([ACTIVATION_MANUAL_ONLY] = "manual_only",
           [ACTIVATION_MANUAL_OR_AUTOMATIC] = "manual_or_automatic", [ACTIVATION_MANUAL] = "manual",
           [ACTIVATION_BY_BEACON] = "by_beacon", [ACTIVATION_EXTERNAL] = "external")},
    {"deactivation", AT(deactivation),
     NAMES([DEACTIVATION_MANUAL] = "manual", [DEACTIVATION_EXTERNAL] = "external")},
    {"emergency", AT(emergency)},
    {"rotating_field", AT(rotating_field)},
    {"elapsed_h", AT(elapsed_h)},
    {"battery_min_percent", AT(battery_min_percent)},
    {"battery_max_percent", AT(battery_max_percent)},

    {"rls.enabled", AT(rls.enabled), .names = answer_names},
    {"rls.provider", AT(rls.provider), .names = rls_provider_names},
    {"rls.type1_accepted", AT(rls.type1_accepted), .names = answer_names},
    {"rls.type2_accepted", AT(rls.type2_accepted), .names = answer_names},
    {"rls.type1_received", AT(rls.type1_received), .names = answer_names},
    {"rls.type2_received", AT(rls.type2_received), .names = answer_names},
    {"rls.two_way_acknowledged", AT(rls.two_way_acknowledged), .names = answer_names},
    {0},
};

struct member_value member_read(const struct member *member, const struct message *message)
{
    const void *place = (const char *)message + member->offset;
    struct member_value value = {.number = NAN};
    if (member->type == MEMBER_WORDED) {
        value.text = member->word(message);
    } else if (member->type == MEMBER_FLAG) {
        value.text = answer_names[*(const bool *)place ? ANSWER_YES : ANSWER_NO];
    } else if (member->type == MEMBER_CHARACTERS) {
        value.text = *(const char *)place != '\0' ? place : NULL;
    } else if (member->type == MEMBER_TEXT) {
        value.text = *(const char *const *)place;
    } else if (member->type == MEMBER_REAL) {
        value.number = *(const double *)place;
    } else if (member->names != NULL) {
        value.text = member->names[*(const unsigned *)place];
    } else if (*(const int *)place != ABSENT) {
        value.number = *(const int *)place;
    }
    return value;
}

bool member_is_truth(const struct member *member)
{
    return member->type == MEMBER_FLAG || member->names == answer_names;
}

void message_begin(struct message *message, enum origin origin, enum generation generation)
{
    memset(message, 0, sizeof *message);
    message->origin = origin;
    message->generation = generation;
    message->position.uncertainty_arcsec = NAN;
    for (const struct member *member = message_members; member->key != NULL; member++) {
        void *place = (char *)message + member->offset;
        if (member->type == MEMBER_INTEGER) {
            *(int *)place = ABSENT;
        } else if (member->type == MEMBER_REAL) {
            *(double *)place = NAN;
        }
    }
}
