/* From named values to a message or an ID: docs/encode.md.
 *
 * The decoder walks its layouts, and each field's bits are chosen just before it reads them. The
 * result is then decoded afresh, and stands only if it has every value that was asked for. */
#pragma once

#include "decoder/description.h"

enum strictness { REFUSE_WARNINGS, ALLOW_WARNINGS };

/* The message is as if it had been received, or for format "id" as if its ID had been decoded. */
bool message_encode(struct message *message, const struct description *description,
                    enum strictness strictness, struct refusal *refusal);

/* With an FGB's sync, which alone tells its mode: 28, 36 or 63 digits, or else the ID. */
void message_whole_hex(const struct message *message, char hex[MESSAGE_HEX_SIZE]);
