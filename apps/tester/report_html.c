#include "apps/formats/plot.h"
#include "apps/tester/report.h"
#include "apps/tester/report_words.h"
#include "decoder/view/message_text.h"
#include "util/xml.h"

#include <string.h>

/* Where the text of a message_text_line starts. */
enum { LABEL_COLUMNS = 13 };

/* A verdict is always a word as well as a colour, for printers that have only black. */
static const char style[] =
    "@page{margin:12mm}"
    "body{max-width:190mm;margin:0 auto;background:#fff;color:#000;font:9pt/1.3 sans-serif}"
    "@media screen{body{padding:1em}article+article{margin-top:4em}}"
    "article+article{break-before:page}"
    "h1{margin:0;font-size:10pt;font-weight:normal}"
    "h2{margin:.1em 0;font-size:13pt;white-space:pre-wrap}"
    "p{margin:.4em 0}"
    ".summary{padding:.3em .6em;border:2px solid;font-size:11pt;font-weight:bold}"
    ".facts,.plots{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(80mm,100%),1fr));"
    "gap:.3em 1.2em;align-items:start}"
    "dl{display:grid;grid-template-columns:max-content minmax(0,1fr);gap:0 .6em;margin:0}"
    "dt,.note td,footer{color:#444}dd{margin:0;overflow-wrap:anywhere;white-space:pre-wrap}"
    "table{width:100%;margin:.7em 0;border-collapse:collapse;font-size:8.5pt}"
    "tbody{border-top:1px solid #bbb}thead{border-bottom:1px solid}"
    "th,td{padding:.12em .6em .12em 0;text-align:left;vertical-align:top}"
    "@media(min-width:160mm){tr:not(.note)>td:is(:first-child,:nth-last-child(-n+2)){"
    "white-space:nowrap}}"
    ".note td{padding:0 0 .15em 1.2em;font-size:8pt}"
    ".found{overflow-wrap:anywhere}"
    "tr{print-color-adjust:exact}tbody,figure,footer{break-inside:avoid}"
    ".pass>span{color:#14703a}.inconclusive>span{color:#8a5200}.fail>span{color:#b3121b}"
    ".not_measured>span{color:#444}"
    "tr:has(>td.fail){background:#fde8e8}td.fail,td.inconclusive{font-weight:bold}"
    ".plots{break-inside:avoid}figure{margin:0}figcaption{font-weight:bold}"
    "svg{display:block;width:100%}" PLOT_STYLE ".signature{display:flex;gap:2em;margin-top:2.8em}"
    ".signature span{flex:1;border-top:1px solid}";

void report_html_begin(struct buffer *buffer)
{
    buffer_printf(buffer,
                  "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'/>"
                  "<meta name='viewport' content='width=device-width'/>"
                  "<link rel='icon' href='data:,'/><title>Beacon check</title>\n"
                  "<style>%s</style></head><body>\n",
                  style);
}

typedef void words_writer(struct buffer *buffer, const struct inspection *inspection);

/* The terminal's labelled lines as a list, so that the two never disagree. */
static void write_facts(struct buffer *buffer, const struct inspection *inspection,
                        words_writer *write)
{
    struct buffer lines = {0};
    write(&lines, inspection);
    buffer->failed |= lines.failed;
    buffer_puts(buffer, "<dl>");
    char *rest = NULL;
    for (char *line = lines.length > 0 ? strtok_r(lines.data, "\n", &rest) : NULL; line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        if (strlen(line) > LABEL_COLUMNS) {
            line[LABEL_COLUMNS - 1] = '\0';
            xml_element(buffer, "dt", line);
            xml_element(buffer, "dd", line + LABEL_COLUMNS);
        }
    }
    buffer_puts(buffer, "</dl>\n");
    buffer_free(&lines);
}

static void write_heading(struct buffer *buffer, const struct inspection *inspection)
{
    struct buffer text = {0};
    buffer_puts(buffer, "<h1>406 MHz beacon check</h1>");
    message_text_headline(&text, &inspection->message);
    xml_element(buffer, "h2", buffer_text(&text));
    buffer_clear(&text);
    report_summary(&text, inspection);
    buffer_printf(buffer, "\n<p class='summary %s'>", verdict_names[inspection->verdict]);
    xml_element(buffer, "span", buffer_text(&text));
    buffer_puts(buffer, "</p><p>" REPORT_DISCLAIMER "</p>\n");
    buffer->failed |= text.failed;
    buffer_free(&text);
}

