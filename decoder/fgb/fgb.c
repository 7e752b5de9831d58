/* What all FGB protocols have in common: T.001 section 3 and A1. */
#include "decoder/fgb/fgb.h"

#include "decoder/bits.h"
#include "decoder/identity.h"
#include "decoder/position.h"

#include <string.h>

enum { FRAME_SYNC_FIRST = 16 };

static unsigned frame_sync_errors(const uint8_t *bits, enum mode mode)
{
    unsigned errors = 0;
    for (unsigned i = FRAME_SYNC_FIRST; i <= FGB_SYNC_BITS; i++) {
        errors += bits[i] != fgb_sync_bit(mode, i);
    }
    return errors;
}

bool fgb_find_mode(const uint8_t *bits, enum mode *mode)
{
    enum { MAX_ERRORS = 2 }; /* the two patterns differ in 8 bits */
    *mode = frame_sync_errors(bits, MODE_SELF_TEST) <= MAX_ERRORS ? MODE_SELF_TEST : MODE_NORMAL;
    return frame_sync_errors(bits, *mode) <= MAX_ERRORS;
}

static void decode_frame_sync(struct decoding *d)
{
    const struct message *message = d->message;
    const char *meaning = message->mode == MODE_SELF_TEST ? "Self-test" : "Normal operation";
    if (frame_sync_errors(message->bits, message->mode) == 0) {
        explain(d, "%s", meaning);
        return;
    }
    explain(d, "%s, with wrong bits", message->mode_known ? meaning : "Unknown mode");
    FLAG_ERROR(d, FINDING_FRAME_SYNC,
               "the frame sync should be 000101111, or 011010000 in a self-test");
}

static const struct field header[] = {
    {1, 15, "Bit sync", decode_bit_sync, .fixed = ONES(15)},
    {16, 24, "Frame sync", .decode = decode_frame_sync},
    {25, 25, "Format flag", .meanings = {"Short message", "Long message"}, .encode = encode_preset},
    {26, 26, "Protocol flag", .meanings = {"Location protocol", "User or user-location protocol"},
     .encode = encode_preset},
    {27, 36, COUNTRY},
    {0},
};
static const struct field first_parity = {86, 106, "BCH-1", .decode = decode_parity};
static const struct field second_parity = {133, 144, "BCH-2", .decode = decode_parity};

static void decode_protocol_code(struct decoding *d, const struct fgb_protocol *protocol, bool user)
{
    struct message *message = d->message;
    message->protocol = protocol->protocol;
    message->beacon_type = protocol->beacon_type;
    message->test_coded = protocol->is_test;
    message->rls.enabled =
        protocol->protocol == PROTOCOL_RLS_LOCATION ? ANSWER_YES : ANSWER_UNKNOWN;
    /* An ID has no format flag, so it goes by the usual form of its protocol. */
    const bool is_long = message->origin == ORIGIN_ID ? !user : message->is_long;
    message->protocol_name = protocol->names[is_long && protocol->names[1] != NULL];
    decode_remark(d, 37, user ? 39 : 40, "Protocol code", message->protocol_name);
    if (protocol->protocol == PROTOCOL_UNKNOWN) {
        FLAG_ERROR(d, FINDING_SPARE_PROTOCOL, "this protocol code is not for use by an FGB");
    } else if (!user && message->origin != ORIGIN_ID && !message->is_long) {
        const bool once_allowed = protocol->short_tail != NULL;
        flag_bits(message, once_allowed ? SEVERITY_WARNING : SEVERITY_ERROR, 25, 26,
                  once_allowed ? FINDING_OLD_SHORT_LOCATION : FINDING_FORBIDDEN_COMBINATION, "%s",
                  once_allowed
                      ? "an old short location message, a form that new beacons may not use"
                      : "this location protocol has no short form");
    }
}

/* T.001 section 3.3: bits 26 to 85, with the default in place of a position. */
static void make_hex_id(struct message *message, const struct field *position)
{
    uint8_t bits[FGB_ID_LAST + 1];
    memcpy(bits, message->bits, sizeof bits);
    for (unsigned axis = 0; position != NULL && axis < AXES; axis++) {
        bits_write(bits, position[axis].first_bit, position[axis].last_bit, position[axis].fixed);
    }
    bits_to_hex(bits, FGB_ID_FIRST, FGB_ID_LAST, message->hex_id);
    bits_to_hex(bits, FGB_ID_FIRST, FGB_ID_LAST, message->hex_id_15);
}

