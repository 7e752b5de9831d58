/* The RLS location protocol: T.001 A3.3.7. */
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/identity.h"
#include "decoder/position.h"

const struct field fgb_half_degree_position[] = {
    {67, 75, "Coarse latitude", COORDINATE(2, ONES(8))},
    {76, 85, "Coarse longitude", COORDINATE(2, ONES(9))},
    {0},
};

enum { FIRST_NATIONAL_NUMBER = 920, TYPE_APPROVAL_NUMBER = 949 };

/* From 0, as in the other protocols. */
static void number_epirb(struct decoding *d)
{
    if (d->message->beacon_type == BEACON_EPIRB) {
        d->message->identity.beacon_number[0] = (char)('0' + d->raw);
    }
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
    {41, 42, "Beacon type", number_epirb, .encode = encode_preset,
     .meanings = {"First EPIRB on the vessel", "Second EPIRB on the vessel", "PLB", "Test"}},
    {43, 46, "MMSI flag", decode_mmsi_flag, .encode = encode_preset},
    {47, 66, MMSI_TAIL, .identity = {47, 66}},
    {0},
};

static const struct field serial_identity[] = {
    {41, 42, "Beacon type", .meanings = {"ELT", "EPIRB", "PLB", "Test"}, .encode = encode_preset},
    {43, 52, "TAC or national RLS number", decode_truncated_tac, FROM("tac", encode_truncated_tac)},
    {53, 66, SERIAL_NUMBER(decode_count), .identity = {43, 66}},
    {0},
};

static const struct field second_field[] = {
    {107, 107, POSITION_SOURCE},
    {108, 108, HOMING_121_5},
    {109, 110, RLS_REQUESTS},
    {111, 111, ACKNOWLEDGEMENT("Type 1 acknowledgement", rls.type1_received)},
    {112, 112, ACKNOWLEDGEMENT("Type 2 acknowledgement", rls.type2_received)},
    {113, 114, PROVIDER("RLS provider")},
    {115, 123, "Latitude offset", OFFSET},
    {124, 132, "Longitude offset", OFFSET},
    {0},
};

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
