#include "decoder/decode.h"

#include "decoder/bch.h"
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/members.h"
#include "decoder/sgb/sgb.h"

#include <stdio.h>
#include <string.h>

enum { SGB_PAD_BITS = 2, SGB_DATA_DIGITS = 51, SGB_BYTE_DIGITS = 64 };

static enum category categorise(const struct message *message)
{
    /* System beacons come first: many of them always send the self-test pattern. */
    if (message->beacon_type == BEACON_SYSTEM || message->category == CATEGORY_SYSTEM) {
        return CATEGORY_SYSTEM;
    }
    if (message->mode == MODE_SELF_TEST) {
        return CATEGORY_SELF_TEST;
    }
    if (message->test_coded) {
        return CATEGORY_TEST;
    }
    return message->cancellation ? CATEGORY_CANCELLATION : CATEGORY_DISTRESS;
}

/* A field that was never programmed breaks the rules of its coding, yet it was sent so. */
static void excuse_blank_fields(struct message *message)
{
    for (size_t i = 0; i < message->finding_count; i++) {
        struct finding *finding = &message->findings[i];
        const bool of_coding = finding->code == FINDING_BAD_CHARACTER ||
                               finding->code == FINDING_OUT_OF_RANGE ||
                               finding->code == FINDING_UNKNOWN_COUNTRY;
        if (of_coding && bits_uniform(message->bits, finding->first_bit, finding->last_bit)) {
            finding->severity = SEVERITY_WARNING;
        }
    }
}

static void doubt_faulty_correction(struct message *message)
{
    if (message->corrected_bits > 0 && !message->doubtful && message_has_errors(message)) {
        message->doubtful = true;
        message_add_finding(message, SEVERITY_WARNING, FINDING_DOUBTFUL_CORRECTION,
                            "The corrected message has errors, so the correction is doubtful.");
    }
}

/* Calling off a real distress does the most harm, so any doubt voids a cancellation. */
static void message_conclude(struct message *message)
{
    if (message->cancellation && (!message->complete || message->bch_failed || message->doubtful)) {
        message->cancellation = false;
        message->cancellation_unverified = true;
        message->deactivation = DEACTIVATION_UNKNOWN;
        message_add_finding(message, SEVERITY_WARNING, FINDING_UNVERIFIED_CANCELLATION,
                            "This may be a cancellation, but it is not fully verified, so it "
                            "cancels nothing.");
    }
    message->category = categorise(message);
}

static void message_decode(struct message *message, unsigned first_bit, unsigned last_bit)
{
    struct decoding decoding = {.message = message, .first_bit = first_bit, .last_bit = last_bit};
    if (message->generation == GENERATION_FGB) {
        fgb_decode(&decoding);
    } else if (message->origin == ORIGIN_ID) {
        sgb_decode_id(&decoding);
    } else {
        sgb_decode(&decoding);
    }
    hex_id_checksum(message->hex_id, message->hex_id_checksum);
    if (message->unprogrammed) {
        excuse_blank_fields(message);
    }
    if (message->origin == ORIGIN_HEX) {
        doubt_faulty_correction(message);
    }
    message_conclude(message);
}

void message_from_bits(struct message *message, enum generation generation, enum mode mode,
                       const uint8_t bits[BITS_SIZE], bool tail_verified, unsigned corrected_bits)
{
    const bool fgb = generation == GENERATION_FGB;
    const bool is_long = fgb && bits[FGB_FORMAT_BIT] != 0;
    const unsigned fgb_bits = is_long ? FGB_LONG_BITS : FGB_SHORT_BITS;
    const unsigned last_bit = fgb ? fgb_bits : SGB_BITS;

    message_begin(message, ORIGIN_AIR, generation);
    for (unsigned i = 1; i <= last_bit; i++) {
        message->bits[i] = fgb && i <= FGB_SYNC_BITS ? fgb_sync_bit(mode, i) : bits[i] != 0;
    }
    message->mode = mode;
    message->mode_known = true;
    message->pad = !fgb && mode == MODE_SELF_TEST ? 2 : 0;
    message->complete = tail_verified || !is_long;
    message->tail_unverified = fgb && !is_long && !tail_verified;
    message->corrected_bits = corrected_bits;
    message_decode(message, 1, last_bit);
}

/* Returns false, and changes nothing, if there are too many errors. */
static bool correct(struct message *message, const struct bch_code *code)
{
    uint8_t given[BITS_SIZE];
    memcpy(given, message->bits, sizeof given);
    const int count = bch_correct(code, message->bits);
    if (count <= 0) {
        return count == 0;
    }
    for (unsigned i = code->first_bit; i < code->first_bit + code->length; i++) {
        if (given[i] != message->bits[i]) {
            message->changed_bits[message->corrected_bits++] = (uint8_t)i;
        }
    }
    /* Random bits lie this near a codeword 4 % (BCH-1), 18 % (BCH-2) or 0.1 % (SGB) of the time. */
    if ((unsigned)count == code->capacity) {
        message->doubtful = true;
        flag_bits(message, SEVERITY_WARNING, code->first_bit, code->first_bit + code->length - 1,
                  FINDING_DOUBTFUL_CORRECTION,
                  "%d corrections is the limit of this BCH code, so the result is doubtful", count);
    }
    return true;
}