static void decode_position_in_id(struct decoding *d, const struct field *position)
{
    for (; position->label != NULL; position++) {
        decode_remark(d, position->first_bit, position->last_bit, position->label,
                      "Default, as in every ID");
        if (d->raw != position->fixed) {
            explain(d, "Not the default");
            FLAG_WARNING(d, FINDING_POSITION_IN_ID,
                         "an ID should have the default position, which makes it %s",
                         d->message->hex_id);
        }
    }
}

static void decode_short_tail(struct decoding *d, const struct fgb_protocol *protocol)
{
    static const struct field unknown = {107, 112, "Non-protected data", decode_opaque,
                                         .key = "non_protected_data"};
    if (d->message->tail_unverified) {
        decode_remark(d, FGB_FIELD2_FIRST, FGB_SHORT_BITS, "Non-protected data",
                      "Unverified, so not decoded");
        FLAG_WARNING(d, FINDING_UNVERIFIED_BITS,
                     "no code protects these and the signal left them in doubt, so no nature of "
                     "distress is read from them");
    } else if (protocol->short_tail != NULL) {
        for (const struct field *field = protocol->short_tail;
             field->label != NULL && field->last_bit <= FGB_SHORT_BITS; field++) {
            decode_field(d, field);
        }
    } else {
        decode_field(d, &unknown);
    }
    if (d->last_bit == FGB_LONG_BITS) {
        decode_remark(d, FGB_SHORT_BITS + 1, FGB_LONG_BITS, "Padding",
                      "Not part of a short message");
        if (!bits_uniform(d->message->bits, FGB_SHORT_BITS + 1, FGB_LONG_BITS)) {
            FLAG_WARNING(d, FINDING_PADDING,
                         "a short message ends at bit 112, so these are ignored");
        }
    }
}

static void decode_second_field(struct decoding *d, const struct fgb_protocol *protocol)
{
    static const struct field unknown[] = {
        {107, 132, "Second field", decode_opaque, .key = "second_field_data"}, {0}};
    if (!d->message->complete) {
        decode_remark(d, FGB_FIELD2_FIRST, d->last_bit, "Second field",
                      "Missing or unverified, so not decoded");
        FLAG_WARNING(d, FINDING_INCOMPLETE,
                     "the second field is missing or unverified, so nothing is read from it");
        return;
    }
    const struct field *layout = protocol->second_field != NULL ? protocol->second_field : unknown;
    decode_fields(d, layout);
    /* Wrong fixed bits put the whole field in doubt, so its offsets are shown but not applied. */
    if (layout->decode == decode_fixed &&
        bits_read(d->message->bits, layout->first_bit, layout->last_bit) != layout->fixed) {
        d->offsets[LATITUDE].state = POSITION_INVALID;
    }
    if (protocol->protocol == PROTOCOL_ORBITOGRAPHY) {
        decode_remark(d, second_parity.first_bit, second_parity.last_bit, "Second field, end",
                      "Data: this protocol has no BCH-2");
    } else {
        decode_field(d, &second_parity);
    }
}

static void make_hex(struct message *message)
{
    enum { SHORT_DIGITS = 22, PADDING_DIGITS = 8 };
    bits_to_hex(message->bits, FGB_FIELD1_FIRST, FGB_LONG_BITS, message->hex);
    if (!message->is_long) {
        memset(message->hex + SHORT_DIGITS, '0', PADDING_DIGITS);
    }
}

void fgb_decode(struct decoding *d)
{
    struct message *message = d->message;
    const bool is_id = message->origin == ORIGIN_ID;
    const bool user = message->bits[FGB_PROTOCOL_FLAG_BIT] != 0;
    const struct fgb_protocol *protocol =
        user ? fgb_user_protocol(message->bits) : fgb_location_protocol(message->bits);
    const struct field *position = protocol->coarse_position;
    message->is_long = !is_id && message->bits[FGB_FORMAT_BIT] != 0;
    make_hex_id(message, position);

    decode_fields(d, header);
    decode_protocol_code(d, protocol, user);
    decode_fields(d, protocol->identity);
    if (is_id) {
        if (position != NULL) {
            decode_position_in_id(d, position);
        }
        return;
    }

    make_hex(message);
    if (position != NULL) {
        decode_fields(d, position);
    }
    decode_field(d, &first_parity);
    if (message->is_long) {
        decode_second_field(d, protocol);
    } else {
        decode_short_tail(d, protocol);
    }
    if (position != NULL) {
        finish_offset_position(d, protocol->coarse_uncertainty_arcsec);
    } else {
        finish_position(d, UNCERTAINTY_USER_ARCSEC);
    }
}
