#include "apps/station/advice/stages_page.h"

#include "apps/formats/plot.h"
#include "decoder/view/message_text.h"
#include "demod/stages.h"
#include "util/xml.h"

enum { WIDE = 740, WIDE_HEIGHT = 190 };

void stages_page_begin(struct buffer *buffer, const char *title)
{
    buffer_puts(
        buffer,
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'/>"
        "<meta name='viewport' content='width=device-width'/><link rel='icon' href='data:,'/>"
        "<style>body{max-width:62em;margin:0 auto;padding:1em;background:#fff;color:#000;"
        "font:15px/1.4 sans-serif}h1{font-size:1.3em}h2{font-size:1.1em;margin-bottom:.2em}"
        "p,li{margin:.3em 0;overflow-wrap:anywhere}figure{margin:.4em 0}"
        "figcaption{font-size:.9em;color:#444}svg{display:block;width:100%}"
        ".plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(22em,100%),"
        "1fr));gap:0 1.2em}.verdict{padding:.4em .7em;border:2px solid}"
        ".accepted{border-color:#14703a}.dropped{border-color:#b3121b}" PLOT_STYLE
        ".bits{stroke:#1558b0;stroke-width:1.6}"
        ".corrected{stroke:#b3121b;stroke-width:7;stroke-linecap:round}</style>\n");
    xml_element(buffer, "title", title);
    buffer_puts(buffer, "</head><body>\n");
    xml_element(buffer, "h1", title);
}

/* Writes the text as an element, and empties it. */
static void put_element(struct buffer *buffer, const char *name, struct buffer *text)
{
    xml_element(buffer, name, buffer_text(text));
    buffer->failed |= text->failed;
    buffer_free(text);
}

static void write_reading(struct buffer *buffer, const struct candidate *candidate)
{
    static const char *const fit_words[FIT_COUNT] = {
        [FIT_UNKNOWN] = "The fit of the samples to the bits was not tested.",
        [FIT_GOOD] = "Nothing in the residual speaks against the soft bits.",
        [FIT_MENDED] = "Lost samples or a jumping gain were mended before its bits were read.",
        [FIT_POOR] = "The samples fit the bits poorly, which makes every message less probable."};
    const struct stages *stages = candidate->stages;
    const struct frame *frame = &stages->frame;
    struct message message;
    struct buffer text = {0};
    frame_message(frame, &message);
    if (candidate->stage == STAGE_DECODED) {
        message_text_headline(&text, &message);
        buffer_printf(&text, ": %s", message.hex);
    } else {
        buffer_printf(&text, "The best guess, which must not be taken for a message, is %s",
                      message.hex);
    }
    put_element(buffer, "p", &text);
    buffer_printf(&text,
                  "Its probability of being wrong is %.2g, and up to %.2g is accepted here. ",
                  frame->error_probability, stages->error_limit);
    buffer_puts(&text, fit_words[frame->fit]);
    if (frame->bursts > 1) {
        buffer_printf(&text, " It rests on %u bursts together, of which this is one.",
                      frame->bursts);
    }
    if (candidate->stage == STAGE_DECODED && !frame->complete) {
        buffer_puts(&text, " The second field, from bit 107 on, is too unsure to be reported.");
    }
    put_element(buffer, "p", &text);
}

static void plot_trace(struct buffer *buffer, const char *title, struct plot_axis x,
                       struct plot_axis y, const struct trace *trace)
{
    const struct plot_series series = plot_line(trace, "trace");
    if (trace->count > 0) {
        plot_html(
            buffer,
            &(struct plot){.title = title, .x = x, .y = y, .series = &series, .series_count = 1});
    }
}

static void write_signal(struct buffer *buffer, const struct stages *stages)
{
    const bool is_audio = stages->audio.count > 0;
    const struct plot_axis kilohertz = {is_audio ? "kHz" : "kHz from the candidate", 1e-3, 0, 1,
                                        1e3};
    const struct plot_axis over_median = {"dB over the median", 1, -3, 10, 70};
    const struct plot_axis time = {"ms from the candidate", 1e3, 0, 400, 5e3};
    buffer_puts(buffer, "<h2>Signal</h2><div class='plots'>\n");
    plot_trace(buffer,
               is_audio ? "Spectrum of the audio"
                        : "Spectrum of the band, without the bursts decoded before",
               kilohertz, over_median, &stages->spectrum);
    plot_trace(buffer, "Spectrum of its channel, without tones and neighbours", kilohertz,
               over_median, &stages->narrow_spectrum);
    if (stages->has_surface) {
        const double chips = SURFACE_DELAYS * SURFACE_DELAY_STEP_CHIPS / 2;
        const double hz = SURFACE_FREQUENCIES * SURFACE_STEP_HZ / 2;
        plot_html(buffer,
                  &(struct plot){.title = "Correlation surface of the preamble: darker is stronger",
                                 .x = {"delay, chips", 1, -chips, chips, 0},
                                 .y = {"Hz from the candidate", 1, -hz, hz, 0},
                                 .surface = {SURFACE_DELAYS, SURFACE_FREQUENCIES,
                                             (const float *)stages->surface}});
    }
    plot_trace(buffer, "The audio, which has no carrier to follow", time,
               (struct plot_axis){"share of the peak", 1, -1, 1, 0}, &stages->audio);
    plot_trace(buffer, "Carrier level: a fade is a dip", time,
               (struct plot_axis){"dB from its mean", 1, -10, 3, 25}, &stages->level);
    plot_trace(buffer, "Carrier phase track: lost samples are a step", time,
               (struct plot_axis){"rad", 1, -1, 1, 1e4}, &stages->phase);
    buffer_puts(buffer, "</div>\n");
}

