/* The user and user-location protocols: T.001 A2 and A3.3.4. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

#define HOMING                                                                                     \
    "Homing device", SETS(homing, {"None", HOMING_NONE}, {"121.5 MHz", HOMING_121_5_MHZ},          \
                          {"9 GHz search and rescue radar transponder", HOMING_SART},              \
                          {"Another device", HOMING_OTHER})

static void decode_mmsi_or_call_sign(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    decode_baudot(d);
    if (strspn(identity->call_sign, DIGITS) != 6) {
        return;
    }
    const unsigned country = (unsigned)d->message->country_code;
    if (country <= 999) {
        snprintf(identity->mmsi, sizeof identity->mmsi, "%03u%.6s", country, identity->call_sign);
        explain(d, "%s, so MMSI %s", identity->call_sign, identity->mmsi);
    }
    identity->call_sign[0] = '\0';
}

static void decode_call_sign_digits(struct decoding *d)
{
    char *call_sign = d->message->identity.call_sign;
    char digits[4] = "";
    size_t length = 0;
    for (unsigned i = 0; i < 3; i++) {
        digits[i] = "0123456789 ?????"[(d->raw >> (8 - 4 * i)) & 0xFU];
        length = digits[i] == ' ' ? length : i + 1;
    }
    digits[length] = '\0';
    memcpy(call_sign + strlen(call_sign), digits, length + 1);
    explain(d, "%s, so call sign %s", length > 0 ? digits : "None", call_sign);
    if (strchr(digits, '?') != NULL) {
        FLAG_ERROR(d, FINDING_BAD_CHARACTER,
                   "\"%s\" has a code that is neither a digit nor a space", digits);
    }
}

static uint64_t encode_mmsi_or_call_sign(struct decoding *d)
{
    const struct named_value *mmsi = description_find(d->encoding->wanted, "mmsi");
    if (mmsi == NULL && !is_given(d, "call_sign")) {
        add_fault(d->encoding, "mmsi or call_sign is needed");
    }
    if (mmsi == NULL) {
        return encode_text_at_right(d);
    }
    char tail[7];
    snprintf(tail, sizeof tail, "%06u", (unsigned)(digits_of(d, mmsi, 9) % 1000000));
    return write_baudot(d, tail);
}

enum { CALL_SIGN_START = 4, CALL_SIGN_LENGTH = 7, BCD_SPACE = 10 };

static uint64_t encode_call_sign_start(struct decoding *d)
{
    return write_baudot(d, required_text(d, CALL_SIGN_LENGTH));
}

static uint64_t encode_call_sign_digits(struct decoding *d)
{
    const char *text = required_text(d, CALL_SIGN_LENGTH);
    text += strnlen(text, CALL_SIGN_START);
    if (text[strspn(text, DIGITS)] != '\0') {
        add_fault(d->encoding, "call_sign may have only digits after its fourth character");
        return 0;
    }
    uint64_t raw = 0;
    for (unsigned i = CALL_SIGN_START; i < CALL_SIGN_LENGTH; i++) {
        raw = raw << 4U | (*text != '\0' ? (unsigned)(*text++ - '0') : BCD_SPACE);
    }
    return raw;
}

/* A2.2 */
static const struct field maritime_identity[] = {
    {40, 75, "MMSI or radio call sign", decode_mmsi_or_call_sign, INTO(identity.call_sign),
     FROM("call_sign", encode_mmsi_or_call_sign), .identity = {40, 75}},
    {76, 81, "Beacon number", decode_baudot, INTO(identity.beacon_number), .fixed = BAUDOT_ZERO},
    {82, 83, "Spare", decode_spare, .fixed = 0},
    {84, 85, HOMING},
    {0},
};

/* A2.3 */
static const struct field call_sign_identity[] = {
    {40, 63, "Radio call sign, start", decode_baudot, INTO(identity.call_sign),
     FROM("call_sign", encode_call_sign_start)},
    {64, 75, "Radio call sign, digits", decode_call_sign_digits,
     FROM("call_sign", encode_call_sign_digits), .identity = {40, 75}},
    {76, 81, "Beacon number", decode_baudot, INTO(identity.beacon_number), .fixed = BAUDOT_ZERO},
    {82, 83, "Spare", decode_spare, .fixed = 0},
    {84, 85, HOMING},
    {0},
};

