/* The RLS location protocol: T.001 A3.3.7. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

#include <string.h>

const struct field fgb_half_degree_position[] = {
    {67, 75, "Coarse latitude", decode_fractional_coordinate, .fixed = ONES(8),
     .encode = encode_fractional_coordinate},
    {76, 85, "Coarse longitude", decode_fractional_coordinate, .fixed = ONES(9),
     .encode = encode_fractional_coordinate},
    {0},
};

const struct field fgb_half_degree_offsets[] = {
    {115, 123, "Latitude offset", decode_offset, .encode = encode_offset},
    {124, 132, "Longitude offset", decode_offset, .encode = encode_offset},
    {0},
};

enum { FIRST_NATIONAL_NUMBER = 920, TYPE_APPROVAL_NUMBER = 949 };

static void decode_type_with_mmsi(struct decoding *d)
{
    static const struct {
        const char *meaning;
        char beacon_number[2]; /* from 0, as in the other protocols */
    } types[] = {{"First EPIRB on the vessel", "0"},
                 {"Second EPIRB on the vessel", "1"},
                 {"PLB", ""},
                 {"Test", ""}};
    explain(d, "%s", types[d->raw].meaning);
    memcpy(d->message->identity.beacon_number, types[d->raw].beacon_number,
           sizeof types[0].beacon_number);
}

static void decode_mmsi_flag(struct decoding *d)
{
    explain(d, "Coded with an MMSI");
}

/* The beacon type gives the thousands. A test beacon has no type, so its number stays truncated. */
static void decode_truncated_tac(struct decoding *d)
{
    static const int series[BEACON_TYPE_COUNT] = {
        [BEACON_EPIRB] = 1000, [BEACON_ELT] = 2000, [BEACON_PLB] = 3000};
    struct message *message = d->message;
    const int truncated = (int)d->raw;
    const int number = series[message->beacon_type] + truncated;
    if (truncated >= FIRST_NATIONAL_NUMBER && truncated < TYPE_APPROVAL_NUMBER) {
        message->identity.national_rls_number = number;
        explain(d, "National RLS number %d", number);
        return;
    }
    message->identity.tac = number;
    explain(d, "TAC %d", number);
    if (truncated == 0 || truncated > TYPE_APPROVAL_NUMBER) {
        FLAG_WARNING(d, FINDING_TAC_RANGE, "RLS TAC number %d is not allocated", number);
    } else if (truncated == TYPE_APPROVAL_NUMBER && !message->test_coded) {
        FLAG_WARNING(d, FINDING_TAC_RANGE,
                     "RLS TAC number %d is reserved for type-approval testing", number);
    }
}

static uint64_t encode_truncated_tac(struct decoding *d)
{
    const struct named_value *national =
        description_find(d->encoding->wanted, "national_rls_number");
    const struct named_value *value = national != NULL ? national : required_value(d);
    const uint64_t truncated = whole_number(d, value, 3999) % 1000;
    if (truncated >= FIRST_NATIONAL_NUMBER && truncated != TYPE_APPROVAL_NUMBER &&
        (national == NULL || truncated > TYPE_APPROVAL_NUMBER)) {
        add_fault(d->encoding, "a tac ends in 001 to 919, and a national_rls_number in 920 to 948");
    }
    return truncated;
}

static const struct field mmsi_identity[] = {
    {41, 42, "Beacon type", decode_type_with_mmsi, .encode = encode_preset},
    {43, 46, "MMSI flag", decode_mmsi_flag, .encode = encode_preset},
    {47, 66, "MMSI, last six digits", decode_mmsi_tail, FROM("mmsi", encode_mmsi_tail),
     .identity_from = 47},
    {0},
};

static const struct field serial_identity[] = {
    {41, 42, "Beacon type", .meanings = {"ELT", "EPIRB", "PLB", "Test"}, .encode = encode_preset},
    {43, 52, "TAC or national RLS number", decode_truncated_tac, FROM("tac", encode_truncated_tac)},
    {53, 66, "Serial number", decode_serial_from_one, FROM("serial_number", encode_number),
     .identity_from = 43},
    {0},
};

static void second_field(struct decoding *d)
{
    static const struct field layout[] = {
        {107, 107, "Position source", .decode = decode_position_source},
        {108, 108, "121.5 MHz homing", .decode = decode_homing_121_5},
        {109, 110, "Acknowledgements requested", decode_rls_requests, .fixed = RLS_TYPE1_ONLY},
        {111, 111, "Type 1 acknowledgement", .meanings = {"Not yet received", "Received"},
         ANSWER_IN(rls.type1_received)},
        {112, 112, "Type 2 acknowledgement", .meanings = {"Not yet received", "Received"},
         ANSWER_IN(rls.type2_received)},
        {113, 114, "RLS provider", .decode = decode_rls_provider},
        {0},
    };
    decode_fields(d, layout);
    decode_fields(d, fgb_half_degree_offsets);
}

#define RLS(detail)                                                                                \
    .protocol = PROTOCOL_RLS_LOCATION, .names = {"RLS location, " detail},                         \
    .coarse_position = fgb_half_degree_position,                                                   \
    .coarse_uncertainty_arcsec = UNCERTAINTY_HALF_DEGREE_ARCSEC, .second_field = second_field

const struct fgb_protocol *fgb_rls_protocol(const uint8_t *bits)
{
    static const struct fgb_protocol by_serial[] = {
        {RLS("ELT"), .beacon_type = BEACON_ELT, .identity = serial_identity},
        {RLS("EPIRB"), .beacon_type = BEACON_EPIRB, .identity = serial_identity},
        {RLS("PLB"), .beacon_type = BEACON_PLB, .identity = serial_identity},
        {RLS("test"), .is_test = true, .identity = serial_identity},
    };
    static const struct fgb_protocol by_mmsi[] = {
        {RLS("EPIRB with MMSI"), .beacon_type = BEACON_EPIRB, .identity = mmsi_identity},
        {RLS("EPIRB with MMSI"), .beacon_type = BEACON_EPIRB, .identity = mmsi_identity},
        {RLS("PLB with MMSI"), .beacon_type = BEACON_PLB, .identity = mmsi_identity},
        {RLS("test with MMSI"), .is_test = true, .identity = mmsi_identity},
    };
    const bool has_mmsi = bits_read(bits, 43, 46) == ONES(4);
    return &(has_mmsi ? by_mmsi : by_serial)[bits_read(bits, 41, 42)];
}
