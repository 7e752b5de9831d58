/* The names of enumerated values. Other programs rely on them: docs/json.md. */
#include "decoder/message.h"

const char *const generation_names[] = {
    [GENERATION_FGB] = "FGB",
    [GENERATION_SGB] = "SGB",
};

const char *const mode_names[] = {
    [MODE_NORMAL] = "normal",
    [MODE_SELF_TEST] = "self-test",
};

const char *const category_names[] = {
    [CATEGORY_DISTRESS] = "distress",
    [CATEGORY_SELF_TEST] = "self-test",
    [CATEGORY_TEST] = "test",
    [CATEGORY_SYSTEM] = "system",
    [CATEGORY_CANCELLATION] = "cancellation",
};

const char *const protocol_keys[] = {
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

const char *const beacon_type_names[] = {
    [BEACON_ELT] = "ELT", [BEACON_ELT_DT] = "ELT(DT)", [BEACON_EPIRB] = "EPIRB",
    [BEACON_PLB] = "PLB", [BEACON_SSAS] = "SSAS",      [BEACON_SYSTEM] = "system",
};

const char *const position_status_names[] = {
    [POSITION_NOT_SENT] = "not_sent",       [POSITION_NO_FIX] = "no_fix",
    [POSITION_NO_RECEIVER] = "no_receiver", [POSITION_INVALID] = "invalid",
    [POSITION_COARSE] = "coarse",           [POSITION_FINE] = "fine",
};

const char *const rls_provider_names[] = {
    [PROVIDER_GALILEO] = "Galileo",
    [PROVIDER_GLONASS] = "GLONASS",
    [PROVIDER_BDS] = "BDS",
};

const char *const finding_code_names[] = {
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