static void correct_or_flag(struct message *message, const struct bch_code *code)
{
    if (!correct(message, code)) {
        message->bch_failed = true;
        flag_bits(message, SEVERITY_ERROR, code->first_bit, code->first_bit + code->length - 1,
                  FINDING_BCH_FAILED,
                  "the BCH code does not match and cannot be corrected, so any field may be wrong");
    }
}

/* Receivers fill bits 113 to 144 with zeros or ones when they lack the second field. Zeros are
 * also a codeword, which as a position would read 0 N 0 E. */
static bool second_field_is_filler(const uint8_t *bits)
{
    return bits_uniform(bits, FGB_SHORT_BITS + 1, FGB_LONG_BITS) &&
           (bits[FGB_LONG_BITS] == 0 || bch_remainder(&bch_fgb2, bits) != 0);
}

static bool verify_second_field(struct message *message, unsigned last_bit)
{
    if (last_bit < FGB_LONG_BITS) {
        return false;
    }
    const bool user = message->bits[FGB_PROTOCOL_FLAG_BIT] != 0;
    const enum protocol protocol =
        user ? fgb_user_protocol(message->bits)->protocol : PROTOCOL_UNKNOWN;
    if (second_field_is_filler(message->bits)) {
        /* Protocols without a position may well send nothing but zeros. */
        return (protocol == PROTOCOL_NATIONAL_USER || protocol == PROTOCOL_ORBITOGRAPHY) &&
               bch_remainder(&bch_fgb2, message->bits) == 0;
    }
    if (protocol == PROTOCOL_ORBITOGRAPHY) {
        return true; /* T.001 A2.7 gives it no BCH-2 */
    }
    if (!correct(message, &bch_fgb2)) {
        flag_bits(message, SEVERITY_ERROR, FGB_FIELD2_FIRST, FGB_LONG_BITS, FINDING_BCH_FAILED,
                  "the BCH code of the second field does not match and cannot be corrected");
        return false;
    }
    return true;
}

static void from_fgb(struct message *message, const char *hex, unsigned first_bit,
                     unsigned last_bit, bool tail_unverified)
{
    message_begin(message, ORIGIN_HEX, GENERATION_FGB);
    bits_from_hex(message->bits, first_bit, hex);
    message->mode_known = first_bit == 1 && fgb_find_mode(message->bits, &message->mode);
    correct_or_flag(message, &bch_fgb1);
    const bool is_short = message->bits[FGB_FORMAT_BIT] == 0;
    message->tail_unverified = is_short && tail_unverified;
    message->complete = is_short || (!tail_unverified && verify_second_field(message, last_bit));
    message_decode(message, first_bit, last_bit);
}

/* `padded` counts from the first of the two bits that come before bit 1. */
static void from_sgb_bits(struct message *message, const uint8_t *padded, bool has_bch)
{
    message_begin(message, ORIGIN_HEX, GENERATION_SGB);
    message->pad = (uint8_t)bits_read(padded, 0, 1);
    message->mode = padded[0] != 0 ? MODE_SELF_TEST : MODE_NORMAL;
    message->mode_known = true;
    message->complete = true;
    memcpy(message->bits + 1, padded + SGB_PAD_BITS, has_bch ? SGB_BITS : SGB_DATA_BITS);
    if (has_bch) {
        correct_or_flag(message, &bch_sgb);
    } else {
        bch_encode(&bch_sgb, message->bits);
        message->bch_computed = true;
    }
    message_decode(message, 1, SGB_BITS);
}

/* A shifted BCH codeword is often a codeword too, so only spotless content is evidence. The
 * standard's own example has a low TAC number. */
static bool is_sound(const struct message *message)
{
    for (size_t i = 0; i < message->finding_count; i++) {
        if (message->findings[i].code != FINDING_TAC_RANGE) {
            return false;
        }
    }
    return message->corrected_bits == 0;
}

/* Tries the given bits as bit 1 onwards, with two zeros after the data or after the BCH. */
static bool realign(struct message *message, const uint8_t *given, bool has_bch)
{
    const unsigned count = has_bch ? SGB_BITS : SGB_DATA_BITS;
    if (bits_read(given, count, count + 1) != 0) {
        return false;
    }
    uint8_t padded[SGB_PAD_BITS + SGB_BITS] = {0};
    memcpy(padded + SGB_PAD_BITS, given, count);
    struct message other;
    from_sgb_bits(&other, padded, has_bch);
    if (!is_sound(&other)) {
        return false;
    }
    const int digits = message->bch_computed ? SGB_DATA_DIGITS : SGB_DIGITS;
    snprintf(message->realigned_hex, sizeof message->realigned_hex, "%.*s", digits, other.hex);
    char text[sizeof message->findings[0].text];
    snprintf(
        text, sizeof text,
        "This hex seems to be padded on the right. Padded on the left, it is a sound message: %s",
        message->realigned_hex);
    message_add_finding(message, SEVERITY_WARNING, FINDING_MISALIGNED, text);
    return true;
}

