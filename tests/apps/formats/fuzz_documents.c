/* Tables, notes and mail. */
#include "apps/formats/hex_finder.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void on_message(void *context, const struct message *message,
                       const struct named_places *positions)
{
    (void)context;
    (void)positions;
    if (strlen(message->hex_id_15) != HEX_ID_DIGITS) {
        abort();
    }
}

static void on_note(void *context, size_t line, const char *text)
{
    (void)context;
    (void)line;
    if (*text == '\0') {
        abort();
    }
}

static void on_error(void *context, const struct line *line, const char *text)
{
    on_note(context, line->number, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct line_reader *lines = line_reader_create_in_memory(data, size, 300);
    static struct hex_finder finder;
    finder = (struct hex_finder){
        .listener = {.on_message = on_message, .on_error = on_error, .on_note = on_note}};
    struct line line;
    while (line_reader_next(lines, &line) != LINE_END) {
        (line.text[0] == '>' ? hex_finder_aside : hex_finder_execute)(&finder, &line);
    }
    hex_finder_finish(&finder, false);
    line_reader_destroy(lines);
    return 0;
}
