#include "demod/fgb/hard_decode.h"

#include "decoder/bits.h"
#include "decoder/decode.h"
#include "demod/plausibility.h"
#include "demod/soft_bch.h"

#include <math.h>
#include <string.h>

enum { FIELD2_DATA_BITS = 26, SAMPLES = 8192, ENOUGH_MATCHES = 32 };

/* How far the second field moves the first one's position; INFINITY if it has a fault. */
static double offset_deg(const uint8_t bits[BITS_SIZE], const struct message *coarse)
{
    struct message message;
    message_from_bits(&message, GENERATION_FGB, MODE_NORMAL, bits, true, 0);
    if (message_has_errors(&message)) {
        return INFINITY;
    }
    if (!message_has_position(coarse) || !message_has_position(&message)) {
        return 0;
    }
    return fmax(
        fabs(message.position.latitude_deg - coarse->position.latitude_deg),
        fabs(remainder(message.position.longitude_deg - coarse->position.longitude_deg, 360)));
}

/* A beacon puts the nearest coarse position in its first field, so its offsets are small. This is
 * the share of all second fields that are as sound, and as near. */
static double share_as_plausible(const uint8_t bits[BITS_SIZE])
{
    struct message coarse;
    message_from_bits(&coarse, GENERATION_FGB, MODE_NORMAL, bits, false, 0);
    const double own_deg = offset_deg(bits, &coarse);
    uint8_t other[BITS_SIZE];
    memcpy(other, bits, sizeof other);
    unsigned matches = 0;
    unsigned tried = 0;
    for (; tried < SAMPLES && matches < ENOUGH_MATCHES; tried++) {
        /* Multiples of the golden ratio cover the patterns evenly. */
        bits_write(other, FGB_FIELD2_FIRST, FGB_FIELD2_FIRST + FIELD2_DATA_BITS - 1,
                   (tried * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - FIELD2_DATA_BITS));
        bch_encode(&bch_fgb2, other);
        matches += offset_deg(other, &coarse) <= own_deg;
    }
    return (matches + 1.0) / (tried + 1.0);
}

static double decode_field2(const struct fgb_soft_bits *soft, uint8_t bits[BITS_SIZE])
{
    if (fgb_second_field_is_free(bits) ||
        !all_confident(soft->llr, FGB_FIELD2_FIRST, FGB_LONG_BITS)) {
        return 1;
    }
    const int errors = bch_correct(&bch_fgb2, bits);
    if (errors < 0 || message_prior(GENERATION_FGB, bits, true) < 1) {
        return 1;
    }
    return bch_chance(&bch_fgb2, (unsigned)errors) * share_as_plausible(bits);
}

struct fgb_hard_chance fgb_hard_decode(const struct fgb_soft_bits *soft, uint8_t bits[BITS_SIZE])
{
    hard_decisions(soft->llr, FGB_FIELD1_FIRST, FGB_LONG_BITS, bits);
    const int errors = bch_correct(&bch_fgb1, bits);
    const bool is_long = bits[FGB_FORMAT_BIT] != 0;
    if (errors < 0 || !all_confident(soft->llr, FGB_FIELD1_FIRST, FGB_FIELD1_LAST) ||
        (!is_long && soft->long_llr > 0) || message_prior(GENERATION_FGB, bits, false) < 1) {
        return (struct fgb_hard_chance){.frame = 1, .field2 = 1};
    }
    const double field1 = FGB_FAULTLESS_SHARE * bch_chance(&bch_fgb1, (unsigned)errors);
    const double field2 = is_long ? decode_field2(soft, bits) : 0;
    return (struct fgb_hard_chance){.frame = is_long ? field1 * field2 : field1, .field2 = field2};
}
