/* The first and last steps of decoding, whatever the input. Private to the decoder. */
#pragma once

#include "decoder/message.h"

/* Makes every value unknown. */
void message_begin(struct message *message, enum origin origin, enum generation generation);

/* Decodes the message's bits from `first_bit` to `last_bit`, and gives it its category. */
void message_decode(struct message *message, unsigned first_bit, unsigned last_bit);

/* Gives a decoded message its category again, after its doubts have grown. */
void message_conclude(struct message *message);