static void write_bits(struct buffer *buffer, const struct stages *stages)
{
    const struct frame *frame = &stages->frame;
    const unsigned last_bit = frame->generation == GENERATION_SGB ? SGB_BITS
                              : frame->bits[FGB_FORMAT_BIT] != 0  ? FGB_LONG_BITS
                                                                  : FGB_SHORT_BITS;
    struct trace soft = {0};
    struct trace corrected = {0};
    struct buffer text = {0};
    for (unsigned bit = 1; bit <= last_bit; bit++) {
        const float llr = stages->llr[bit];
        trace_add(&soft, bit, llr);
        if (llr != 0 && (llr > 0) != (frame->bits[bit] != 0)) {
            buffer_printf(&text, "%s%u", corrected.count == 0 ? "Corrected bits: " : ", ", bit);
            trace_add(&corrected, bit, llr);
        }
    }
    buffer_puts(&text, corrected.count == 0 ? "No bit was corrected." : ".");
    const struct plot_series series[] = {
        {"bits", PLOT_STEMS, soft.count, soft.x, soft.y, NULL},
        {"corrected", PLOT_DOTS, corrected.count, corrected.x, corrected.y, NULL}};
    buffer_puts(buffer, "<h2>Soft bits</h2>\n");
    plot_html(buffer,
              &(struct plot){.title = "Up is a 1, and longer is surer. A red dot marks a bit "
                                      "that the message has the other way",
                             .x = {"bit", 1, 0, last_bit + 1, 0},
                             .y = {"log-likelihood ratio", 1, -5, 5, 1e9},
                             .series = series,
                             .series_count = sizeof series / sizeof *series,
                             .width = WIDE,
                             .height = WIDE_HEIGHT});
    put_element(buffer, "p", &text);
}

static void write_residual(struct buffer *buffer, const struct stages *stages)
{
    const struct plot_series series[] = {plot_line(&stages->residual, "trace"),
                                         plot_line(&stages->signal, "limit")};
    buffer_puts(buffer, "<h2>Residual of the fit</h2>\n");
    plot_html(buffer, &(struct plot){.title = "What is left once the burst is subtracted, and the "
                                              "burst itself (dashed). Noise alone leaves 0 dB",
                                     .x = {"bit; those before 1 carry no data", 1, 0, 1, 1e3},
                                     .y = {"dB over the noise", 1, -5, 10, 60},
                                     .series = series,
                                     .series_count = sizeof series / sizeof *series,
                                     .width = WIDE,
                                     .height = WIDE_HEIGHT});
}

void stages_page(struct buffer *buffer, const struct candidate *candidate, const char *source,
                 const char *account)
{
    const bool has_bits = candidate->stage >= STAGE_DEMODULATED;
    struct buffer text = {0};
    buffer_printf(&text, "%s candidate at %.3f s in %s", generation_names[candidate->generation],
                  candidate->offset_s, source);
    stages_page_begin(buffer, buffer_text(&text));
    buffer_free(&text);
    buffer_printf(buffer, "<div class='verdict %s'>", candidate->accepted ? "accepted" : "dropped");
    buffer_puts(&text, candidate->accepted ? "Accepted" : "Dropped: ");
    buffer_puts(&text, candidate->accepted ? "" : candidate_reason(candidate));
    put_element(buffer, "strong", &text);
    xml_element(buffer, "p", account);
    if (has_bits) {
        write_reading(buffer, candidate);
    }
    buffer_puts(buffer, "</div>\n");
    write_signal(buffer, candidate->stages);
    if (has_bits) {
        write_bits(buffer, candidate->stages);
        write_residual(buffer, candidate->stages);
    } else {
        buffer_puts(buffer, "<p>It was dropped before it had soft bits, or a fit to them.</p>\n");
    }
    buffer_puts(buffer, STAGES_PAGE_END);
}
