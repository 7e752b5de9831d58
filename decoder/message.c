#include "decoder/message.h"

#include "decoder/assemble.h"
#include "decoder/bits.h"
#include "decoder/fgb/fgb.h"
#include "decoder/sgb/sgb.h"

#include <math.h>
#include <string.h>

void message_begin(struct message *message, enum origin origin, enum generation generation)
{
    memset(message, 0, sizeof *message);
    message->origin = origin;
    message->generation = generation;
    message->identity = (struct identity){.tac = ABSENT,
                                          .national_rls_number = ABSENT,
                                          .serial_number = ABSENT,
                                          .operator_serial_number = ABSENT};
    message->position = (struct position){
        .latitude_deg = NAN,
        .longitude_deg = NAN,
        .uncertainty_arcsec = NAN,
        .uncertainty_m = NAN,
        .age_min = ABSENT,
        .time_of_day_s = ABSENT,
        .altitude_m = NAN,
        .altitude_min_m = NAN,
        .altitude_max_m = NAN,
    };
    message->country_code = ABSENT;
    message->rotating_field = ABSENT;
    message->elapsed_h = ABSENT;
    message->battery_min_percent = ABSENT;
    message->battery_max_percent = ABSENT;
}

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
static void verify_cancellation(struct message *message)
{
    if (message->cancellation && (!message->complete || message->bch_failed || message->doubtful)) {
        message->cancellation = false;
        message->cancellation_unverified = true;
        message->deactivation = DEACTIVATION_UNKNOWN;
        message_add_finding(message, SEVERITY_WARNING, FINDING_UNVERIFIED_CANCELLATION,
                            "This may be a cancellation, but it is not fully verified, so it "
                            "cancels nothing.");
    }
}

void message_conclude(struct message *message)
{
    verify_cancellation(message);
    message->category = categorise(message);
}

void message_decode(struct message *message, unsigned first_bit, unsigned last_bit)
{
    struct decoding decoding = {.message = message, .last_bit = last_bit};
    if (message->generation == GENERATION_FGB) {
        fgb_decode(&decoding, first_bit);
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

bool message_has_errors(const struct message *message)
{
    for (size_t i = 0; i < message->finding_count; i++) {
        if (message->findings[i].severity == SEVERITY_ERROR) {
            return true;
        }
    }
    return false;
}

bool message_has_position(const struct message *message)
{
    return message->position.status == POSITION_COARSE || message->position.status == POSITION_FINE;
}

const struct row *message_find_row(const struct message *message, const char *key)
{
    for (size_t i = 0; i < message->row_count; i++) {
        const struct row *row = &message->rows[i];
        if (row->key != NULL && strcmp(row->key, key) == 0) {
            return row;
        }
    }
    return NULL;
}

void message_row_bits(const struct message *message, const struct row *row,
                      char text[ROW_BITS_SIZE])
{
    if (row->first_bit == 0) {
        const uint8_t pad[] = {message->pad >> 1U, message->pad & 1U};
        bits_to_text(pad, 0, 1, text);
    } else {
        bits_to_text(message->bits, row->first_bit, row->last_bit, text);
    }
}
