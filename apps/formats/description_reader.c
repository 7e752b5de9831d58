#include "apps/formats/description_reader.h"

#include "util/json_members.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static bool read_value(struct description *description, const char *prefix, const cJSON *item,
                       struct error *error)
{
    char key[2 * VALUE_KEY_SIZE];
    char number[32];
    snprintf(key, sizeof key, "%s%s", prefix, item->string);
    if (cJSON_IsBool(item)) {
        return description_read_value(description, key, cJSON_IsTrue(item) ? "true" : "false",
                                      error);
    }
    if (cJSON_IsNumber(item)) {
        snprintf(number, sizeof number, "%.15g", item->valuedouble);
        return description_read_value(description, key, number, error);
    }
    if (cJSON_IsString(item)) {
        return description_read_value(description, key, item->valuestring, error);
    }
    return cJSON_IsNull(item) || fail(error, "%s must be a string, a number, true or false", key);
}

static bool read_object(struct described_record *record, const cJSON *object, struct error *error)
{
    /* In rx406's own records most keys are worked out. Elsewhere an unknown key is a slip. */
    const bool is_own =
        cJSON_HasObjectItem(object, "type") || cJSON_HasObjectItem(object, "hex_id");
    record->is_message = !is_own || cJSON_HasObjectItem(object, "protocol");
    const bool is_id = strcmp(json_member_text(object, "format"), "id") == 0;
    if (strcmp(json_member_text(object, "bch"), "failed") == 0 ||
        (!is_id && cJSON_IsFalse(cJSON_GetObjectItemCaseSensitive(object, "complete")))) {
        return fail(error,
                    "this message is incomplete or damaged, so some of its fields are unknown");
    }
    snprintf(record->hex, sizeof record->hex, "%s",
             json_member_text(object, is_id ? "hex_id" : "hex"));
    bool read = true;
    for (const cJSON *item = object->child; item != NULL && read; item = item->next) {
        const bool is_rls = strcmp(item->string, "rls") == 0;
        if (cJSON_IsObject(item) && (is_rls || strcmp(item->string, "fields") == 0)) {
            for (const cJSON *inner = item->child; inner != NULL && read; inner = inner->next) {
                read = read_value(&record->description, is_rls ? "rls." : "", inner, error);
            }
        } else if (!is_own || coded_member(item->string) != NULL) {
            read = read_value(&record->description, "", item, error);
        }
    }
    return read;
}

enum json_status description_read_json(struct described_record *record, const char *text,
                                       size_t length, struct error *error)
{
    *record = (struct described_record){0};
    if (text[strspn(text, " \t\n")] != '{' || strlen(text) != length) {
        fail(error, "this is not a JSON object; 'rx406 decode --json' makes one from hex");
        return JSON_REFUSED;
    }
    /* Only the end of an object is worth parsing, so that a long one is not read over and over. */
    size_t end = length;
    while (isspace((unsigned char)text[end - 1])) {
        end--;
    }
    cJSON *object = text[end - 1] == '}' ? cJSON_ParseWithOpts(text, NULL, true) : NULL;
    if (object == NULL) {
        fail(error, "this is not valid JSON, or it is cut short");
        return JSON_UNFINISHED;
    }
    const bool read = read_object(record, object, error);
    cJSON_Delete(object);
    return read ? JSON_READ : JSON_REFUSED;
}
