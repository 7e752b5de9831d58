#include "apps/bench/stated.h"

#include "decoder/bits.h"
#include "decoder/decode.h"
#include "synth/burst.h"

#include <math.h>
#include <string.h>

bool stated_from_hex(struct stated *stated, const char *digits)
{
    struct message message;
    if (!message_from_hex(&message, digits) || message.origin == ORIGIN_ID) {
        return false;
    }
    const bool is_realigned = message.realigned_hex[0] != '\0';
    if (is_realigned) {
        const struct message padded_on_the_right = message;
        message_from_hex(&message, padded_on_the_right.realigned_hex);
    }
    const struct synth_message given = synth_message_as_given(&message);
    /* Decoders fill a second field that they lack with zeros or ones. */
    const bool is_filled = bits_uniform(given.bits, FGB_SHORT_BITS + 1, FGB_LONG_BITS);
    const struct synth_burst nominal = synth_burst_nominal(&given, NAN);
    *stated = (struct stated){.frame = {.generation = message.generation,
                                        .mode = message.mode,
                                        .complete = message.complete || !is_filled,
                                        .error_probability = NAN,
                                        .offset_s = NAN,
                                        .duration_s = synth_burst_duration_s(&nominal),
                                        .frequency_hz = NAN,
                                        .cn0_dbhz = NAN},
                              .mode_known = message.mode_known && !is_realigned};
    memcpy(stated->frame.bits, given.bits, sizeof given.bits);
    return true;
}

void stated_doubt_tail(struct stated *stated)
{
    stated->frame.complete = stated->frame.generation == GENERATION_SGB;
}

void stated_hex(const struct stated *stated, char hex[MESSAGE_HEX_SIZE])
{
    struct message message;
    frame_message(&stated->frame, &message);
    memcpy(hex, message.hex, MESSAGE_HEX_SIZE);
}

unsigned stated_last_bit(const struct stated *stated)
{
    const struct frame *frame = &stated->frame;
    if (frame->generation == GENERATION_SGB) {
        return SGB_BITS;
    }
    if (!frame->complete || frame->unprotected_bits_unsure) {
        return FGB_FIELD1_LAST;
    }
    return frame->bits[FGB_FORMAT_BIT] != 0 ? FGB_LONG_BITS : FGB_SHORT_BITS;
}
