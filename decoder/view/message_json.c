#include "decoder/view/message_json.h"

#include "decoder/members.h"

#include <math.h>
#include <string.h>

void message_json_answer(struct json *json, const char *key, enum answer value)
{
    if (value == ANSWER_UNKNOWN) {
        json_null(json, key);
    } else {
        json_boolean(json, key, value == ANSWER_YES);
    }
}

static void write_member(struct json *json, const char *key, const struct member *member,
                         const struct message *message)
{
    const struct member_value value = member_read(member, message);
    if (value.text == NULL) {
        json_number(json, key, value.number, member->decimals);
    } else if (member_is_truth(member)) {
        json_boolean(json, key, strcmp(value.text, "true") == 0);
    } else {
        json_string(json, key, value.text);
    }
}

static void write_changed_bits(struct json *json, const struct message *message)
{
    if (message->origin != ORIGIN_HEX) {
        json_null(json, "changed_bits");
        return;
    }
    json_begin_array(json, "changed_bits");
    for (unsigned i = 0; i < message->corrected_bits; i++) {
        json_integer(json, NULL, message->changed_bits[i]);
    }
    json_end_array(json);
}

static void write_members(struct json *json, const struct message *message)
{
    const struct member *member = message_members;
    for (; member->offset != offsetof(struct message, rls.enabled); member++) {
        write_member(json, member->key, member, message);
        if (member->offset == offsetof(struct message, corrected_bits)) {
            write_changed_bits(json, message);
        }
    }
    if (message->rls.enabled == ANSWER_UNKNOWN) {
        json_null(json, "rls");
        return;
    }
    json_begin_object(json, "rls");
    for (; member->key != NULL; member++) {
        write_member(json, member->key + strlen("rls."), member, message);
    }
    json_end_object(json);
}

void message_json_fields(struct json *json, const char *key, const struct row *rows, size_t count)
{
    json_begin_object(json, key);
    for (const struct row *row = rows; row < rows + count; row++) {
        if (row->key != NULL && row->integer != ABSENT) {
            json_integer(json, row->key, row->integer);
        } else if (row->key != NULL) {
            json_text(json, row->key, row->text);
        }
    }
    json_end_object(json);
}

static void write_bit_range(struct json *json, int first_bit, int last_bit)
{
    json_number(json, "first_bit", first_bit != 0 ? (double)first_bit : NAN, 0);
    json_number(json, "last_bit", first_bit != 0 ? (double)last_bit : NAN, 0);
}

static void write_findings(struct json *json, const char *key, const struct message *message,
                           enum severity severity)
{
    json_begin_array(json, key);
    for (size_t i = 0; i < message->finding_count; i++) {
        const struct finding *finding = &message->findings[i];
        if (finding->severity == severity) {
            json_begin_object(json, NULL);
            json_string(json, "code", finding_code_names[finding->code]);
            write_bit_range(json, finding->first_bit, finding->last_bit);
            json_string(json, "text", finding->text);
            json_end_object(json);
        }
    }
    json_end_array(json);
}

void message_json(struct json *json, const struct message *message)
{
    write_members(json, message);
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
