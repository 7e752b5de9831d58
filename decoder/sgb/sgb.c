/* The main field and the Hex ID: T.018 Tables 3.1 and 3.11. */
#include "decoder/sgb/sgb.h"

#include "decoder/bits.h"
#include "decoder/identity.h"
#include "decoder/position.h"

enum { FIRST_TAC = 10000, FIRST_SYSTEM_TAC = 65521, SERIAL_BITS = 14, ID_MARK = 0x5 };

static void decode_tac(struct decoding *d)
{
    const int tac = (int)d->raw;
    decode_number(d);
    /* With a serial number of all ones too, the highest number is that of a blank memory. */
    const bool blank =
        bits_uniform(d->message->bits, d->row->first_bit, d->row->last_bit + (unsigned)SERIAL_BITS);
    if (tac >= FIRST_SYSTEM_TAC && !blank) {
        d->message->category = CATEGORY_SYSTEM;
        explain(d, "%d, reserved for system beacons", tac);
    } else if (tac < FIRST_TAC) {
        FLAG_WARNING(d, FINDING_TAC_RANGE,
                     "TAC number %d is below 10,000, where those of SGBs begin", tac);
    }
}

static void decode_test_flag(struct decoding *d)
{
    d->message->test_coded = d->raw != 0;
    explain(d, d->raw != 0 ? "Test protocol" : "Normal beacon operation");
}

static void check_beacon_type(struct decoding *d)
{
    struct message *message = d->message;
    if (message->beacon_type == BEACON_ELT_DT && message->rls.enabled == ANSWER_YES) {
        flag_bits(message, SEVERITY_ERROR, 42, 42, FINDING_FORBIDDEN_COMBINATION,
                  "an ELT(DT) may not have RLS");
    }
}

static void decode_cancellation_status(struct decoding *d)
{
    struct message *message = d->message;
    const bool in_cancellation = bits_read(message->bits, 155, 158) == SGB_CANCELLATION_FIELD;
    if (d->raw == (in_cancellation ? 0 : ONES(d->width))) {
        message->cancellation = in_cancellation;
        explain(d, in_cancellation ? "Cancellation" : "Not a cancellation");
        return;
    }
    explain(d, "Should be all %d", !in_cancellation);
    FLAG_ERROR(d, FINDING_FIXED_BITS,
               "should be all 1, or all 0 when the rotating field is a cancellation");
}

static uint64_t encode_cancellation_status(struct decoding *d)
{
    return description_says(d->encoding->wanted, "cancellation", "true") ? 0 : ONES(d->width);
}

static void decode_pad(struct decoding *d)
{
    const struct message *message = d->message;
    decode_remark(d, 0, 0, "Left pad",
                  message->mode == MODE_SELF_TEST ? "Self-test transmission"
                                                  : "Normal mode transmission");
    if ((message->pad & 1U) != 0) {
        message_add_finding(d->message, SEVERITY_ERROR, FINDING_FIXED_BITS,
                            "The second bit of the left pad, just before bit 1, should be 0.");
    }
}

static void make_hex_id(struct message *message)
{
    const uint8_t *bits = message->bits;
    uint8_t id[SGB_ID_BITS + 1] = {[1] = 1};
    bits_write(id, 2, 11, bits_read(bits, 31, 40));
    bits_write(id, 12, 14, ID_MARK);
    bits_write(id, 15, 44, bits_read(bits, 1, 30));
    id[45] = bits[43];
    bits_write(id, 46, 92, bits_read(bits, 91, 137));
    bits_to_hex(id, 1, SGB_ID_BITS, message->hex_id);
    bits_to_hex(id, 1, SGB_SHORT_ID_BITS, message->hex_id_15);
}

static void set_protocol(struct message *message)
{
    message->protocol = PROTOCOL_SGB;
    message->protocol_name = "Second generation";
}

static const struct field before_vessel_id[] = {
    {1, 16, TAC(decode_tac)},
    {17, 30, SERIAL_NUMBER(decode_number)},
    {31, 40, COUNTRY},
    {41, 41, "Homing status",
     SETS(homing, {"No homing signal: none fitted, none working, or disabled", HOMING_NONE},
          {"At least one homing signal is fitted, or is transmitting", HOMING_ACTIVE})},
    {42, 42, "RLS function",
     SETS(rls.enabled, {"No RLS capability, or disabled", ANSWER_NO}, {"RLS enabled", ANSWER_YES})},
    {43, 43, "Test protocol flag", .decode = decode_test_flag},
    {44, 66, "Latitude", COORDINATE(32768, ONES(7) << 15U | 0x03E0U)},
    {67, 90, "Longitude", COORDINATE(32768, ONES(8) << 15U | 0x7C1FU)},
    {0},
};

static const struct field after_vessel_id[] = {
    {138, 140, "Beacon type", check_beacon_type, FROM("beacon_type", encode_choice),
     SETS(beacon_type, {"ELT", BEACON_ELT}, {"EPIRB", BEACON_EPIRB}, {"PLB", BEACON_PLB},
          {"ELT(DT)", BEACON_ELT_DT}, [7] = {"System beacon", BEACON_SYSTEM})},
    {141, 154, "Cancellation status", decode_cancellation_status,
     .encode = encode_cancellation_status},
    {0},
};

void sgb_decode(struct decoding *d)
{
    static const struct field parity = {203, 250, "BCH", .decode = decode_parity};

    struct message *message = d->message;
    set_protocol(message);
    message->hex[0] =
        "0123456789ABCDEF"[(message->pad & 2U) << 2U | bits_read(message->bits, 1, 2)];
    bits_to_hex(message->bits, 3, SGB_BITS, message->hex + 1);
    make_hex_id(message);
    if (message->origin == ORIGIN_HEX) {
        decode_pad(d);
    }
    decode_fields(d, before_vessel_id);
    check_programmed(d, 1, 30);
    finish_position(d, UNCERTAINTY_SGB_ARCSEC);
    sgb_decode_vessel_id(d);
    decode_fields(d, after_vessel_id);
    sgb_decode_rotating_field(d);
    decode_field(d, &parity);
}

bool sgb_marks_id(const uint8_t *bits)
{
    return bits[1] != 0 && bits_read(bits, 12, 14) == ID_MARK;
}

void sgb_decode_id(struct decoding *d)
{
    static const struct field head[] = {
        {1, 1, "Fixed", decode_fixed, .fixed = 1},
        {2, 11, COUNTRY},
        {12, 14, "Fixed", decode_fixed, .fixed = ID_MARK},
        {15, 30, TAC(decode_tac)},
        {31, 44, SERIAL_NUMBER(decode_number)},
        {45, 45, "Test protocol flag", .decode = decode_test_flag},
        {0},
    };
    static const struct field cut_vessel_id[] = {
        {46, 48, VESSEL_ID_TYPE},
        {49, 60, "Vessel ID, first 12 bits", decode_opaque, .key = "vessel_id_data"},
        {0},
    };

    struct message *message = d->message;
    set_protocol(message);
    bits_to_hex(message->bits, 1, d->last_bit, message->hex_id);
    bits_to_hex(message->bits, 1, SGB_SHORT_ID_BITS, message->hex_id_15);
    decode_fields(d, head);
    check_programmed(d, 15, 44);
    if (d->last_bit == SGB_SHORT_ID_BITS) {
        decode_fields(d, cut_vessel_id);
    } else {
        d->shift = 46 - 91;
        sgb_decode_vessel_id(d);
    }
}
