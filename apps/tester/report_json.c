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

static void write_reading(struct json *json, const struct reading *reading)
{
    json_begin_object(json, reading->key);
    if (!reading->is_of_message) {
        write_figure(json, "value", reading->value);
        write_figure(json, "uncertainty", reading->uncertainty);
        write_figure(json, "min", reading->min);
        write_figure(json, "max", reading->max);
    }
    json_string(json, "verdict", verdict_names[reading->verdict]);
    json_string(json, "label", reading->label);
    json_text(json, "clause", reading->clause);
    if (!reading->is_of_message) {
        const struct reading_words words = reading_words(reading, "±");
        json_text(json, "value_text", words.value);
        json_text(json, "limit_text", words.limit);
    }
    json_text(json, reading->is_of_message ? "text" : "note", reading->note);
    json_end_object(json);
}

/* What was not measured stands apart, so that every measurement has one of the three verdicts. */
static void write_readings(struct json *json, const struct inspection *inspection)
{
    enum { MEASURED, NOT_MEASURED, OF_MESSAGE, GROUPS };
    static const char *const keys[GROUPS] = {"measurements", "not_measured", "checks"};
    for (int group = 0; group < GROUPS; group++) {
        json_begin_object(json, keys[group]);
        for (size_t i = 0; i < inspection->reading_count; i++) {
            const struct reading *reading = &inspection->readings[i];
            const int of_number =
                reading->verdict == VERDICT_NOT_MEASURED ? NOT_MEASURED : MEASURED;
            if (group == (reading->is_of_message ? OF_MESSAGE : of_number)) {
                write_reading(json, reading);
            }
        }
        json_end_object(json);
    }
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
    json_text(json, "advice", setup->advice);
    json_end_object(json);
}

void report_json(struct buffer *buffer, const struct inspection *inspection)
{
    struct json json = json_begin_record(buffer, "check");
    json_time(&json, "time", &inspection->time);
    json_number(&json, "offset_s", inspection->frame.offset_s, 6);
    json_text(&json, "source", inspection->setup.source);
    json_text(&json, "station_name", inspection->setup.station_name);
    json_string(&json, "verdict", verdict_names[inspection->verdict]);
    json_integer(&json, "bursts", inspection->bursts);
    json_string(&json, "limits", inspection->limits);
    json_string(&json, "profile", profile_names[inspection->profile]);
    message_json_answer(&json, "expected", inspection->expected);
    json_text(&json, "channel", inspection->channel);
    write_readings(&json, inspection);
    write_setup(&json, inspection);
    message_json(&json, &inspection->message);
    json_end_object(&json);
}
