#include "apps/report/document.h"

#include "apps/formats/plot.h"
#include "util/utc.h"
#include "util/utf8.h"
#include "util/xml.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_WIDTH = 100 };

static const char style[] =
    "@page{margin:12mm}"
    "body{max-width:190mm;margin:0 auto;padding:1em;background:#fff;color:#000;font:10pt/1.35 "
    "sans-serif}"
    "h1{font-size:11pt;font-weight:normal}h2{margin-top:1.6em;font-size:14pt;white-space:pre-wrap}"
    "h3{margin:1.2em 0 .3em;font-size:11pt}p{margin:.4em 0}"
    "pre{margin:0;font-size:9pt;white-space:pre-wrap;overflow-wrap:anywhere}"
    "table{width:100%;border-collapse:collapse;font-size:9pt}"
    "th,td{padding:.15em .7em .15em 0;border-bottom:1px solid "
    "#ccc;text-align:left;vertical-align:top}"
    "th{border-color:#000}td:first-child{white-space:nowrap}"
    "figure{margin:.8em "
    "0;break-inside:avoid}figcaption{color:#444}svg{display:block;width:100%}" PLOT_STYLE
    ".beacon{stroke:#b3121b;stroke-width:1.2}.beacon.dots{stroke-width:8}.station.dots{stroke-"
    "width:8}"
    ".c1{stroke:#b3121b}.c2{stroke:#14703a}.c3{stroke:#b06a00}.c4{stroke:#7a3fa8}.c5{stroke:#555}";

void document_begin(struct document *document, const char *title)
{
    buffer_printf(&document->text, "%s\n", title);
    buffer_puts(
        &document->page,
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'/>"
        "<meta name='viewport' content='width=device-width'/><link rel='icon' href='data:,'/>");
    xml_element(&document->page, "title", title);
    buffer_printf(&document->page, "\n<style>%s</style></head><body>\n", style);
    xml_element(&document->page, "h1", title);
}

void document_end(struct document *document)
{
    buffer_puts(&document->page, "</body></html>\n");
    document->text.failed |= document->cells.failed;
    document->page.failed |= document->cells.failed;
}

void document_free(struct document *document)
{
    buffer_free(&document->text);
    buffer_free(&document->page);
    buffer_free(&document->cells);
}

static size_t width_of(const char *text)
{
    size_t width = 0;
    for (; *text != '\0'; width++) {
        utf8_next(&text);
    }
    return width;
}

static void repeat(struct buffer *text, char character, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_putc(text, character);
    }
}

void document_heading(struct document *document, enum heading_level level, const char *text)
{
    buffer_putc(&document->text, '\n');
    buffer_put_plain(&document->text, text, SIZE_MAX);
    buffer_putc(&document->text, '\n');
    repeat(&document->text, level == HEADING_OF_PART ? '=' : '-', width_of(text));
    buffer_putc(&document->text, '\n');
    xml_element(&document->page, level == HEADING_OF_PART ? "h2" : "h3", text);
    buffer_putc(&document->page, '\n');
}

static void put_formatted(struct buffer *out, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
static void put_formatted(struct buffer *out, const char *format, va_list arguments)
{
    struct buffer text = {0};
    buffer_vprintf(&text, format, arguments);
    buffer_put_plain(out, buffer_text(&text), SIZE_MAX);
    out->failed |= text.failed;
    buffer_free(&text);
}

void document_paragraph(struct document *document, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    put_formatted(&text, format, arguments);
    va_end(arguments);
    buffer_fold(&document->text, 0, buffer_text(&text), (struct folding){0, TEXT_WIDTH, "\n"});
    xml_element(&document->page, "p", buffer_text(&text));
    buffer_putc(&document->page, '\n');
    buffer_free(&text);
}

void document_lines(struct document *document, const char *lines)
{
    buffer_puts(&document->text, lines);
    struct buffer line = {0};
    for (size_t length = 0; *lines != '\0'; lines += length + (lines[length] != '\0')) {
        length = strcspn(lines, "\n");
        buffer_clear(&line);
        buffer_append(&line, lines, length);
        xml_element(&document->page, "pre", buffer_text(&line));
    }
    buffer_free(&line);
}

void document_begin_table(struct document *document, const char *headings)
{
    buffer_clear(&document->cells);
    document->column_count = 1;
    for (; *headings != '\0'; headings++) {
        buffer_putc(&document->cells, *headings == '|' ? '\0' : *headings);
        document->column_count += *headings == '|';
    }
    buffer_putc(&document->cells, '\0');
}

void document_cell(struct document *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(&document->cells, format, arguments);
    va_end(arguments);
    buffer_putc(&document->cells, '\0');
}

void document_number_cell(struct document *document, double value, int decimals)
{
    if (isfinite(value)) {
        buffer_printf(&document->cells, "%.*f", decimals, value);
    }
    buffer_putc(&document->cells, '\0');
}

void document_duration_cell(struct document *document, double seconds)
{
    if (isfinite(seconds)) {
        duration_format(&document->cells, seconds);
    }
    buffer_putc(&document->cells, '\0');
}

struct time_text time_text(double utc_s)
{
    char iso[UTC_TEXT_SIZE];
    struct time_text time = {""};
    if (utc_format(utc_s, iso)) {
        snprintf(time.text, sizeof time.text, "%.10s %.8s", iso, iso + sizeof "2026-01-01");
    }
    return time;
}

void document_time_cell(struct document *document, double utc_s)
{
    document_cell(document, "%s", time_text(utc_s).text);
}

void document_end_table(struct document *document)
{
    const size_t columns = document->column_count;
    const char *const cells = buffer_text(&document->cells);
    const char *const end = cells + (document->cells.failed ? 0 : document->cells.length);
    size_t widths[DOCUMENT_MAX_COLUMNS] = {0};
    size_t number = 0;
    for (const char *cell = cells; cell < end; cell += strlen(cell) + 1, number++) {
        size_t *width = &widths[number % columns];
        *width = width_of(cell) > *width ? width_of(cell) : *width;
    }
    buffer_puts(&document->page, "<table>");
    number = 0;
    size_t blanks = 0; /* that are due before the next text, so that no line ends in them */
    for (const char *cell = cells; cell < end; cell += strlen(cell) + 1, number++) {
        const size_t column = number % columns;
        blanks = column == 0 ? 2 : blanks;
        repeat(&document->text, ' ', *cell != '\0' ? blanks : 0);
        buffer_printf(&document->text, "%s%s", cell, column + 1 == columns ? "\n" : "");
        blanks = (*cell != '\0' ? 0 : blanks) + widths[column] - width_of(cell) + 2;
        buffer_puts(&document->page, column == 0 ? "<tr>" : "");
        xml_element(&document->page, number < columns ? "th" : "td", cell);
        buffer_puts(&document->page, column + 1 == columns ? "</tr>\n" : "");
    }
    buffer_puts(&document->page, "</table>\n");
}
