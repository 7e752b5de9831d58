/* SIT 185, items 5 and 6: whose beacon it is (A.002 MF 50 to 52). */
#include "apps/formats/sit/write_parts.h"

#include <string.h>

void write_country(struct buffer *out, const struct message *message)
{
    enum { NAME_LENGTH = 10 };
    static const char *const abbreviations[][2] = {
        {"United States", "USA"},
        {"United Kingdom", "UK"},
        {"United Arab Emirates", "UAE"},
        {"Saudi Arabia", "SAUDI"},
    };
    const char *name = or_else(message->country, "UNKNOWN");
    for (size_t i = 0; i < sizeof abbreviations / sizeof abbreviations[0]; i++) {
        name = strcmp(name, abbreviations[i][0]) == 0 ? abbreviations[i][1] : name;
    }
    char plain[NAME_LENGTH + 1];
    make_plain(plain, sizeof plain, name);
    write_paragraph(out, 5, "COUNTRY OF BEACON REGISTRATION %03d/ %s", message->country_code,
                    plain);
}

static const char *type_words(const struct message *message)
{
    static const char *const words[BEACON_TYPE_COUNT] = {
        [BEACON_UNKNOWN] = "UNKNOWN",
        [BEACON_ELT] = "ELT",
        [BEACON_ELT_DT] = "ELT DISTRESS TRACKING",
        [BEACON_EPIRB] = "EPIRB",
        [BEACON_PLB] = "PLB",
        [BEACON_SSAS] = "SHIP SECURITY",
        [BEACON_SYSTEM] = "SYSTEM BEACON",
    };
    if (message->float_free != ANSWER_UNKNOWN) {
        return message->float_free == ANSWER_YES ? "EPIRB (FLOAT FREE)" : "EPIRB (NON FLOAT FREE)";
    }
    const bool untyped_test = message->beacon_type == BEACON_UNKNOWN && message->test_coded &&
                              message->generation == GENERATION_FGB;
    return untyped_test ? "TEST" : words[message->beacon_type];
}

static void write_class(struct buffer *out, const struct message *message)
{
    const char *type = type_words(message);
    const char *user = message->is_long ? "USER LOCATION" : "USER";
    const char *test = message->test_coded ? "TEST" : "";
    const char *const classes[PROTOCOL_COUNT][4] = {
        [PROTOCOL_UNKNOWN] = {"UNKNOWN"},
        [PROTOCOL_MARITIME_USER] = {user, "-", type, "USER"},
        [PROTOCOL_RADIO_CALL_SIGN_USER] = {user, "-", type, "USER"},
        [PROTOCOL_AVIATION_USER] = {user, "-", type, "USER"},
        [PROTOCOL_SERIAL_USER] = {"SERIAL", user, "-", type},
        [PROTOCOL_TEST_USER] = {user, "- TEST"},
        [PROTOCOL_ORBITOGRAPHY] = {"ORBITOGRAPHY"},
        [PROTOCOL_NATIONAL_USER] = {"NATIONAL USER"},
        [PROTOCOL_STANDARD_LOCATION] = {"STANDARD LOCATION -", type},
        [PROTOCOL_SHIP_SECURITY] = {"STANDARD LOCATION -", type},
        [PROTOCOL_NATIONAL_LOCATION] = {"NATIONAL LOCATION -", type},
        [PROTOCOL_RLS_LOCATION] = {type, "(RETURN LINK)"},
        [PROTOCOL_ELT_DT_LOCATION] = {type, test},
        [PROTOCOL_SGB] = {"SGB -", type, test},
    };
    const char *const *words = classes[message->protocol];
    write_paragraph(out, 6, "USER CLASS %s %s %s %s", words[0], or_else(words[1], ""),
                    or_else(words[2], ""), or_else(words[3], ""));
}

static void write_if_known(struct buffer *out, const char *label, const char *text)
{
    if (text[0] != '\0') {
        write_paragraph(out, 0, "%s %s", label, text);
    }
}

/* As many digits as the field's largest value has. */
static int serial_digits(enum protocol protocol)
{
    if (protocol == PROTOCOL_SERIAL_USER) {
        return 7;
    }
    return protocol == PROTOCOL_NATIONAL_LOCATION ? 6 : 5;
}

void write_user_class(struct buffer *out, const struct message *message)
{
    const struct identity *identity = &message->identity;
    const bool sgb = message->generation == GENERATION_SGB;
    write_class(out, message);
    if (identity->mmsi[0] != '\0') {
        /* An SGB's MMSI need not begin with its country code. */
        write_paragraph(out, 0, "%s %s", sgb ? "MMSI" : "MMSI LAST 6 DIGITS",
                        identity->mmsi + (sgb ? 0 : 3));
    }
    write_if_known(out, "EPIRB-AIS IDENTITY", identity->ais_mmsi);
    write_if_known(out, "RADIO CALLSIGN", identity->call_sign);
    write_if_known(out, "AIRCRAFT REGISTRATION", identity->aircraft_registration);
    write_if_known(out, "AIRCRAFT 24-BIT ADDRESS", identity->aircraft_address);
    write_if_known(out, "AIRCRAFT OPERATOR DESIGNATOR", identity->aircraft_operator);
    if (identity->operator_serial_number != ABSENT) {
        write_paragraph(out, 0, "OPERATOR SERIAL NO %d", identity->operator_serial_number);
    }
    if (sgb) {
        write_paragraph(out, 0, "TAC %d SERIAL NO %05d", identity->tac, identity->serial_number);
    } else if (identity->serial_number != ABSENT) {
        const bool of_aircraft =
            message->beacon_type == BEACON_ELT && (message->protocol == PROTOCOL_SERIAL_USER ||
                                                   message->protocol == PROTOCOL_STANDARD_LOCATION);
        write_paragraph(out, 0, "%sSERIAL NO %0*d", of_aircraft ? "AIRCRAFT " : "",
                        serial_digits(message->protocol), identity->serial_number);
    }
}