/* A2.4 */
static const struct field aviation_identity[] = {
    {40, 81, REGISTRATION, .identity = {40, 81}},
    {82, 83, "ELT number", .decode = decode_beacon_number},
    {84, 85, HOMING},
    {0},
};

/* A2.5 */
static const struct field serial_identity[] = {
    {40, 42, "Beacon type", .encode = encode_preset,
     SETS(float_free, {"ELT with a serial number", ANSWER_UNKNOWN},
          {"ELT with an aircraft operator and serial number", ANSWER_UNKNOWN},
          {"Float-free EPIRB with a serial number", ANSWER_YES},
          {"ELT with a 24-bit aircraft address", ANSWER_UNKNOWN},
          {"Non-float-free EPIRB with a serial number", ANSWER_NO},
          [6] = {"PLB with a serial number", ANSWER_UNKNOWN})},
    {43, 43, "TAC flag", .meanings = {"No TAC number", "Bits 74-83 hold the TAC number"},
     FROM("tac", encode_presence)},
    {44, 63, SERIAL_NUMBER(decode_number), .when = {40, "xx0"}},
    {44, 61, OPERATOR(decode_operator), .when = {40, "001"}},
    {62, 73, OPERATOR_SERIAL, .when = {40, "001"}},
    {44, 67, AIRCRAFT_ADDRESS, .when = {40, "011"}},
    {68, 73, "ELT number", decode_beacon_number, .when = {40, "011"}},
    {44, 73, IDENTIFICATION_DATA, .when = {40, "1x1"}},
    {64, 73, "National use", decode_opaque, .key = "national_use", .when = {42, "01"}},
    {64, 83, "National use", decode_opaque, .key = "national_use", .when = {42, "00"}},
    {74, 83, "National use", decode_opaque, .key = "national_use", .when = {42, "10"}},
    {74, 83, TAC(decode_count), .when = {43, "1"}},
    /* A serial number of 0 is in range, so it takes the rest to tell a blank beacon. */
    {84, 85, HOMING, .identity = {44, 83}, .unless = {40, "011"}},
    {84, 85, HOMING, .identity = {44, 67}, .when = {40, "011"}},
    {0},
};

/* A2.6 */
static const struct field test_identity[] = {
    {40, 85, "Test data", decode_opaque, .key = "test_data"},
    {0},
};

/* A2.7 leaves the bits open. Most of these transmitters send their name in Baudot. */
static void decode_orbitography(struct decoding *d)
{
    char name[8];
    decode_opaque(d);
    if (read_baudot(d, name) && name[0] != '\0') {
        explain(d, "Begins with \"%s\" in Baudot", name);
    }
}

static const struct field orbitography_identity[] = {
    {40, 85, "Orbitography data", decode_orbitography, .key = "orbitography_data"},
    {0},
};

/* A2.8 */
static const struct field national_identity[] = {
    {40, 85, "National use", decode_opaque, .key = "national_use"},
    {0},
};

static const struct field unknown_identity[] = {
    {40, 85, IDENTIFICATION_DATA},
    {0},
};

static void check_activation_type(struct decoding *d)
{
    if (d->raw == 0 && d->message->float_free == ANSWER_YES) {
        FLAG_WARNING(d, FINDING_FORBIDDEN_COMBINATION,
                     "a float-free EPIRB should be able to activate itself");
    }
}

static void decode_emergency(struct decoding *d)
{
    /* Table A4 */
    static const char *const maritime[16] = {
        "unspecified distress",
        "fire or explosion",
        "flooding",
        "collision",
        "grounding",
        "listing, in danger of capsizing",
        "sinking",
        "disabled and adrift",
        "abandoning ship",
    };
    /* Table A5, by bits 109 to 111 */
    static const char *const other[] = {
        "unspecified distress",
        "disabled",
        "medical help required",
        "medical help required, disabled",
        "fire",
        "fire, disabled",
        "fire, medical help required",
        "fire, medical help required, disabled",
    };
    struct message *message = d->message;
    const bool is_maritime = message->beacon_type == BEACON_EPIRB;
    message->emergency = is_maritime ? maritime[d->raw] : other[d->raw >> 1U];
    explain_code(d, message->emergency);
    if (!is_maritime && (d->raw & 1U) != 0) {
        flag_bits(message, SEVERITY_WARNING, 112, 112, FINDING_SPARE_BITS,
                  "spare, and should be 0");
    }
}

