#include "decoder/view/message_json.h"

static void optional_text(struct json *json, const char *key, const char *text)
{
    json_string(json, key, text[0] != '\0' ? text : NULL);
}

static void optional_integer(struct json *json, const char *key, int value)
{
    if (value == ABSENT) {
        json_null(json, key);
    } else {
        json_integer(json, key, value);
    }
}

void message_json_answer(struct json *json, const char *key, enum answer value)
{
    if (value == ANSWER_UNKNOWN) {
        json_null(json, key);
    } else {
        json_boolean(json, key, value == ANSWER_YES);
    }
}

static void write_coding(struct json *json, const struct message *message)
{
    json_string(json, "generation", generation_name(message->generation));
    json_string(json, "mode", message->mode_known ? mode_name(message->mode) : NULL);
    json_string(json, "category", category_name(message->category));
    optional_text(json, "hex", message->hex);
    json_string(json, "hex_id", message->hex_id);
    json_string(json, "hex_id_15", message->hex_id_15);
    json_string(json, "hex_id_checksum", message->hex_id_checksum);
    json_string(json, "format", message_format_name(message));
    json_boolean(json, "complete", message->complete);
    json_string(json, "bch", message_bch_name(message));
    json_integer(json, "corrected_bits", message->corrected_bits);
    if (message->origin == ORIGIN_HEX) {
        json_begin_array(json, "changed_bits");
        for (unsigned i = 0; i < message->corrected_bits; i++) {
            json_integer(json, NULL, message->changed_bits[i]);
        }
        json_end_array(json);
    } else {
        json_null(json, "changed_bits");
    }
    optional_text(json, "realigned_hex", message->realigned_hex);
    json_string(json, "protocol", protocol_key(message->protocol));
    json_string(json, "protocol_name", message->protocol_name);
    json_boolean(json, "test_coded", message->test_coded);
    json_boolean(json, "unprogrammed", message->unprogrammed);
    json_boolean(json, "cancellation", message->cancellation);
}

static void write_identity(struct json *json, const struct message *message)
{
    const struct identity *identity = &message->identity;
    optional_integer(json, "country_code", message->country_code);
    json_string(json, "country", message->country);
    json_string(json, "beacon_type", beacon_type_name(message->beacon_type));
    message_json_answer(json, "float_free", message->float_free);
    optional_text(json, "mmsi", identity->mmsi);
    optional_text(json, "ais_mmsi", identity->ais_mmsi);
    optional_text(json, "call_sign", identity->call_sign);
    optional_text(json, "aircraft_registration", identity->aircraft_registration);
    optional_text(json, "aircraft_address", identity->aircraft_address);
    json_string(json, "aircraft_country", identity->aircraft_country);
    optional_text(json, "n_number", identity->n_number);
    optional_text(json, "aircraft_operator", identity->aircraft_operator);
    optional_integer(json, "operator_serial_number", identity->operator_serial_number);
    optional_text(json, "beacon_number", identity->beacon_number);
    optional_integer(json, "tac", identity->tac);
    optional_integer(json, "national_rls_number", identity->national_rls_number);
    optional_integer(json, "serial_number", identity->serial_number);
}

static void write_position(struct json *json, const struct position *position)
{
    json_string(json, "position_status", position_status_name(position->status));
    json_number(json, "latitude", position->latitude_deg, 6);
    json_number(json, "longitude", position->longitude_deg, 6);
    json_number(json, "position_uncertainty_m", position->uncertainty_m, 1);
    json_string(json, "position_source", position_source_name(position->source));
    json_string(json, "position_freshness", freshness_name(position->freshness));
    optional_integer(json, "position_age_min", position->age_min);
    optional_integer(json, "position_time_of_day_s", position->time_of_day_s);
    json_string(json, "gnss_fix", gnss_fix_name(position->fix));
    json_number(json, "altitude_m", position->altitude_m, 0);
    json_number(json, "altitude_min_m", position->altitude_min_m, 0);
    json_number(json, "altitude_max_m", position->altitude_max_m, 0);
}

static void write_state(struct json *json, const struct message *message)
{
    json_string(json, "homing", homing_name(message->homing));
    json_string(json, "activation", activation_name(message->activation));
    json_string(json, "deactivation", deactivation_name(message->deactivation));
    json_string(json, "emergency", message->emergency);
    optional_integer(json, "rotating_field", message->rotating_field);
    optional_integer(json, "elapsed_h", message->elapsed_h);
    optional_integer(json, "battery_min_percent", message->battery_min_percent);
    optional_integer(json, "battery_max_percent", message->battery_max_percent);
}

static void write_return_link(struct json *json, const struct return_link *rls)
{
    if (rls->enabled == ANSWER_UNKNOWN) {
        json_null(json, "rls");
        return;
    }
    json_begin_object(json, "rls");
    message_json_answer(json, "enabled", rls->enabled);
    json_string(json, "provider", rls_provider_name(rls->provider));
    message_json_answer(json, "type1_accepted", rls->type1_accepted);
    message_json_answer(json, "type2_accepted", rls->type2_accepted);
    message_json_answer(json, "type1_received", rls->type1_received);
    message_json_answer(json, "type2_received", rls->type2_received);
    message_json_answer(json, "two_way_acknowledged", rls->two_way_acknowledged);
    json_end_object(json);
}

void message_json_fields(struct json *json, const char *key, const struct row *rows, size_t count)
{
    json_begin_object(json, key);
    for (const struct row *row = rows; row < rows + count; row++) {
        if (row->key == NULL) {
            continue;
        }
        if (row->value.type == VALUE_INTEGER) {
            json_integer(json, row->key, row->value.integer);
        } else {
            json_string(json, row->key, row->value.type == VALUE_TEXT ? row->value.text : NULL);
        }
    }
    json_end_object(json);
}

static void write_bit_range(struct json *json, int first_bit, int last_bit)
{
    optional_integer(json, "first_bit", first_bit != 0 ? first_bit : ABSENT);
    optional_integer(json, "last_bit", first_bit != 0 ? last_bit : ABSENT);
}

static void write_findings(struct json *json, const char *key, const struct message *message,
                           enum severity severity)
{
    json_begin_array(json, key);
    for (size_t i = 0; i < message->finding_count; i++) {
        const struct finding *finding = &message->findings[i];
        if (finding->severity == severity) {
            json_begin_object(json, NULL);
            json_string(json, "code", finding_code_name(finding->code));
            write_bit_range(json, finding->first_bit, finding->last_bit);
            json_string(json, "text", finding->text);
            json_end_object(json);
        }
    }
    json_end_array(json);
}

void message_json(struct json *json, const struct message *message)
{
    write_coding(json, message);
    write_identity(json, message);
    write_position(json, &message->position);
    write_state(json, message);
    write_return_link(json, &message->rls);
    message_json_fields(json, "fields", message->rows, message->row_count);
    write_findings(json, "errors", message, SEVERITY_ERROR);
    write_findings(json, "warnings", message, SEVERITY_WARNING);
}

void message_json_table(struct json *json, const struct message *message)
{
    json_begin_array(json, "table");
    for (size_t i = 0; i < message->row_count; i++) {
        const struct row *row = &message->rows[i];
        char bits[ROW_BITS_SIZE];
        message_row_bits(message, row, bits);
        json_begin_object(json, NULL);
        write_bit_range(json, row->first_bit, row->last_bit);
        json_string(json, "bits", bits);
        json_string(json, "field", row->label);
        json_string(json, "meaning", row->meaning);
        json_end_object(json);
    }
    json_end_array(json);
}
