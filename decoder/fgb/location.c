/* The standard and national location protocols: T.001 A3.3.5 and A3.3.6. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

void decode_position_source(struct decoding *d)
{
    static const struct choice choices[] = {
        {"External navigation device", SOURCE_EXTERNAL},
        {"Internal navigation device", SOURCE_INTERNAL},
    };
    d->message->position.source = (enum position_source)CHOOSE(d, choices);
}

void decode_homing_121_5(struct decoding *d)
{
    static const struct choice choices[] = {
        {"None, or another device", HOMING_NOT_121_5_MHZ},
        {"121.5 MHz", HOMING_121_5_MHZ},
    };
    d->message->homing = (enum homing)CHOOSE(d, choices);
    if (d->raw != 0 && d->message->protocol == PROTOCOL_SHIP_SECURITY) {
        FLAG_WARNING(d, FINDING_FORBIDDEN_COMBINATION,
                     "a ship security beacon may not have a 121.5 MHz homing device");
    }
}

static const struct field supplement[] = {
    {111, 111, "Position source", .decode = decode_position_source},
    {112, 112, "121.5 MHz homing", .decode = decode_homing_121_5},
    {0},
};

/* Wrong fixed bits put the whole field in doubt, so its offsets are shown but not applied. */
static void decode_offsets(struct decoding *d, const struct field *offsets,
                           const struct field *fixed)
{
    decode_fields(d, offsets);
    if (bits_read(d->message->bits, fixed->first_bit, fixed->last_bit) != fixed->fixed) {
        d->offsets[LATITUDE].state = ANGLE_INVALID;
    }
}

/* A3.3.5.2 */
static const struct field by_mmsi[] = {
    {41, 60, "MMSI, last six digits", decode_mmsi_tail, FROM("mmsi", encode_mmsi_tail)},
    {61, 64, "Beacon number", decode_beacon_number, .identity_from = 41},
    {0},
};

static const struct field by_address[] = {
    {41, 64, "Aircraft address", decode_aircraft_address,
     FROM("aircraft_address", encode_aircraft_address), .identity_from = 41},
    {0},
};

static const struct field by_serial[] = {
    {41, 50, "TAC number", decode_fgb_tac, FROM("tac", encode_number)},
    {51, 64, "Serial number", decode_serial_from_one, FROM("serial_number", encode_number),
     .identity_from = 41},
    {0},
};

static const struct field by_operator[] = {
    {41, 55, "Aircraft operator", decode_operator, FROM("aircraft_operator", encode_operator)},
    {56, 64, "Operator's serial number", decode_operator_serial,
     FROM("operator_serial_number", encode_number), .identity_from = 41},
    {0},
};

static const struct field ship_security[] = {
    {41, 60, "MMSI, last six digits", decode_mmsi_tail, FROM("mmsi", encode_mmsi_tail)},
    {61, 64, "Fixed", decode_fixed, .fixed = 0, .identity_from = 41},
    {0},
};

static const struct field standard_test[] = {
    {41, 64, "Test data", decode_opaque, .key = "test_data"},
    {0},
};

/* A3.3.5.3 */
static const struct field standard_position[] = {
    {65, 74, "Coarse latitude", decode_fractional_coordinate, .fixed = ONES(9),
     .encode = encode_fractional_coordinate},
    {75, 85, "Coarse longitude", decode_fractional_coordinate, .fixed = ONES(10),
     .encode = encode_fractional_coordinate},
    {0},
};

/* A3.3.5.4 */
static void standard_tail(struct decoding *d)
{
    static const struct field fixed = {107, 110, "Fixed", decode_fixed, .fixed = 0xD};
    static const struct field offsets[] = {
        {113, 122, "Latitude offset", decode_offset, .encode = encode_offset},
        {123, 132, "Longitude offset", decode_offset, .encode = encode_offset},
        {0},
    };
    decode_field(d, &fixed);
    decode_fields(d, supplement);
    if (d->message->is_long) {
        decode_offsets(d, offsets, &fixed);
    }
}

/* A3.3.6.1 */
static const struct field national_id[] = {
    {41, 58, "National ID number", decode_serial_number, FROM("serial_number", encode_number),
     .identity_from = 41},
    {0},
};

/* A3.3.6.2 */
static const struct field national_position[] = {
    {59, 71, "Coarse latitude", decode_minutes_coordinate, .fixed = ONES(7) << 5U,
     .encode = encode_minutes_coordinate},
    {72, 85, "Coarse longitude", decode_minutes_coordinate, .fixed = ONES(8) << 5U,
     .encode = encode_minutes_coordinate},
    {0},
};

