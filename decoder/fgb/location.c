/* The standard and national location protocols: T.001 A3.3.5 and A3.3.6. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

void check_homing(struct decoding *d)
{
    if (d->raw != 0 && d->message->protocol == PROTOCOL_SHIP_SECURITY) {
        FLAG_WARNING(d, FINDING_FORBIDDEN_COMBINATION,
                     "a ship security beacon may not have a 121.5 MHz homing device");
    }
}

/* A3.3.5.2 */
static const struct field by_mmsi[] = {
    {41, 60, MMSI_TAIL},
    {61, 64, "Beacon number", decode_beacon_number, .identity = {41, 64}},
    {0},
};

static const struct field by_address[] = {
    {41, 64, AIRCRAFT_ADDRESS, .identity = {41, 64}},
    {0},
};

static const struct field by_serial[] = {
    {41, 50, TAC(decode_count)},
    {51, 64, SERIAL_NUMBER(decode_count), .identity = {41, 64}},
    {0},
};

static const struct field by_operator[] = {
    {41, 55, OPERATOR(decode_operator)},
    {56, 64, OPERATOR_SERIAL, .identity = {41, 64}},
    {0},
};

static const struct field ship_security[] = {
    {41, 60, MMSI_TAIL},
    {61, 64, "Fixed", decode_fixed, .fixed = 0, .identity = {41, 64}},
    {0},
};

static const struct field standard_test[] = {
    {41, 64, "Test data", decode_opaque, .key = "test_data"},
    {0},
};

/* A3.3.5.3 */
static const struct field standard_position[] = {
    {65, 74, "Coarse latitude", COORDINATE(4, ONES(9))},
    {75, 85, "Coarse longitude", COORDINATE(4, ONES(10))},
    {0},
};

/* A3.3.5.4 */
static const struct field standard_tail[] = {
    {107, 110, "Fixed", decode_fixed, .fixed = 0xD},
    {111, 111, POSITION_SOURCE},
    {112, 112, HOMING_121_5},
    {113, 122, "Latitude offset", OFFSET},
    {123, 132, "Longitude offset", OFFSET},
    {0},
};

/* A3.3.6.1 */
static const struct field national_id[] = {
    {41, 58, "National ID number", decode_number, NUMBER(serial_number), .identity = {41, 58}},
    {0},
};

/* A3.3.6.2 */
static const struct field national_position[] = {
    {59, 71, "Coarse latitude", COORDINATE(30, ONES(7) << 5U)},
    {72, 85, "Coarse longitude", COORDINATE(30, ONES(8) << 5U)},
    {0},
};

static void decode_additional_data_flag(struct decoding *d)
{
    if (!d->message->is_long) {
        explain(d, "No effect in a short message");
    }
}

/* A3.3.6.3 */
static const struct field national_tail[] = {
    {107, 109, "Fixed", decode_fixed, .fixed = 0x6},
    {110, 110, "Additional data flag", decode_additional_data_flag,
     .meanings = {"Bits 113-126 are for national use", "Bits 113-126 hold position offsets"},
     FROM("national_use_2", encode_absence)},
    {111, 111, POSITION_SOURCE},
    {112, 112, HOMING_121_5},
    {113, 119, "Latitude offset", OFFSET, .when = {110, "1"}},
    {120, 126, "Longitude offset", OFFSET, .when = {110, "1"}},
    {113, 126, "National use", decode_opaque, .key = "national_use_2", .when = {110, "0"}},
    {127, 132, "Additional ID (national use)", decode_opaque, .key = "additional_id"},
    {0},
};

static const struct field spare_identity[] = {
    {41, 85, IDENTIFICATION_DATA},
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
