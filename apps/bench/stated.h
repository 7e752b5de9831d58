/* A burst as a capture's truth or a decoder states it. */
#pragma once

#include "demod/frame.h"

#include <stddef.h>

struct stated {
    struct frame frame; /* a measurement that is not stated is NAN */
    bool mode_known;
    size_t line; /* in a decoder's log; 0 otherwise */
};

/* Takes the bits as the digits have them, and corrects none: that was the decoder's job. False for
 * an ID, and for what is no message. */
bool stated_from_hex(struct stated *stated, const char *digits);

/* For one that says of itself that it is not complete. */
void stated_doubt_tail(struct stated *stated);

/* The 30 or 63 digits. */
void stated_hex(const struct stated *stated, char hex[MESSAGE_HEX_SIZE]);

/* The last bit that it vouches for. */
unsigned stated_last_bit(const struct stated *stated);
