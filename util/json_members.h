/* The members of an object that cJSON has parsed. The object may be NULL. */
#pragma once

#include <cJSON.h>

/* NAN unless it is a number. */
static inline double json_member_number(const cJSON *object, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, key));
}

/* "" unless it is a string. */
static inline const char *json_member_text(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, key));
    return text != NULL ? text : "";
}
