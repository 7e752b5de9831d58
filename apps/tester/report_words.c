#include "apps/tester/report_words.h"

#include "decoder/view/message_text.h"
#include "util/utc.h"

#include <math.h>
#include <stdio.h>

/* A small uncertainty earns this many more decimals, so that a value just past a limit shows it. */
enum { EXTRA_DECIMALS = 2 };

/* Keeps 0.03 from being rounded up to 0.04 by its last binary digit. */
#define ROUNDING_SLACK (1 - 1e-9)

static void write_value(char text[READING_TEXT_SIZE], const struct reading *reading,
                        const char *plus_minus)
{
    const double uncertainty = reading->uncertainty * reading->scale;
    const bool is_uncertain = isfinite(uncertainty) && uncertainty > 0;
    int decimals = reading->decimals;
    while (is_uncertain && decimals < reading->decimals + EXTRA_DECIMALS &&
           uncertainty * pow(10, decimals) < ROUNDING_SLACK) {
        decimals++;
    }
    const double steps = pow(10, decimals);
    /* Adding zero turns -0 into 0. */
    const double value = round(reading->value * reading->scale * steps) / steps + 0.0;
    const char *space = reading->unit[0] != '\0' ? " " : "";
    if (is_uncertain) {
        snprintf(text, READING_TEXT_SIZE, "%.*f %s %.*f%s%s", decimals, value, plus_minus, decimals,
                 ceil(uncertainty * steps * ROUNDING_SLACK) / steps, space, reading->unit);
    } else {
        snprintf(text, READING_TEXT_SIZE, "%.*f%s%s", decimals, value, space, reading->unit);
    }
}

static void write_limit(char text[READING_TEXT_SIZE], const struct reading *reading)
{
    const double steps = pow(10, reading->decimals + EXTRA_DECIMALS);
    const double min = round(reading->min * reading->scale * steps) / steps;
    const double max = round(reading->max * reading->scale * steps) / steps;
    const char *space = reading->unit[0] != '\0' ? " " : "";
    if (min < max) {
        snprintf(text, READING_TEXT_SIZE, "%.10g to %.10g%s%s", min, max, space, reading->unit);
    } else if (!isnan(min) || !isnan(max)) {
        const char *side = isnan(min) ? "at most " : isnan(max) ? "at least " : "";
        snprintf(text, READING_TEXT_SIZE, "%s%.10g%s%s", side, isnan(min) ? max : min, space,
                 reading->unit);
    }
}

struct reading_words reading_words(const struct reading *reading, const char *plus_minus)
{
    struct reading_words words = {0};
    if (isfinite(reading->value)) {
        write_value(words.value, reading, plus_minus);
    }
    write_limit(words.limit, reading);
    return words;
}

const char *const verdict_words[] = {"not measured", "pass", "INCONCLUSIVE", "FAIL"};

static void list_labels(struct buffer *buffer, const struct inspection *inspection,
                        enum verdict verdict, const char *lead)
{
    const size_t start = buffer->length;
    for (size_t i = 0; i < inspection->reading_count; i++) {
        if (inspection->readings[i].verdict == verdict) {
            buffer_printf(buffer, "%s%s", buffer->length > start ? "; " : lead,
                          inspection->readings[i].label);
        }
    }
    buffer_puts(buffer, buffer->length > start ? "." : "");
}

void report_summary(struct buffer *buffer, const struct inspection *inspection)
{
    if (inspection->verdict == VERDICT_PASS) {
        buffer_puts(buffer, "PASS: all that was measured is within its limits.");
        if (inspection->message.test_coded || inspection->message.category == CATEGORY_SYSTEM) {
            buffer_puts(buffer, " It is NOT FIT FOR SERVICE as it is coded.");
        }
        return;
    }
    list_labels(buffer, inspection, VERDICT_FAIL, "FAIL: ");
    list_labels(buffer, inspection, VERDICT_INCONCLUSIVE,
                inspection->verdict == VERDICT_FAIL ? " Not settled: "
                                                    : "INCONCLUSIVE: the set-up cannot settle ");
}

void report_identity(struct buffer *buffer, const struct inspection *inspection)
{
    message_text_line(buffer, "Checksum", "%s", inspection->message.hex_id_checksum);
    message_text_details(buffer, &inspection->message);
    message_text_line(buffer, "Message", "%s", inspection->message.hex);
}

static void write_name(struct buffer *buffer, const char *label, const char *name)
{
    if (name[0] != '\0') {
        message_text_label(buffer, label);
        buffer_put_plain(buffer, name, SIZE_MAX);
        buffer_putc(buffer, '\n');
    }
}

static void add_figure(struct buffer *line, const char *lead, double value, const char *unit)
{
    if (isfinite(value)) {
        buffer_printf(line, "%s%s%.6g %s", line->length > 0 ? ", " : "", lead, value, unit);
    }
}

static double to_tenths(double value)
{
    return round(value * 10) / 10 + 0.0;
}

void report_setup(struct buffer *buffer, const struct inspection *inspection)
{
    const struct setup *setup = &inspection->setup;
    const struct burst_measurement *shown = &inspection->measurement;
    char time[UTC_TEXT_SIZE];
    if (utc_format(inspection->time.utc_s, time)) {
        message_text_line(buffer, "Heard", "%.10s %.8s UTC", time, time + 11);
    } else {
        message_text_line(buffer, "Heard", "%.3f s into the input", inspection->frame.offset_s);
    }
    write_name(buffer, "Source", setup->source);
    write_name(buffer, "Station", setup->station_name);

    struct buffer line = {0};
    buffer_printf(&line, "%u burst%s", inspection->bursts, inspection->bursts == 1 ? "" : "s");
    add_figure(&line, "", to_tenths(shown->cn0_dbhz), "dB-Hz");
    add_figure(&line, "peak ", to_tenths(shown->peak_dbfs), "dBFS");
    if (shown->clipped_fraction > 0) {
        add_figure(&line, "", ceil(shown->clipped_fraction * 1e4) / 1e2, "% clipped");
    }
    message_text_line(buffer, "Signal", "%s", buffer_text(&line));

    buffer_clear(&line);
    add_figure(&line, "", setup->rate_hz / 1e3, "kS/s");
    add_figure(&line, "gain ", setup->gain_db, "dB");
    if (setup->correction_ppm != 0) {
        add_figure(&line, "corrected by ", setup->correction_ppm, "ppm");
    }
    add_figure(&line,
               setup->is_calibrated ? "clock stated to be within "
                                    : "clock not calibrated and taken as within ",
               setup->reference_ppm, "ppm");
    write_name(buffer, "Receiver", buffer_text(&line));
    buffer_free(&line);

    write_name(buffer, "Advice", setup->advice);
    message_text_line(buffer, "Limits", "%s%s%s%s", inspection->limits,
                      inspection->profile == PROFILE_IN_SERVICE ? "; in service" : "",
                      inspection->channel[0] != '\0' ? "; channel " : "", inspection->channel);
}
