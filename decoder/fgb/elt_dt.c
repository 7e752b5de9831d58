/* The ELT(DT) location protocol: T.001 A3.3.8. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

#include <math.h>

enum { RESERVED_IDENTITY = 3, ROTATING_FIELD = 0 };

static void check_identity_type(struct decoding *d)
{
    if (d->raw == RESERVED_IDENTITY && !d->message->test_coded) {
        FLAG_ERROR(d, FINDING_SPARE_CODE, "identity type 11 is reserved, and may not be used");
    }
}

static void decode_test_identity(struct decoding *d)
{
    explain(d, "Test protocol");
}

#define IDENTITY_TYPE                                                                              \
    "Identity type", check_identity_type,                                                          \
        .encode = encode_preset,                                                                   \
        .meanings = {"Aircraft address", "Aircraft operator and serial number",                    \
                     "TAC and serial number", "Reserved"}

static const struct field identity[] = {
    {41, 42, IDENTITY_TYPE},
    {43, 66, AIRCRAFT_ADDRESS, .when = {41, "00"}},
    {43, 57, OPERATOR(decode_operator), .when = {41, "01"}},
    {58, 66, OPERATOR_SERIAL, .when = {41, "01"}},
    {43, 52, TAC(decode_count), .when = {41, "10"}},
    {53, 66, SERIAL_NUMBER(decode_count), .when = {41, "10"}},
    {43, 66, IDENTIFICATION_DATA, .when = {41, "11"}},
    {0},
};

static const struct field test_identity[] = {
    {41, 42, IDENTITY_TYPE},
    {43, 66, "Identification data", decode_test_identity, .encode = encode_preset},
    {0},
};

static void decode_altitude_band(struct decoding *d)
{
    static const double bounds_m[] = {NAN,  400,  800,  1200, 1600, 2200, 2800,  3400,
                                      4000, 4800, 5600, 6600, 7600, 8800, 10000, NAN};
    struct position *position = &d->message->position;
    position->altitude_min_m = bounds_m[d->raw];
    position->altitude_max_m = bounds_m[d->raw + 1];
    if (isnan(position->altitude_min_m)) {
        explain(d, "Up to %.0f m", position->altitude_max_m);
    } else if (isnan(position->altitude_max_m)) {
        explain(d, "Over %.0f m", position->altitude_min_m);
    } else {
        explain(d, "Over %.0f m, up to %.0f m", position->altitude_min_m, position->altitude_max_m);
    }
}

/* An operator that is not part of the ID can only be sent in the rotating field. */
static uint64_t encode_freshness(struct decoding *d)
{
    enum { OLD_OR_NONE = 1 };
    const bool in_id = d->message->identity.aircraft_operator[0] != '\0';
    if (is_given(d, "rotating_field") || (is_given(d, "aircraft_operator") && !in_id)) {
        return ROTATING_FIELD;
    }
    return search_codes(d, OLD_OR_NONE);
}

static void decode_rotating_type(struct decoding *d)
{
    explain_code(d, d->raw == 0 ? "Aircraft operator" : NULL);
    d->message->rotating_field = (int)d->raw;
}

static const struct field second_field[] = {
    {107, 108, ACTIVATION},
    {109, 112, "Altitude", decode_altitude_band, OPTIONAL(4)},
    {113, 114, "Position freshness", .encode = encode_freshness,
     SETS(position.freshness, {"Not given: a rotating field follows", FRESHNESS_UNKNOWN},
          {"Over 60 s old, or no position", FRESHNESS_OVER_60_S},
          {"2 to 60 s old", FRESHNESS_2_TO_60_S}, {"Current: at most 2 s old", FRESHNESS_CURRENT})},
    {115, 123, "Latitude offset", OFFSET, .unless = {113, "00"}},
    {124, 132, "Longitude offset", OFFSET, .unless = {113, "00"}},
    {115, 117, "Rotating field type", decode_rotating_type, .when = {113, "00"}},
    {118, 132, OPERATOR(decode_optional_operator), .when = {113, "00000"}},
    {118, 132, "Rotating field data", decode_opaque, .key = "rotating_field_data",
     .when = {113, "00"}, .unless = {115, "000"}},
    {0},
};

static void decode_cancellation(struct decoding *d)
{
    d->message->cancellation = true;
    explain(d, "Cancellation");
}

static const struct field cancellation_position[] = {
    {67, 75, "Fixed sequence", decode_cancellation, .fixed = ONES(8), .encode = encode_preset},
    {76, 85, "Fixed sequence", decode_cancellation, .fixed = ONES(9), .encode = encode_preset},
    {0},
};

static const struct field cancellation_second_field[] = {
    {107, 114, "Fixed sequence", decode_cancellation_part, .fixed = 0x3C},
    {115, 123, "Fixed sequence", decode_cancellation_part, .fixed = 0x0F0},
    {124, 132, "Fixed sequence", decode_cancellation_part, .fixed = 0x0F0},
    {0},
};

#define FORM(detail, test, position, tail)                                                         \
    {                                                                                              \
        PROTOCOL_ELT_DT_LOCATION, BEACON_ELT_DT, (test) ? test_identity : identity,                \
            .names = {"ELT(DT) location, " detail}, .is_test = (test),                             \
            .coarse_position = (position),                                                         \
            .coarse_uncertainty_arcsec = UNCERTAINTY_HALF_DEGREE_ARCSEC, .second_field = (tail)    \
    }
#define ELT_DT(detail, test)                                                                       \
    {                                                                                              \
        FORM(detail, test, fgb_half_degree_position, second_field),                                \
            FORM(detail, test, cancellation_position, cancellation_second_field)                   \
    }

const struct fgb_protocol *fgb_elt_dt_protocol(const uint8_t *bits)
{
    enum { TEST = 4 };
    static const struct fgb_protocol forms[][2] = {
        ELT_DT("aircraft address", false), ELT_DT("aircraft operator", false),
        ELT_DT("serial number", false),    ELT_DT("reserved identity", false),
        [TEST] = ELT_DT("test", true),
    };
    const bool cancels =
        bits[FGB_FORMAT_BIT] != 0 && bits_read(bits, 67, 85) == FGB_CANCELLATION_SEQUENCE;
    return &forms[bits_uniform(bits, 43, 66) ? TEST : bits_read(bits, 41, 42)][cancels];
}
