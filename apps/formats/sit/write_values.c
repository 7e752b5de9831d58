/* The message fields that several formats have. */
#include "apps/formats/sit/write_parts.h"
#include "decoder/bits.h"

#include <string.h>

void format_message(char hex[MESSAGE_HEX_SIZE], const struct message *message, bool with_sync)
{
    if (message->generation == GENERATION_SGB) {
        memcpy(hex, message->hex, SIT_SGB_DIGITS);
        hex[SIT_SGB_DIGITS] = '\0';
        return;
    }
    uint8_t bits[FGB_LONG_BITS + 1];
    memcpy(bits, message->bits, sizeof bits);
    for (unsigned i = 1; i <= FGB_SYNC_BITS; i++) {
        bits[i] = fgb_sync_bit(message->mode, i);
    }
    /* Unverified bits give way to ones, so that nobody corrects them into a wrong position. A
     * short message is filled with zeros, or with ones if its last six bits are unverified. */
    if (!message->is_long || !message->complete) {
        memset(bits + FGB_SHORT_BITS + 1, message->is_long || message->tail_unverified,
               FGB_LONG_BITS - FGB_SHORT_BITS);
    }
    bits_to_hex(bits, with_sync ? 1 : FGB_FIELD1_FIRST, FGB_LONG_BITS, hex);
}

char bch_indicator(const struct message *message)
{
    /* Soft decisions can correct more bits than the field can count. */
    const unsigned most = message->generation == GENERATION_SGB ? 6 : 3;
    const unsigned count = message->corrected_bits < most ? message->corrected_bits : most;
    return (char)(message->bch_failed ? 'N' : '0' + count);
}

unsigned long message_number(unsigned long count)
{
    return count == 0 ? 1 : (count - 1) % SIT_MAX_NUMBER + 1;
}
