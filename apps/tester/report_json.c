#include "apps/formats/record_json.h"
#include "apps/tester/report.h"
#include "apps/tester/report_words.h"
#include "decoder/view/message_json.h"

#include <math.h>

/* Below this, nine decimals would leave too few figures. A stability is parts in a billion. */
#define LEAST_PLAIN_NUMBER 1e-5

static void write_figure(struct json *json, const char *key, double value)
{
    if (value != 0 && fabs(value) < LEAST_PLAIN_NUMBER) {
        json_number(json, key, value * 1e9, 6);
        buffer_puts(json->buffer, "e-9");
    } else {
        json_number(json, key, value, fabs(value) < 1e3 ? 9 : 4);
    }
}

static void write_text(struct json *json, const char *key, const char *text)
{
    json_string(json, key, text[0] != '\0' ? text : NULL);
}

static void write_reading(struct json *json, const struct reading *reading)
{
    const struct reading_words words = reading_words(reading, "±");
    json_begin_object(json, reading->key);
    write_figure(json, "value", reading->value);
    write_figure(json, "uncertainty", reading->uncertainty);
    write_figure(json, "min", reading->min);
    write_figure(json, "max", reading->max);
    json_string(json, "verdict", verdict_name(reading->verdict));
    json_string(json, "label", reading->label);
    write_text(json, "clause", reading->clause);
    write_text(json, "value_text", words.value);
    write_text(json, "limit_text", words.limit);
    write_text(json, "note", reading->note);
    json_end_object(json);
}

/* What was not measured stands apart, so that every measurement has one of the three verdicts. */
static void write_readings(struct json *json, const char *key, const struct inspection *inspection,
                           bool measured)
{
    json_begin_object(json, key);
    for (size_t i = 0; i < inspection->reading_count; i++) {
        if ((inspection->readings[i].verdict != VERDICT_NOT_MEASURED) == measured) {
            write_reading(json, &inspection->readings[i]);
        }
    }
    json_end_object(json);
}

static void write_checks(struct json *json, const struct inspection *inspection)
{
    json_begin_object(json, "checks");
    for (size_t i = 0; i < inspection->check_count; i++) {
        const struct message_check *check = &inspection->checks[i];
        json_begin_object(json, check->key);
        json_string(json, "verdict", verdict_name(check->verdict));
        json_string(json, "label", check->label);
        write_text(json, "clause", check->clause);
        write_text(json, "text", check->text);
        json_end_object(json);
    }
    json_end_object(json);
}

static void write_setup(struct json *json, const struct inspection *inspection)
{
    const struct setup *setup = &inspection->setup;
    json_begin_object(json, "setup");
    json_number(json, "rate_hz", setup->rate_hz, 3);
    json_number(json, "gain_db", setup->gain_db, 1);
    json_number(json, "correction_ppm", setup->correction_ppm, 6);
    json_number(json, "reference_ppm", setup->reference_ppm, 6);
    json_boolean(json, "calibrated", setup->is_calibrated);
    json_number(json, "cn0_dbhz", inspection->measurement.cn0_dbhz, 2);
    json_number(json, "peak_dbfs", inspection->measurement.peak_dbfs, 1);
    json_number(json, "clipped_fraction", inspection->measurement.clipped_fraction, 6);
    write_text(json, "advice", setup->advice);
    json_end_object(json);
}

void report_json(struct buffer *buffer, const struct inspection *inspection)
{
    struct json json = json_start(buffer);
    json_begin_object(&json, NULL);
    json_string(&json, "type", "check");
    json_integer(&json, "format_version", RECORD_FORMAT_VERSION);
    json_time(&json, "time", inspection->utc_s);
    json_number(&json, "offset_s", inspection->frame.offset_s, 6);
    write_text(&json, "source", inspection->setup.source);
    write_text(&json, "station_name", inspection->setup.station_name);
    json_string(&json, "verdict", verdict_name(inspection->verdict));
    json_integer(&json, "bursts", inspection->bursts);
    json_string(&json, "limits", inspection->limits);
    json_string(&json, "profile", profile_names[inspection->profile]);
    if (inspection->expected == ANSWER_UNKNOWN) {
        json_null(&json, "expected");
    } else {
        json_boolean(&json, "expected", inspection->expected == ANSWER_YES);
    }
    write_text(&json, "channel", inspection->channel);
    write_readings(&json, "measurements", inspection, true);
    write_readings(&json, "not_measured", inspection, false);
    write_checks(&json, inspection);
    write_setup(&json, inspection);
    message_json(&json, &inspection->message);
    json_end_object(&json);
}
