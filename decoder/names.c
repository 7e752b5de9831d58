/* The names of enumerated values. Other programs rely on them: docs/json.md. */
#include "decoder/message.h"

#define LOOK_UP(names, value)                                                                      \
    ((size_t)(value) < sizeof(names) / sizeof(names)[0] ? (names)[value] : NULL)

const char *generation_name(enum generation generation)
{
    static const char *const names[] = {
        [GENERATION_FGB] = "FGB",
        [GENERATION_SGB] = "SGB",
    };
    return LOOK_UP(names, generation);
}

const char *mode_name(enum mode mode)
{
    static const char *const names[] = {
        [MODE_NORMAL] = "normal",
        [MODE_SELF_TEST] = "self-test",
    };
    return LOOK_UP(names, mode);
}

const char *message_format_name(const struct message *message)
{
    if (message->origin == ORIGIN_ID) {
        return "id";
    }
    if (message->generation == GENERATION_SGB) {
        return "sgb";
    }
    return message->is_long ? "long" : "short";
}

const char *message_bch_name(const struct message *message)
{
    if (message->origin == ORIGIN_ID) {
        return NULL;
    }
    if (message->bch_computed || message->bch_failed) {
        return message->bch_computed ? "computed" : "failed";
    }
    if (message->doubtful) {
        return "doubtful";
    }
    return message->corrected_bits > 0 ? "corrected" : "valid";
}

const char *category_name(enum category category)
{
    static const char *const names[] = {
        [CATEGORY_DISTRESS] = "distress",
        [CATEGORY_SELF_TEST] = "self-test",
        [CATEGORY_TEST] = "test",
        [CATEGORY_SYSTEM] = "system",
        [CATEGORY_CANCELLATION] = "cancellation",
    };
    return LOOK_UP(names, category);
}

const char *protocol_key(enum protocol protocol)
{
    static const char *const names[] = {
        [PROTOCOL_MARITIME_USER] = "maritime_user",
        [PROTOCOL_RADIO_CALL_SIGN_USER] = "radio_call_sign_user",
        [PROTOCOL_AVIATION_USER] = "aviation_user",
        [PROTOCOL_SERIAL_USER] = "serial_user",
        [PROTOCOL_TEST_USER] = "test_user",
        [PROTOCOL_ORBITOGRAPHY] = "orbitography",
        [PROTOCOL_NATIONAL_USER] = "national_user",
        [PROTOCOL_STANDARD_LOCATION] = "standard_location",
        [PROTOCOL_SHIP_SECURITY] = "ship_security",
        [PROTOCOL_NATIONAL_LOCATION] = "national_location",
        [PROTOCOL_RLS_LOCATION] = "rls_location",
        [PROTOCOL_ELT_DT_LOCATION] = "elt_dt_location",
        [PROTOCOL_SGB] = "sgb",
    };
    return LOOK_UP(names, protocol);
}

const char *beacon_type_name(enum beacon_type type)
{
    static const char *const names[] = {
        [BEACON_ELT] = "ELT", [BEACON_ELT_DT] = "ELT(DT)", [BEACON_EPIRB] = "EPIRB",
        [BEACON_PLB] = "PLB", [BEACON_SSAS] = "SSAS",      [BEACON_SYSTEM] = "system",
    };
    return LOOK_UP(names, type);
}

const char *position_status_name(enum position_status status)
{
    static const char *const names[] = {
        [POSITION_NOT_SENT] = "not_sent",       [POSITION_NO_FIX] = "no_fix",
        [POSITION_NO_RECEIVER] = "no_receiver", [POSITION_INVALID] = "invalid",
        [POSITION_COARSE] = "coarse",           [POSITION_FINE] = "fine",
    };
    return LOOK_UP(names, status);
}

