/* All that `rx406 decode` does with text: lines, pasted alerts, hex, the decoder and its views. */
#include "apps/formats/sit/reader.h"
#include "apps/formats/sit/writer.h"
#include "decoder/view/hex_text.h"
#include "decoder/view/message_json.h"
#include "decoder/view/message_text.h"
#include "util/line_reader.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void write_views(void *context, const struct message *message,
                        const struct named_places *positions)
{
    (void)positions;
    struct buffer *buffer = context;
    buffer_clear(buffer);
    struct json json = json_start(buffer);
    message_json(&json, message);
    message_json_table(&json, message);
    message_text_headline(buffer, message);
    message_text_details(buffer, message);
    message_text_table(buffer, message);

    const struct sit_alert alert = {.message = message, .first_time_s = NAN, .time_s = NAN};
    sit_write_185(buffer, &alert, &(struct sit_options){0});
    if (buffer->failed) {
        abort();
    }
    for (size_t i = 1; i < message->row_count; i++) {
        if (message->rows[i].first_bit != message->rows[i - 1].last_bit + 1) {
            abort();
        }
    }
}

static void take_note(void *context, size_t line, const char *text)
{
    buffer_printf(context, "%zu %s", line, text);
}

static void take_error(void *context, const struct line *line, const char *text)
{
    take_note(context, line->number, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer buffer = {0};
    struct line_reader *lines = line_reader_create_in_memory(data, size, 300);
    struct sit_reader *alerts = sit_reader_create(
        (struct text_listener){write_views, take_error, take_note, &buffer}, HEX_SOURCE_FILE);
    struct line line;
    for (enum line_status status; (status = line_reader_next(lines, &line)) != LINE_END;) {
        if (status == LINE_OK) {
            sit_reader_execute(alerts, &line);
        }
    }
    sit_reader_finish(alerts, &(bool){false});
    line_reader_destroy(lines);

    /* The same bytes as the hex of every form, which text would seldom hit upon. */
    char hex[HEX_MAX_DIGITS + 1] = "";
    for (size_t i = 0; i + 1 < sizeof hex && i / 2 < size; i++) {
        hex[i] = "0123456789ABCDEF"[(data[i / 2] >> (i % 2 == 0 ? 4U : 0U)) & 0xFU];
        struct message message;
        if (message_from_hex(&message, hex)) {
            write_views(&buffer, &message, NULL);
        }
    }
    buffer_free(&buffer);
    return 0;
}
