/* SigMF metadata, with the truth of each burst. docs/bench.md lists the keys. */
#include "apps/sources/capture/description.h"

#include "apps/sources/capture/facts.h"
#include "util/json.h"
#include "util/utc.h"

#include <math.h>
#include <stdio.h>

/* SigMF's own keys take no null. */
static void known_number(struct json *json, const char *key, double value, unsigned decimals)
{
    if (isfinite(value)) {
        json_number(json, key, value, decimals);
    }
}

static void write_global(struct json *json, const struct capture_writer_config *config)
{
    static const char *const types[] = {[SAMPLE_CU8] = "u8",
                                        [SAMPLE_CS8] = "i8",
                                        [SAMPLE_CS16] = "i16_le",
                                        [SAMPLE_CF32] = "f32_le"};
    char datatype[sizeof "cf32_le"];
    snprintf(datatype, sizeof datatype, "%c%s", config->audio ? 'r' : 'c', types[config->format]);

    json_begin_object(json, "global");
    json_string(json, "core:datatype", datatype);
    json_number(json, "core:sample_rate", config->rate_hz, 6);
    json_string(json, "core:version", "1.0.0");
    json_string(json, "core:recorder", "rx406");
    if (config->description != NULL) {
        json_string(json, "core:description", config->description);
    }
    if (config->container != CONTAINER_SIGMF) {
        json_boolean(json, "core:metadata_only", true);
    }
    json_boolean(json, SIGMF_WHOLE_TRUTH_KEY, config->has_truth);
    json_begin_array(json, "core:extensions");
    json_begin_object(json, NULL);
    json_string(json, "name", "rx406");
    json_string(json, "version", "1.1.0");
    json_boolean(json, "optional", true);
    json_end_object(json);
    json_end_array(json);
    json_end_object(json);
}

static void write_captures(struct json *json, const struct capture_writer_config *config)
{
    json_begin_array(json, "captures");
    json_begin_object(json, NULL);
    json_integer(json, "core:sample_start", 0);
    known_number(json, "core:frequency", config->center_hz, 3);
    char time[UTC_TEXT_SIZE];
    if (utc_format(config->start_utc_s, time)) {
        json_string(json, "core:datetime", time);
    }
    if (config->start_uncertainty_s > 0) {
        known_number(json, SIGMF_UNCERTAINTY_KEY, config->start_uncertainty_s, 6);
    }
    json_end_object(json);
    json_end_array(json);
}

void sigmf_begin(struct buffer *text, const struct capture_writer_config *config)
{
    buffer_putc(text, '{');
    struct json json = json_start(text);
    write_global(&json, config);
    buffer_puts(text, ",\n");
    json = json_start(text);
    write_captures(&json, config);
    buffer_puts(text, ",\n\"annotations\":[");
}

static void write_channel(struct json *json, const struct synth_channel *channel)
{
    const bool fades = channel->doppler_hz > 0;
    const bool steps = channel->step_db != 0 || channel->step_rad != 0;
    const struct {
        const char *key;
        double value;
        bool applies;
    } values[] = {
        {"doppler_hz", channel->doppler_hz, fades},
        {"direct_db", 10 * log10(channel->rice_factor), fades && channel->rice_factor > 0},
        {"direct_shift_hz", channel->aimed_hz, channel->is_aimed},
        {"echo_delay_s", channel->echo_delay_s, channel->echo_ratio > 0},
        {"echo_db", 10 * log10(channel->echo_ratio), channel->echo_ratio > 0},
        {"settle_hz", channel->settling_hz, channel->settling_hz != 0},
        {"settle_time_s", channel->settling_s, channel->settling_hz != 0},
        {"wander_hz", channel->linewidth_hz, channel->linewidth_hz > 0},
        {"hum_rad", channel->hum_rad, channel->hum_rad > 0},
        {"hum_hz", channel->hum_hz, channel->hum_rad > 0},
        {"step_db", channel->step_db, steps},
        {"step_rad", channel->step_rad, steps},
        {"step_at_s", channel->step_at_s, steps},
        {"dropout_s", channel->dropout_s, channel->dropout_s > 0},
        {"dropout_at_s", channel->dropout_at_s, channel->dropout_s > 0},
    };
    json_begin_object(json, "rx406:channel");
    json_string(json, "fading", !fades ? "none" : channel->rice_factor > 0 ? "rice" : "rayleigh");
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        if (values[i].applies) {
            json_number(json, values[i].key, values[i].value, 7);
        }
    }
    json_end_object(json);
}

static void write_message(struct json *json, const struct capture_annotation *annotation)
{
    const struct frame *frame = &annotation->frame;
    const bool has_message = annotation->origin != ANNOTATION_UNDECODED;
    struct message message = {0};
    if (has_message) {
        frame_message(frame, &message);
    }
    json_string(json, "rx406:origin", annotation->origin == ANNOTATION_SENT ? "sent" : "received");
    json_string(json, "rx406:beacon", annotation->beacon);
    json_text(json, "rx406:hex", message.hex);
    json_text(json, "rx406:hex_id", message.hex_id);
    json_string(json, "rx406:generation", generation_names[frame->generation]);
    json_string(json, "rx406:mode", has_message ? mode_names[frame->mode] : NULL);
    json_boolean(json, "rx406:complete",
                 has_message && frame->complete && !frame->unprotected_bits_unsure);
}

static void write_signal(struct json *json, const struct capture_annotation *annotation)
{
    const struct frame *frame = &annotation->frame;
    json_number(json, "rx406:offset_s", frame->offset_s, 9);
    json_number(json, "rx406:frequency_hz", frame->frequency_hz, 3);
    json_number(json, "rx406:drift_hz_per_s", frame->drift_hz_per_s, 3);
    json_number(json, "rx406:cn0_dbhz", frame->cn0_dbhz, 2);
    json_number(json, "rx406:level_dbfs", frame->level_dbfs, 2);
    if (annotation->channel != NULL) {
        write_channel(json, annotation->channel);
    } else {
        json_null(json, "rx406:channel");
    }
    if (annotation->place != NULL) {
        json_number(json, "rx406:latitude", annotation->place->latitude_deg, 6);
        json_number(json, "rx406:longitude", annotation->place->longitude_deg, 6);
    }
    json_string(json, "rx406:satellite", annotation->satellite);
    json_begin_array(json, "rx406:copies");
    for (const struct copy *copy = frame->copies; copy < frame->copies + frame->copy_count;
         copy++) {
        json_begin_object(json, NULL);
        json_number(json, "offset_s", frame->offset_s + copy->delay_s, 9);
        json_number(json, "frequency_hz", copy->frequency_hz, 3);
        json_end_object(json);
    }
    json_end_array(json);
}

void sigmf_annotate(struct buffer *text, const struct capture_annotation *annotation)
{
    struct json json = json_start(text);
    json_begin_object(&json, NULL);
    json_integer(&json, "core:sample_start", (int64_t)annotation->first_sample);
    json_integer(&json, "core:sample_count", (int64_t)annotation->sample_count);
    known_number(&json, "core:freq_lower_edge", annotation->low_hz, 0);
    known_number(&json, "core:freq_upper_edge", annotation->high_hz, 0);
    json_string(&json, "core:label", annotation->label);
    write_message(&json, annotation);
    write_signal(&json, annotation);
    json_end_object(&json);
}