const char *homing_name(enum homing homing)
{
    static const char *const names[] = {
        [HOMING_NONE] = "none",
        [HOMING_121_5_MHZ] = "121_5_mhz",
        [HOMING_SART] = "sart",
        [HOMING_OTHER] = "other",
        [HOMING_NOT_121_5_MHZ] = "not_121_5_mhz",
        [HOMING_ACTIVE] = "active",
    };
    return LOOK_UP(names, homing);
}

const char *activation_name(enum activation activation)
{
    static const char *const names[] = {
        [ACTIVATION_MANUAL_ONLY] = "manual_only",
        [ACTIVATION_MANUAL_OR_AUTOMATIC] = "manual_or_automatic",
        [ACTIVATION_MANUAL] = "manual",
        [ACTIVATION_BY_BEACON] = "by_beacon",
        [ACTIVATION_EXTERNAL] = "external",
    };
    return LOOK_UP(names, activation);
}

const char *deactivation_name(enum deactivation deactivation)
{
    static const char *const names[] = {
        [DEACTIVATION_MANUAL] = "manual",
        [DEACTIVATION_EXTERNAL] = "external",
    };
    return LOOK_UP(names, deactivation);
}

const char *position_source_name(enum position_source source)
{
    static const char *const names[] = {
        [SOURCE_EXTERNAL] = "external",
        [SOURCE_INTERNAL] = "internal",
    };
    return LOOK_UP(names, source);
}

const char *freshness_name(enum freshness freshness)
{
    static const char *const names[] = {
        [FRESHNESS_OVER_60_S] = "over_60_s",
        [FRESHNESS_2_TO_60_S] = "2_to_60_s",
        [FRESHNESS_CURRENT] = "current",
    };
    return LOOK_UP(names, freshness);
}

const char *gnss_fix_name(enum gnss_fix fix)
{
    static const char *const names[] = {
        [GNSS_NO_FIX] = "no_fix",
        [GNSS_2D] = "2d",
        [GNSS_3D] = "3d",
    };
    return LOOK_UP(names, fix);
}

const char *rls_provider_name(enum rls_provider provider)
{
    static const char *const names[] = {
        [PROVIDER_GALILEO] = "Galileo",
        [PROVIDER_GLONASS] = "GLONASS",
        [PROVIDER_BDS] = "BDS",
    };
    return LOOK_UP(names, provider);
}

const char *finding_code_name(enum finding_code code)
{
    static const char *const names[] = {
        [FINDING_BCH_FAILED] = "bch_failed",
        [FINDING_DOUBTFUL_CORRECTION] = "doubtful_correction",
        [FINDING_DOUBTFUL_RECEPTION] = "doubtful_reception",
        [FINDING_INCOMPLETE] = "incomplete",
        [FINDING_FRAME_SYNC] = "frame_sync",
        [FINDING_FIXED_BITS] = "fixed_bits",
        [FINDING_SPARE_BITS] = "spare_bits",
        [FINDING_SPARE_PROTOCOL] = "spare_protocol",
        [FINDING_SPARE_CODE] = "spare_code",
        [FINDING_UNKNOWN_COUNTRY] = "unknown_country",
        [FINDING_UNPROGRAMMED] = "unprogrammed",
        [FINDING_BAD_CHARACTER] = "bad_character",
        [FINDING_IMPOSSIBLE_POSITION] = "impossible_position",
        [FINDING_OUT_OF_RANGE] = "out_of_range",
        [FINDING_TAC_RANGE] = "tac_range",
        [FINDING_FORBIDDEN_COMBINATION] = "forbidden_combination",
        [FINDING_OLD_SHORT_LOCATION] = "old_short_location",
        [FINDING_POSITION_IN_ID] = "position_in_id",
        [FINDING_PADDING] = "padding",
        [FINDING_MISALIGNED] = "misaligned",
        [FINDING_UNVERIFIED_CANCELLATION] = "unverified_cancellation",
        [FINDING_UNVERIFIED_BITS] = "unverified_bits",
        [FINDING_UNRELIABLE_ALERT] = "unreliable_alert",
    };
    return LOOK_UP(names, code);
}