static void from_sgb(struct message *message, const char *hex, bool has_bch)
{
    uint8_t given[SGB_PAD_BITS + SGB_BITS] = {0};
    bits_from_hex(given, 0, hex);
    from_sgb_bits(message, given, has_bch);
    if (message_has_errors(message) && !(has_bch && realign(message, given, true))) {
        realign(message, given, false);
    }
}

/* Programs that keep whole bytes put the six spare bits before, around or after the message. A
 * SHA-256 is as long, so the BCH code must vouch for one of these readings. */
static bool from_sgb_bytes(struct message *message, const char *hex)
{
    static const unsigned starts[] = {6, 2, 0}; /* of bit 1 */
    enum { GIVEN_BITS = 4 * SGB_BYTE_DIGITS };
    uint8_t given[SGB_PAD_BITS + GIVEN_BITS] = {0};
    bits_from_hex(given, SGB_PAD_BITS, hex);
    size_t fewest_faults = SIZE_MAX;
    for (size_t i = 0; i < COUNT(starts); i++) {
        const uint8_t *padded = given + starts[i];
        const uint8_t *after = padded + SGB_PAD_BITS + SGB_BITS;
        if (memchr(given, 1, starts[i]) != NULL ||
            memchr(after, 1, GIVEN_BITS - SGB_BITS - starts[i]) != NULL) {
            continue;
        }
        struct message reading;
        from_sgb_bits(&reading, padded, true);
        const size_t faults = reading.finding_count + reading.corrected_bits;
        if (!reading.bch_failed && !reading.doubtful && faults < fewest_faults) {
            fewest_faults = faults;
            *message = reading;
        }
    }
    return fewest_faults != SIZE_MAX;
}

static void from_id(struct message *message, const char *hex, unsigned bit_count)
{
    uint8_t given[SGB_ID_BITS + 1] = {0};
    bits_from_hex(given, 1, hex);
    const bool sgb = bit_count == SGB_ID_BITS || sgb_marks_id(given);
    const unsigned first_bit = sgb ? 1 : FGB_ID_FIRST;
    message_begin(message, ORIGIN_ID, sgb ? GENERATION_SGB : GENERATION_FGB);
    memcpy(message->bits + first_bit, given + 1, bit_count);
    message_decode(message, first_bit, first_bit + bit_count - 1);
}

static bool is_id_length(size_t digits)
{
    return digits == 15 || digits == 23;
}

/* Without its sync, an FGB has six digits fewer. */
static bool is_whole_fgb_length(size_t digits)
{
    return 4 * digits == FGB_SHORT_BITS || 4 * digits == FGB_LONG_BITS;
}

bool message_hex_length_accepted(size_t digits)
{
    return is_id_length(digits) || is_whole_fgb_length(digits) || is_whole_fgb_length(digits + 6) ||
           digits == SGB_DATA_DIGITS || digits == SGB_DIGITS || digits == SGB_BYTE_DIGITS;
}

bool message_from_doubted_hex(struct message *message, const char *hex, struct doubts doubts)
{
    const size_t digits = strspn(hex, "0123456789ABCDEFabcdef");
    if (hex[digits] != '\0' || !message_hex_length_accepted(digits)) {
        return false;
    }
    if (is_id_length(digits)) {
        from_id(message, hex, 4 * (unsigned)digits);
    } else if (digits < SGB_DATA_DIGITS) {
        const unsigned skipped = is_whole_fgb_length(digits) ? 0 : FGB_SYNC_BITS;
        from_fgb(message, hex, skipped + 1, skipped + 4 * (unsigned)digits, doubts.tail_unverified);
    } else if (digits < SGB_BYTE_DIGITS) {
        from_sgb(message, hex, digits == SGB_DIGITS && !doubts.bch_computed);
    } else if (!from_sgb_bytes(message, hex)) {
        return false;
    }
    if (doubts.bch_failed && !message->bch_failed) {
        message->bch_failed = true;
        message->bch_computed = false;
        message_add_finding(message, SEVERITY_ERROR, FINDING_BCH_FAILED,
                            "Its record says that the BCH code failed, so any field may be wrong.");
    }
    if (doubts.correction_doubtful && !message->doubtful) {
        message->doubtful = true;
        message_add_finding(message, SEVERITY_WARNING, FINDING_DOUBTFUL_CORRECTION,
                            "Its record shows a correction that may well be wrong.");
    }
    message->reception_doubtful = doubts.reception_doubtful;
    if (doubts.reception_doubtful == ANSWER_YES) {
        message_add_finding(
            message, SEVERITY_WARNING, FINDING_DOUBTFUL_RECEPTION,
            "Its record marks it as doubtful: the identity or position may be wrong.");
    }
    message_conclude(message);
    return true;
}

bool message_from_hex(struct message *message, const char *hex)
{
    return message_from_doubted_hex(message, hex, (struct doubts){0});
}
