/* Hex as people paste it: in either case, in groups, with 0x, in quotes, or several to a line. */
#pragma once

#include "decoder/decode.h"
#include "util/error.h"

#define HEX_ACCEPTED_FORMS                                                                         \
    "give 15, 22, 28, 30 or 36 hex digits for an FGB, or 15, 23, 51 or 63 for an SGB"

enum { HEX_ID_DIGITS = 15, HEX_MAX_DIGITS = 64 };

typedef void hex_text_callback(void *context, const struct message *message);

/* Decodes one line of UTF-8, which may hold any byte. A blank line gives no message and is no
 * error. On failure there has been no callback, and the error names the accepted forms. */
bool hex_text_decode(const char *text, size_t length, hex_text_callback *callback, void *context,
                     struct error *error);

/* The same for a line that must hold one message or ID, and nothing else. */
bool hex_text_decode_one(const char *text, struct message *message);

/* Whether the line is one message or ID in groups. A group that could stand alone counts against
 * that, unless the whole has no errors. */
bool hex_text_is_one_message(const char *text, size_t length);

/* Whether the text would be a message or an ID with 0 for O and 1 for I and L, and which. */
bool hex_text_suggest(const char *text, size_t length, char suggestion[HEX_MAX_DIGITS + 1]);
