#include "synth/message.h"

#include "decoder/bch.h"
#include "decoder/encode.h"

#include <stdlib.h>
#include <string.h>

unsigned synth_message_length(const struct synth_message *message)
{
    if (message->generation == GENERATION_SGB) {
        return SGB_BITS;
    }
    return message->bits[FGB_FORMAT_BIT] != 0 ? FGB_LONG_BITS : FGB_SHORT_BITS;
}

void synth_message_set_mode(struct synth_message *message, enum mode mode)
{
    message->mode = mode;
    for (unsigned number = 1; message->generation == GENERATION_FGB && number <= FGB_SYNC_BITS;
         number++) {
        message->bits[number] = fgb_sync_bit(mode, number);
    }
}

void synth_message_seal(struct synth_message *message)
{
    if (message->generation == GENERATION_SGB) {
        bch_encode(&bch_sgb, message->bits);
        return;
    }
    synth_message_set_mode(message, message->mode);
    bch_encode(&bch_fgb1, message->bits);
    if (synth_message_length(message) == FGB_LONG_BITS) {
        bch_encode(&bch_fgb2, message->bits);
    }
}

struct synth_message synth_message_as_given(const struct message *message)
{
    struct synth_message given = {.generation = message->generation};
    memcpy(given.bits, message->bits, sizeof given.bits);
    for (size_t i = 0; message->origin == ORIGIN_HEX && i < message->corrected_bits &&
                       i < MESSAGE_MAX_CHANGED_BITS;
         i++) {
        given.bits[message->changed_bits[i]] ^= 1U;
    }
    synth_message_set_mode(&given, message->mode);
    return given;
}

struct synth_message synth_message_described(const struct description *description)
{
    struct message encoded;
    struct refusal refusal;
    if (!message_encode(&encoded, description, ALLOW_WARNINGS, &refusal)) {
        abort();
    }
    return synth_message_as_given(&encoded);
}
