/* From bits or hex to a message. */
#pragma once

#include "decoder/message.h"

/* Decodes bits that a receiver has corrected; they are taken as they are. Nothing is read from an
 * FGB's bits after 106 unless `tail_verified`. */
void message_from_bits(struct message *message, enum generation generation, enum mode mode,
                       const uint8_t bits[BITS_SIZE], bool tail_verified, unsigned corrected_bits);

/* Decodes bare hex digits of either case, and corrects them with their BCH codes. Returns false
 * unless there are 15, 22, 23, 28, 30, 36, 51 or 63 of them and nothing else, or 64 that hold
 * an SGB with a valid code. */
bool message_from_hex(struct message *message, const char *hex);

/* What a record says of its hex, which the digits cannot show. Zeros say nothing. */
struct doubts {
    bool tail_unverified; /* an FGB's bits after 106 */
    bool correction_doubtful;
    bool bch_failed;
    bool bch_computed;
    enum answer reception_doubtful;
};

/* As message_from_hex, but the message is no surer than the record that it was read from. */
bool message_from_doubted_hex(struct message *message, const char *hex, struct doubts doubts);

bool message_hex_length_accepted(size_t digits);
