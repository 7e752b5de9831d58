#include "apps/sources/capture/description.h"

#include "apps/sources/capture/facts.h"
#include "util/utc.h"

#include <cJSON.h>
#include <math.h>
#include <stdio.h>

/* These leave out what is unknown, and return false when memory runs out. */
static bool add_number(cJSON *object, const char *key, double value)
{
    return !isfinite(value) || cJSON_AddNumberToObject(object, key, value) != NULL;
}

static bool add_text(cJSON *object, const char *key, const char *text)
{
    return text == NULL || cJSON_AddStringToObject(object, key, text) != NULL;
}

static cJSON *append_object(cJSON *array)
{
    cJSON *object = array != NULL ? cJSON_CreateObject() : NULL;
    cJSON_AddItemToArray(array, object);
    return object;
}

static bool add_global(cJSON *root, const struct capture_writer_config *config)
{
    static const char *const types[] = {[SAMPLE_CU8] = "u8",
                                        [SAMPLE_CS8] = "i8",
                                        [SAMPLE_CS16] = "i16_le",
                                        [SAMPLE_CF32] = "f32_le"};
    char datatype[sizeof "cf32_le"];
    snprintf(datatype, sizeof datatype, "%c%s", config->audio ? 'r' : 'c', types[config->format]);

    cJSON *global = cJSON_AddObjectToObject(root, "global");
    if (config->start_uncertainty_s > 0) {
        cJSON_AddRawToObject(global, "core:extensions",
                             "[{\"name\": \"rx406\", \"version\": \"1.0.0\", \"optional\": true}]");
    }
    return add_text(global, "core:datatype", datatype) &&
           add_number(global, "core:sample_rate", config->rate_hz) &&
           add_text(global, "core:version", "1.0.0") &&
           add_text(global, "core:recorder", "rx406") &&
           add_text(global, "core:description", config->description);
}

static bool add_capture(cJSON *root, const struct capture_writer_config *config)
{
    char time[UTC_TEXT_SIZE];
    cJSON *capture = append_object(cJSON_AddArrayToObject(root, "captures"));
    return add_number(capture, "core:sample_start", 0) &&
           add_number(capture, "core:frequency", config->center_hz) &&
           add_text(capture, "core:datetime",
                    utc_format(config->start_utc_s, time) ? time : NULL) &&
           (!(config->start_uncertainty_s > 0) ||
            add_number(capture, SIGMF_UNCERTAINTY_KEY, config->start_uncertainty_s));
}

cJSON *sigmf_describe(const struct capture_writer_config *config)
{
    cJSON *root = cJSON_CreateObject();
    if (add_global(root, config) && add_capture(root, config) &&
        cJSON_AddArrayToObject(root, "annotations") != NULL) {
        return root;
    }
    cJSON_Delete(root);
    return NULL;
}

bool sigmf_annotate(cJSON *root, const struct capture_annotation *annotation)
{
    const double start = (double)annotation->first_sample;
    cJSON *array = cJSON_GetObjectItem(root, "annotations");
    cJSON *object = append_object(array);
    for (cJSON *other = array->child, *next; object != NULL && other != object; other = next) {
        next = other->next;
        if (cJSON_GetNumberValue(other->child) > start) {
            cJSON_AddItemToArray(array, cJSON_DetachItemViaPointer(array, other));
        }
    }
    return add_number(object, "core:sample_start", start) &&
           add_number(object, "core:sample_count", (double)annotation->sample_count) &&
           add_number(object, "core:freq_lower_edge", annotation->low_hz) &&
           add_number(object, "core:freq_upper_edge", annotation->high_hz) &&
           add_text(object, "core:label", annotation->label);
}
