/* The user and user-location protocols: T.001 A2 and A3.3.4. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

static void decode_homing(struct decoding *d)
{
    static const struct choice choices[] = {
        {"None", HOMING_NONE},
        {"121.5 MHz", HOMING_121_5_MHZ},
        {"9 GHz search and rescue radar transponder", HOMING_SART},
        {"Another device", HOMING_OTHER},
    };
    d->message->homing = (enum homing)CHOOSE(d, choices);
}

static void decode_mmsi_or_call_sign(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    decode_call_sign(d);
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

static void decode_beacon_character(struct decoding *d)
{
    decode_baudot(d, d->message->identity.beacon_number);
}

/* A2.2 */
static const struct field maritime_identity[] = {
    {40, 75, "MMSI or radio call sign", decode_mmsi_or_call_sign,
     FROM("call_sign", encode_mmsi_or_call_sign), .identity_from = 40},
    {76, 81, "Beacon number", decode_beacon_character, .fixed = BAUDOT_ZERO},
    {82, 83, "Spare", decode_spare, .fixed = 0},
    {84, 85, "Homing device", .decode = decode_homing},
    {0},
};

/* A2.3 */
static const struct field call_sign_identity[] = {
    {40, 63, "Radio call sign, start", decode_call_sign, FROM("call_sign", encode_call_sign_start)},
    {64, 75, "Radio call sign, digits", decode_call_sign_digits,
     FROM("call_sign", encode_call_sign_digits), .identity_from = 40},
    {76, 81, "Beacon number", decode_beacon_character, .fixed = BAUDOT_ZERO},
    {82, 83, "Spare", decode_spare, .fixed = 0},
    {84, 85, "Homing device", .decode = decode_homing},
    {0},
};

/* A2.4 */
static const struct field aviation_identity[] = {
    {40, 81, "Aircraft registration", decode_registration,
     FROM("aircraft_registration", encode_text_at_right), .identity_from = 40},
    {82, 83, "ELT number", .decode = decode_beacon_number},
    {84, 85, "Homing device", .decode = decode_homing},
    {0},
};

enum serial_kind {
    SERIAL_ELT = 0,
    SERIAL_OPERATOR = 1,
    SERIAL_FLOAT_FREE = 2,
    SERIAL_ADDRESS = 3,
    SERIAL_NON_FLOAT_FREE = 4,
    SERIAL_PLB = 6,
};

static void decode_serial_kind(struct decoding *d)
{
    static const struct choice choices[] = {
        [SERIAL_ELT] = {"ELT with a serial number", ANSWER_UNKNOWN},
        [SERIAL_OPERATOR] = {"ELT with an aircraft operator and serial number", ANSWER_UNKNOWN},
        [SERIAL_FLOAT_FREE] = {"Float-free EPIRB with a serial number", ANSWER_YES},
        [SERIAL_ADDRESS] = {"ELT with a 24-bit aircraft address", ANSWER_UNKNOWN},
        [SERIAL_NON_FLOAT_FREE] = {"Non-float-free EPIRB with a serial number", ANSWER_NO},
        [SERIAL_PLB] = {"PLB with a serial number", ANSWER_UNKNOWN},
    };
    d->message->float_free = (enum answer)CHOOSE(d, choices);
}

/* A2.5 */
static const struct field serial_identity[] = {
    {40, 42, "Beacon type", decode_serial_kind, .encode = encode_preset},
    {43, 43, "TAC flag", .meanings = {"No TAC number", "Bits 74-83 hold the TAC number"},
     FROM("tac", encode_presence)},
    {0},
};

static void rest_of_serial_identity(struct decoding *d)
{
    static const struct field by_address[] = {
        {44, 67, "Aircraft address", decode_aircraft_address,
         FROM("aircraft_address", encode_aircraft_address)},
        {68, 73, "ELT number", .decode = decode_beacon_number},
        {0},
    };
    static const struct field by_operator[] = {
        {44, 61, "Aircraft operator", decode_operator, FROM("aircraft_operator", encode_operator)},
        {62, 73, "Operator's serial number", decode_operator_serial,
         FROM("operator_serial_number", encode_number)},
        {0},
    };
    static const struct field serial = {44, 63, "Serial number", decode_serial_number,
                                        FROM("serial_number", encode_number)};
    static const struct field unknown = {44, 73, "Identification data", decode_opaque,
                                         .key = "identification_data"};
    static const struct field tac = {74, 83, "TAC number", decode_fgb_tac,
                                     FROM("tac", encode_number)};
    static const struct field homing = {84, 85, "Homing device", .decode = decode_homing};

    const uint8_t *bits = d->message->bits;
    const uint64_t kind = bits_read(bits, 40, 42);
    if (kind == SERIAL_ADDRESS || kind == SERIAL_OPERATOR) {
        decode_fields(d, kind == SERIAL_ADDRESS ? by_address : by_operator);
    } else {
        decode_field(d, d->message->beacon_type == BEACON_UNKNOWN ? &unknown : &serial);
    }
    const bool has_tac = bits[43] != 0;
    const struct field rest = {(uint8_t)(d->row->last_bit + 1), has_tac ? 73 : 83, "National use",
                               decode_opaque, .key = "national_use"};
    if (rest.first_bit < rest.last_bit) {
        decode_field(d, &rest);
    }
    if (has_tac) {
        decode_field(d, &tac);
    }
    /* A serial number of 0 is in range, so it takes the rest to tell a blank beacon. */
    check_programmed(d, 44, kind == SERIAL_ADDRESS ? 67 : 83);
    decode_field(d, &homing);
}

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
    {40, 85, "Identification data", decode_opaque, .key = "identification_data"},
    {0},
};