static void write_table(struct buffer *buffer, const struct inspection *inspection)
{
    buffer_puts(buffer, "<table><thead><tr><th>Measurement</th><th>Value</th><th>Limit</th>"
                        "<th>Clause</th><th>Verdict</th></tr></thead>\n");
    for (size_t i = 0; i < inspection->reading_count; i++) {
        const struct reading *reading = &inspection->readings[i];
        const struct reading_words words = reading_words(reading, "±");
        buffer_puts(buffer, "<tbody><tr>");
        xml_element(buffer, "td", reading->label);
        if (reading->is_of_message) {
            buffer_puts(buffer, "<td class='found' colspan='2'>");
            xml_element(buffer, "span", reading->note);
            buffer_puts(buffer, "</td>");
        } else {
            xml_element(buffer, "td", words.value);
            xml_element(buffer, "td", words.limit);
        }
        xml_element(buffer, "td", reading->clause);
        buffer_printf(buffer, "<td class='%s'><span>%s</span></td></tr>",
                      verdict_names[reading->verdict], verdict_words[reading->verdict]);
        if (!reading->is_of_message && reading->note[0] != '\0') {
            buffer_puts(buffer, "<tr class='note'><td colspan='5'>");
            xml_element(buffer, "span", reading->note);
            buffer_puts(buffer, "</td></tr>");
        }
        buffer_puts(buffer, "</tbody>\n");
    }
    buffer_puts(buffer, "</table>\n");
}

static void write_plots(struct buffer *buffer, const struct inspection *inspection)
{
    const struct burst_measurement *shown = &inspection->measurement;
    const struct plot_axis time = {"time, ms", 1e3, 0, 400, 5e3};
    const struct plot_series power = plot_line(&shown->power, "trace");
    const struct plot_series phase = plot_line(&shown->phase, "trace");
    const struct plot_series masked[] = {plot_line(&shown->spectrum, "trace"),
                                         plot_line(&shown->mask, "limit")};
    const struct plot_series lines = plot_line(&shown->pattern, "trace");
    const struct plot_series dots = {"dots", PLOT_DOTS, lines.count, lines.x, lines.y, NULL};
    const struct plot eye = {.title = "Eye",
                             .x = {"bits", 1, 0, 1, 10},
                             .y = {"rad", 1, -1.3, 1.3, 2},
                             .series = &lines,
                             .series_count = 1};
    const struct plot constellation = {.title = "Constellation",
                                       .x = {"I", 1, -1.2, 1.2, 3},
                                       .y = {"Q", 1, -1.2, 1.2, 3},
                                       .series = &dots,
                                       .series_count = 1,
                                       .is_square = true};
    const struct plot plots[] = {
        {.title = "Power",
         .x = time,
         .y = {"dB from full power", 1, -20, 2, 40},
         .series = &power,
         .series_count = 1},
        {.title = "Carrier phase, without the modulation",
         .x = time,
         .y = {"rad", 1, -0.2, 0.2, 1e4},
         .series = &phase,
         .series_count = 1},
        {.title = "Spectrum, and its mask (dashed)",
         .x = {"kHz from the carrier", 1e-3, -5, 5, 1e4},
         .y = {"dB", 1, -50, 0, 40},
         .series = masked,
         .series_count = 2},
        inspection->frame.generation == GENERATION_FGB ? eye : constellation,
    };
    buffer_puts(buffer, "<div class='plots'>\n");
    for (size_t i = 0; i < sizeof plots / sizeof *plots; i++) {
        plot_html(buffer, &plots[i]);
    }
    buffer_puts(buffer, "</div>\n");
}

void report_html(struct buffer *buffer, const struct inspection *inspection)
{
    buffer_puts(buffer, "<article>");
    write_heading(buffer, inspection);
    buffer_puts(buffer, "<div class='facts'>");
    write_facts(buffer, inspection, report_identity);
    write_facts(buffer, inspection, report_setup);
    buffer_puts(buffer, "</div>\n");
    write_table(buffer, inspection);
    write_plots(buffer, inspection);
    buffer_puts(buffer, "<footer><p>Beacon ");
    xml_element(buffer, "b", inspection->message.hex_id);
    buffer_puts(buffer, ", checked with rx406 " RX406_VERSION
                        ". Each ± marks a 95 % interval, and a value passes or fails only if all "
                        "of that does. The plots are of the clearest burst. Clauses are those of "
                        "the Cospas-Sarsat standards. " REPORT_DISCLAIMER "</p>"
                        "<p class='signature'><span>Checked by</span><span>Place and date</span>"
                        "<span>Signature</span></p></footer></article>\n");
}