static void decode_additional_data_flag(struct decoding *d)
{
    if (d->message->is_long) {
        explain_flag(d, "Bits 113-126 are for national use", "Bits 113-126 hold position offsets");
    } else {
        explain(d, "No effect in a short message");
    }
}

/* A3.3.6.3 */
static void national_tail(struct decoding *d)
{
    static const struct field head[] = {
        {107, 109, "Fixed", decode_fixed, .fixed = 0x6},
        {110, 110, "Additional data flag", decode_additional_data_flag,
         FROM("national_use_2", encode_absence)},
        {0},
    };
    static const struct field offsets[] = {
        {113, 119, "Latitude offset", decode_offset, .encode = encode_offset},
        {120, 126, "Longitude offset", decode_offset, .encode = encode_offset},
        {0},
    };
    static const struct field national = {113, 126, "National use", decode_opaque,
                                          .key = "national_use_2"};
    static const struct field additional = {127, 132, "Additional ID (national use)", decode_opaque,
                                            .key = "additional_id"};
    decode_fields(d, head);
    decode_fields(d, supplement);
    if (!d->message->is_long) {
        return;
    }
    if (d->message->bits[110] != 0) {
        decode_offsets(d, offsets, &head[0]);
    } else {
        decode_field(d, &national);
    }
    decode_field(d, &additional);
}

static const struct field spare_identity[] = {
    {41, 85, "Identification data", decode_opaque, .key = "identification_data"},
    {0},
};

/* What the protocols of each family have in common. */
#define STANDARD(detail)                                                                           \
    .names = {"Old short standard location, " detail, "Standard location, " detail},               \
    .coarse_position = standard_position,                                                          \
    .coarse_uncertainty_arcsec = UNCERTAINTY_STANDARD_ARCSEC, .short_tail = standard_tail,         \
    .second_field = standard_tail
#define NATIONAL(detail)                                                                           \
    .names = {"Old short national location, " detail, "National location, " detail},               \
    .coarse_position = national_position,                                                          \
    .coarse_uncertainty_arcsec = UNCERTAINTY_NATIONAL_ARCSEC, .short_tail = national_tail,         \
    .second_field = national_tail

const struct fgb_protocol *fgb_location_protocol(const uint8_t *bits)
{
    /* Table A2-B */
    enum { ELT_DT_CODE = 0x9, RLS_CODE = 0xD };
    static const struct fgb_protocol by_code[16] = {
        [0x2] = {PROTOCOL_STANDARD_LOCATION, BEACON_EPIRB, by_mmsi, STANDARD("EPIRB with MMSI")},
        [0x3] = {PROTOCOL_STANDARD_LOCATION, BEACON_ELT, by_address,
                 STANDARD("ELT with aircraft address")},
        [0x4] = {PROTOCOL_STANDARD_LOCATION, BEACON_ELT, by_serial,
                 STANDARD("ELT with serial number")},
        [0x5] = {PROTOCOL_STANDARD_LOCATION, BEACON_ELT, by_operator,
                 STANDARD("ELT with aircraft operator")},
        [0x6] = {PROTOCOL_STANDARD_LOCATION, BEACON_EPIRB, by_serial,
                 STANDARD("EPIRB with serial number")},
        [0x7] = {PROTOCOL_STANDARD_LOCATION, BEACON_PLB, by_serial,
                 STANDARD("PLB with serial number")},
        [0x8] = {PROTOCOL_NATIONAL_LOCATION, BEACON_ELT, national_id, NATIONAL("ELT")},
        [0xA] = {PROTOCOL_NATIONAL_LOCATION, BEACON_EPIRB, national_id, NATIONAL("EPIRB")},
        [0xB] = {PROTOCOL_NATIONAL_LOCATION, BEACON_PLB, national_id, NATIONAL("PLB")},
        [0xC] = {PROTOCOL_SHIP_SECURITY, BEACON_SSAS, ship_security, STANDARD("ship security")},
        [0xE] = {PROTOCOL_STANDARD_LOCATION, BEACON_UNKNOWN, standard_test, STANDARD("test"),
                 .is_test = true},
        [0xF] = {PROTOCOL_NATIONAL_LOCATION, BEACON_UNKNOWN, national_id, NATIONAL("test"),
                 .is_test = true},
    };
    static const struct fgb_protocol spare = {PROTOCOL_UNKNOWN, BEACON_UNKNOWN, spare_identity,
                                              .names = {"Spare location protocol"}};

    const uint64_t code = bits_read(bits, 37, 40);
    if (code == RLS_CODE) {
        return fgb_rls_protocol(bits);
    }
    if (code == ELT_DT_CODE) {
        return fgb_elt_dt_protocol(bits);
    }
    return by_code[code].identity != NULL ? &by_code[code] : &spare;
}