/* A2.9 */
static const struct field emergency_tail[] = {
    {107, 107, "Emergency code flag",
     .meanings = {"No emergency code entered", "Bits 109-112 hold an emergency code"},
     FROM("emergency", encode_presence)},
    {108, 108, "Activation type", check_activation_type,
     SETS(activation, {"Manual only", ACTIVATION_MANUAL_ONLY},
          {"Manual or automatic", ACTIVATION_MANUAL_OR_AUTOMATIC})},
    {109, 112, "Nature of distress", decode_emergency, .when = {107, "1"}},
    {109, 112, "National use", decode_opaque, .key = "national_use_2", .when = {107, "0"}},
    {0},
};

static const struct field national_tail[] = {
    {107, 112, "National use", decode_opaque, .key = "national_use_2", .when = {25, "0"}},
    {107, 132, "National use", decode_opaque, .key = "national_use_2", .when = {25, "1"}},
    {0},
};

/* A3.3.4 */
static const struct field user_location[] = {
    {107, 107, POSITION_SOURCE},
    {108, 119, "Latitude", COORDINATE(15, ONES(7) << 4U)},
    {120, 132, "Longitude", COORDINATE(15, ONES(8) << 4U)},
    {0},
};

#define USER(name, detail)                                                                         \
    .names = {name " user" detail, name " user-location" detail}, .short_tail = emergency_tail,    \
    .second_field = user_location
#define SERIAL(type, detail)                                                                       \
    PROTOCOL_SERIAL_USER, type, serial_identity, USER("Serial", ", " detail)

const struct fgb_protocol *fgb_user_protocol(const uint8_t *bits)
{
    /* Table A2-A */
    enum { SERIAL_CODE = 3 };
    static const struct fgb_protocol by_code[8] = {
        [0] = {PROTOCOL_ORBITOGRAPHY, BEACON_SYSTEM, orbitography_identity,
               .names = {"Orbitography"}},
        [1] = {PROTOCOL_AVIATION_USER, BEACON_ELT, aviation_identity, USER("Aviation", "")},
        [2] = {PROTOCOL_MARITIME_USER, BEACON_EPIRB, maritime_identity, USER("Maritime", "")},
        [4] = {PROTOCOL_NATIONAL_USER, BEACON_UNKNOWN, national_identity,
               .names = {"National user"}, .short_tail = national_tail,
               .second_field = national_tail},
        [5] = {PROTOCOL_UNKNOWN, BEACON_UNKNOWN, unknown_identity,
               .names = {"Reserved for SGB IDs"}},
        [6] = {PROTOCOL_RADIO_CALL_SIGN_USER, BEACON_EPIRB, call_sign_identity,
               USER("Radio call sign", "")},
        [7] = {PROTOCOL_TEST_USER, BEACON_UNKNOWN, test_identity,
               .names = {"Test user", "Test user-location"}, .short_tail = national_tail,
               .second_field = user_location, .is_test = true},
    };
    static const struct fgb_protocol by_serial_kind[8] = {
        {SERIAL(BEACON_ELT, "ELT with serial number")},
        {SERIAL(BEACON_ELT, "ELT with aircraft operator")},
        {SERIAL(BEACON_EPIRB, "float-free EPIRB")},
        {SERIAL(BEACON_ELT, "ELT with aircraft address")},
        {SERIAL(BEACON_EPIRB, "non-float-free EPIRB")},
        {SERIAL(BEACON_UNKNOWN, "spare beacon type")},
        {SERIAL(BEACON_PLB, "PLB")},
        {SERIAL(BEACON_UNKNOWN, "spare beacon type")},
    };
    const uint64_t code = bits_read(bits, 37, 39);
    return code == SERIAL_CODE ? &by_serial_kind[bits_read(bits, 40, 42)] : &by_code[code];
}