static void decode_activation_type(struct decoding *d)
{
    struct message *message = d->message;
    const bool automatic = explain_flag(d, "Manual only", "Manual or automatic") == ANSWER_YES;
    message->activation = automatic ? ACTIVATION_MANUAL_OR_AUTOMATIC : ACTIVATION_MANUAL_ONLY;
    if (!automatic && message->float_free == ANSWER_YES) {
        FLAG_WARNING(d, FINDING_FORBIDDEN_COMBINATION,
                     "a float-free EPIRB should be able to activate itself");
    }
}

static void decode_emergency(struct decoding *d)
{
    /* Table A4 */
    static const struct choice maritime[16] = {
        {.meaning = "unspecified distress"},
        {.meaning = "fire or explosion"},
        {.meaning = "flooding"},
        {.meaning = "collision"},
        {.meaning = "grounding"},
        {.meaning = "listing, in danger of capsizing"},
        {.meaning = "sinking"},
        {.meaning = "disabled and adrift"},
        {.meaning = "abandoning ship"},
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
    if (message->beacon_type == BEACON_EPIRB) {
        CHOOSE(d, maritime);
        message->emergency = maritime[d->raw].meaning;
        return;
    }
    message->emergency = other[d->raw >> 1U];
    explain(d, "%s", message->emergency);
    if ((d->raw & 1U) != 0) {
        flag_bits(message, SEVERITY_WARNING, 112, 112, FINDING_SPARE_BITS,
                  "spare, and should be 0");
    }
}

/* A2.9 */
static void emergency_tail(struct decoding *d)
{
    static const struct field head[] = {
        {107, 107, "Emergency code flag",
         .meanings = {"No emergency code entered", "Bits 109-112 hold an emergency code"},
         FROM("emergency", encode_presence)},
        {108, 108, "Activation type", .decode = decode_activation_type},
        {0},
    };
    static const struct field emergency = {109, 112, "Nature of distress",
                                           .decode = decode_emergency};
    static const struct field national = {109, 112, "National use", decode_opaque,
                                          .key = "national_use_2"};
    decode_fields(d, head);
    decode_field(d, d->message->bits[107] != 0 ? &emergency : &national);
}

static void national_tail(struct decoding *d)
{
    const struct field data = {107, d->message->is_long ? 132 : 112, "National use", decode_opaque,
                               .key = "national_use_2"};
    decode_field(d, &data);
}

/* A3.3.4 */
static void user_location(struct decoding *d)
{
    static const struct field layout[] = {
        {107, 107, "Position source", .decode = decode_position_source},
        {108, 119, "Latitude", decode_minutes_coordinate, .encode = encode_minutes_coordinate},
        {120, 132, "Longitude", decode_minutes_coordinate, .encode = encode_minutes_coordinate},
        {0},
    };
    decode_fields(d, layout);
    finish_position(d, UNCERTAINTY_USER_ARCSEC);
}

#define USER(name, detail)                                                                         \
    .names = {name " user" detail, name " user-location" detail}, .short_tail = emergency_tail,    \
    .second_field = user_location
#define SERIAL(type, detail)                                                                       \
    {                                                                                              \
        PROTOCOL_SERIAL_USER, type, serial_identity, USER("Serial", ", " detail),                  \
            .more_identity = rest_of_serial_identity                                               \
    }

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
        [SERIAL_ELT] = SERIAL(BEACON_ELT, "ELT with serial number"),
        [SERIAL_OPERATOR] = SERIAL(BEACON_ELT, "ELT with aircraft operator"),
        [SERIAL_FLOAT_FREE] = SERIAL(BEACON_EPIRB, "float-free EPIRB"),
        [SERIAL_ADDRESS] = SERIAL(BEACON_ELT, "ELT with aircraft address"),
        [SERIAL_NON_FLOAT_FREE] = SERIAL(BEACON_EPIRB, "non-float-free EPIRB"),
        [5] = SERIAL(BEACON_UNKNOWN, "spare beacon type"),
        [SERIAL_PLB] = SERIAL(BEACON_PLB, "PLB"),
        [7] = SERIAL(BEACON_UNKNOWN, "spare beacon type"),
    };
    const uint64_t code = bits_read(bits, 37, 39);
    return code == SERIAL_CODE ? &by_serial_kind[bits_read(bits, 40, 42)] : &by_code[code];
}
