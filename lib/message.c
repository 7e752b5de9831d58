#include "decoder/encode.h"
#include "decoder/view/description_text.h"
#include "decoder/view/hex_text.h"
#include "decoder/view/message_json.h"
#include "decoder/view/message_text.h"
#include "lib/objects.h"
#include "lib/rx406.h"

#include <stdlib.h>
#include <string.h>

const char *rx406_version(void)
{
    return RX406_VERSION;
}

struct collector {
    struct rx406_message message;
    size_t count;
};

static void collect(void *context, const struct message *message)
{
    struct collector *collector = context;
    collector->message.decoded = *message;
    collector->count++;
}

struct rx406_message *rx406_message_create(const char *hex, const char **error)
{
    struct collector collector = {.count = 0};
    struct error detail;
    if (hex == NULL || !hex_text_decode(hex, strlen(hex), collect, &collector, &detail) ||
        collector.count != 1) {
        return refuse(error, "this is not one message or ID; " HEX_ACCEPTED_FORMS);
    }
    struct rx406_message *message = rx406_message_copy(&collector.message);
    return message != NULL ? message : refuse(error, "out of memory");
}

struct rx406_message *rx406_message_encode(const char *fields, const char **error)
{
    static _Thread_local struct error refusal;
    struct message encoded;
    if (!message_from_fields(&encoded, fields != NULL ? fields : "", &refusal)) {
        return refuse(error, refusal.text);
    }
    char hex[MESSAGE_HEX_SIZE];
    message_whole_hex(&encoded, hex);
    return rx406_message_create(hex, error);
}

struct rx406_message *rx406_message_copy(const struct rx406_message *message)
{
    struct rx406_message *copy = malloc(sizeof *copy);
    if (copy != NULL) {
        *copy = *message;
    }
    return copy;
}

void rx406_message_destroy(struct rx406_message *message)
{
    free(message);
}

enum rx406_category rx406_message_category(const struct rx406_message *message)
{
    static const enum rx406_category categories[CATEGORY_COUNT] = {
        [CATEGORY_DISTRESS] = RX406_DISTRESS,
        [CATEGORY_SELF_TEST] = RX406_SELF_TEST,
        [CATEGORY_TEST] = RX406_TEST,
        [CATEGORY_SYSTEM] = RX406_SYSTEM,
        [CATEGORY_CANCELLATION] = RX406_CANCELLATION,
    };
    return categories[message->decoded.category];
}

int rx406_message_country_code(const struct rx406_message *message)
{
    return message->decoded.country_code;
}

bool rx406_message_has_errors(const struct rx406_message *message)
{
    return message_has_errors(&message->decoded);
}

const char *rx406_message_hex(const struct rx406_message *message)
{
    return message->decoded.hex;
}

const char *rx406_message_hex_id(const struct rx406_message *message)
{
    return message->decoded.hex_id;
}

bool rx406_message_position(const struct rx406_message *message, double *latitude_deg,
                            double *longitude_deg, double *uncertainty_m)
{
    const struct position *position = &message->decoded.position;
    store(latitude_deg, position->latitude_deg);
    store(longitude_deg, position->longitude_deg);
    store(uncertainty_m, position->uncertainty_m);
    return message_has_position(&message->decoded);
}

char *rx406_message_format(const struct rx406_message *message, enum rx406_view view)
{
    struct buffer buffer = {0};
    struct json json = json_start(&buffer);
    switch (view) {
    case RX406_VIEW_SUMMARY:
        message_text_headline(&buffer, &message->decoded);
        buffer_putc(&buffer, '\n');
        message_text_details(&buffer, &message->decoded);
        break;
    case RX406_VIEW_TABLE:
        message_text_table(&buffer, &message->decoded);
        break;
    case RX406_VIEW_JSON:
        json_begin_object(&json, NULL);
        message_json(&json, &message->decoded);
        json_end_object(&json);
        break;
    }
    if (buffer.failed) {
        buffer_free(&buffer);
        return NULL;
    }
    return buffer.data;
}
