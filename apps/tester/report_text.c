#include "apps/tester/report.h"
#include "apps/tester/report_words.h"
#include "decoder/view/message_text.h"
#include "util/utf8.h"

#include <string.h>

/* Notes are folded to this, which the table itself needs. */
enum { LINE_COLUMNS = 100, NOTE_INDENT = 6 };

struct columns {
    int label;
    int value;
    int limit;
    int clause;
};

/* Units such as µs have more bytes than characters. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text != '\0'; width++) {
        utf8_next(&text);
    }
    return width;
}

static void widen(int *width, const char *text)
{
    const int needed = width_of(text);
    *width = needed > *width ? needed : *width;
}

static struct columns fit_columns(const struct inspection *inspection)
{
    struct columns columns = {.label = (int)strlen("Measurement"),
                              .value = (int)strlen("Value"),
                              .limit = (int)strlen("Limit"),
                              .clause = (int)strlen("Clause")};
    for (size_t i = 0; i < inspection->reading_count; i++) {
        const struct reading *reading = &inspection->readings[i];
        const struct reading_words words = reading_words(reading, "+/-");
        widen(&columns.label, reading->label);
        widen(&columns.value, words.value);
        widen(&columns.limit, words.limit);
        widen(&columns.clause, reading->clause);
    }
    return columns;
}

static void write_cell(struct buffer *buffer, int width, const char *text)
{
    buffer_printf(buffer, "  %s%*s", text, width - width_of(text), "");
}

/* What was found in the message takes the place of the value and the limit, if it fits there. */
static void write_row(struct buffer *buffer, struct columns columns, const struct reading *reading,
                      struct reading_words words, const char *verdict)
{
    const int room = columns.value + 2 + columns.limit;
    bool fits = reading->is_of_message && strlen(reading->note) <= (size_t)room;
    for (const char *at = reading->note; *at != '\0'; at++) {
        fits = fits && *at >= ' ' && *at <= '~';
    }
    write_cell(buffer, columns.label, reading->label);
    if (fits) {
        write_cell(buffer, room, reading->note);
    } else {
        write_cell(buffer, columns.value, words.value);
        write_cell(buffer, columns.limit, words.limit);
    }
    write_cell(buffer, columns.clause, reading->clause);
    buffer_printf(buffer, "  %s\n", verdict);
    buffer_fold(buffer, 0, fits ? "" : reading->note,
                (struct folding){NOTE_INDENT, LINE_COLUMNS, "\n"});
}

void report_text(struct buffer *buffer, const struct inspection *inspection)
{
    message_text_headline(buffer, &inspection->message);
    buffer_putc(buffer, '\n');
    report_identity(buffer, inspection);
    report_setup(buffer, inspection);
    buffer_putc(buffer, '\n');

    const struct columns columns = fit_columns(inspection);
    write_row(buffer, columns, &(struct reading){.label = "Measurement", .clause = "Clause"},
              (struct reading_words){.value = "Value", .limit = "Limit"}, "Verdict");
    for (size_t i = 0; i < inspection->reading_count; i++) {
        const struct reading *reading = &inspection->readings[i];
        write_row(buffer, columns, reading, reading_words(reading, "+/-"),
                  verdict_words[reading->verdict]);
    }
    buffer_putc(buffer, '\n');

    struct buffer summary = {0};
    report_summary(&summary, inspection);
    buffer_fold(buffer, 0, buffer_text(&summary), (struct folding){2, LINE_COLUMNS, "\n"});
    buffer_free(&summary);
    buffer_puts(buffer, "  " REPORT_DISCLAIMER "\n\n");
}
