/* The members of an object that cJSON has parsed. The object may be NULL. */
#pragma once

#include <cJSON.h>
#include <math.h>

/* NAN unless it is a number. */
static inline double json_member_number(const cJSON *object, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, key));
}

/* NAN unless it is a number of at most that size. */
static inline double json_member_within(const cJSON *object, const char *key, double limit)
{
    const double value = json_member_number(object, key);
    return fabs(value) <= limit ? value : NAN;
}

/* "" unless it is a string. */
static inline const char *json_member_text(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, key));
    return text != NULL ? text : "";
}
