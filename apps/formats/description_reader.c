#include "apps/formats/description_reader.h"

#include "util/geo.h"
#include "util/number.h"

#include <cJSON.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

static bool set(struct description *description, const char *key, const char *text,
                struct error *error)
{
    return description_set(description, key, text) ||
           fail(error,
                "'%.40s' is too long or one too many: the limits are %d fields, and %d bytes "
                "for a value",
                key, DESCRIPTION_MAX_VALUES, ROW_BITS_SIZE - 1);
}

static bool read_position(struct description *description, const char *text, struct error *error)
{
    struct place place;
    if (text[0] == '\0') {
        description_remove(description, "latitude");
        description_remove(description, "longitude");
        return true;
    }
    if (!place_from_text(text, &place, error)) {
        return false;
    }
    return (description_set_number(description, "latitude", place.latitude_deg) &&
            description_set_number(description, "longitude", place.longitude_deg)) ||
           fail(error, "the limit is %d fields", DESCRIPTION_MAX_VALUES);
}

bool description_read_assignment(struct description *description, const char *text,
                                 struct error *error)
{
    const size_t length = strcspn(text, "=");
    char key[VALUE_KEY_SIZE] = "";
    if (length == 0 || length >= sizeof key || text[length] != '=') {
        return fail(error, "'%.40s' is not a field, such as country_code=257", text);
    }
    for (size_t i = 0; i < length; i++) {
        key[i] = (char)(text[i] == '-' ? '_' : tolower((unsigned char)text[i]));
    }
    const char *value = text + length + 1;
    const bool is_place = strcmp(key, "position") == 0;
    const bool is_angle = strcmp(key, "latitude") == 0 || strcmp(key, "longitude") == 0;
    if ((is_place || is_angle) && !description_says(description, "position_status", "coarse")) {
        description_remove(description, "position_status"); /* it told of the old position */
    }
    if (is_place) {
        return read_position(description, value, error);
    }
    double number = 0;
    if (value[0] == '\0') {
        description_remove(description, key);
        return true;
    }
    if (is_angle && parse_number(value, &number) &&
        description_set_number(description, key, number)) {
        return true;
    }
    return set(description, key, value, error);
}

static bool read_value(struct description *description, const char *prefix, const cJSON *item,
                       struct error *error)
{
    char key[2 * VALUE_KEY_SIZE];
    char number[32];
    snprintf(key, sizeof key, "%s%s", prefix, item->string);
    if (cJSON_IsBool(item)) {
        return set(description, key, cJSON_IsTrue(item) ? "true" : "false", error);
    }
    if (cJSON_IsNumber(item)) {
        snprintf(number, sizeof number, "%.15g", item->valuedouble);
        return set(description, key, number, error);
    }
    if (cJSON_IsString(item)) {
        return set(description, key, item->valuestring, error);
    }
    return cJSON_IsNull(item) || fail(error, "%s must be a string, a number, true or false", key);
}

static const char *text_of(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, key));
    return text != NULL ? text : "";
}

static bool read_object(struct described_record *record, const cJSON *object, struct error *error)
{
    /* In rx406's own records most keys are worked out. Elsewhere an unknown key is a slip. */
    const bool is_own =
        cJSON_HasObjectItem(object, "type") || cJSON_HasObjectItem(object, "hex_id");
    record->is_message = !is_own || cJSON_HasObjectItem(object, "protocol");
    const bool is_id = strcmp(text_of(object, "format"), "id") == 0;
    if (strcmp(text_of(object, "bch"), "failed") == 0 ||
        (!is_id && cJSON_IsFalse(cJSON_GetObjectItemCaseSensitive(object, "complete")))) {
        return fail(error,
                    "this message is incomplete or damaged, so some of its fields are unknown");
    }
    snprintf(record->hex, sizeof record->hex, "%s", text_of(object, is_id ? "hex_id" : "hex"));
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
