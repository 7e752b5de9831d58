#include "decoder/message.h"

#include "decoder/bits.h"

#include <stdio.h>
#include <string.h>

struct finding *message_add_finding(struct message *message, enum severity severity,
                                    enum finding_code code, const char *text)
{
    if (message->finding_count < MESSAGE_MAX_FINDINGS) {
        message->finding_count++;
    } else if (severity != SEVERITY_ERROR) {
        return NULL;
    }
    struct finding *finding = &message->findings[message->finding_count - 1];
    *finding = (struct finding){.severity = severity, .code = code};
    snprintf(finding->text, sizeof finding->text, "%s", text);
    return finding;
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
