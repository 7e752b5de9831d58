#include "decoder/description.h"

#include "decoder/bits.h"
#include "decoder/field.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const struct member *coded_member(const char *key)
{
    for (const struct member *member = message_members; member->key != NULL; member++) {
        if (!member->is_derived && strcmp(member->key, key) == 0) {
            return member;
        }
    }
    return NULL;
}

const struct named_value *description_find(const struct description *description, const char *key)
{
    for (size_t i = 0; i < description->count; i++) {
        if (strcmp(description->values[i].key, key) == 0) {
            return &description->values[i];
        }
    }
    return NULL;
}

bool description_says(const struct description *description, const char *key, const char *text)
{
    const struct named_value *value = description_find(description, key);
    return value != NULL && strcasecmp(value->text, text) == 0;
}

void description_remove(struct description *description, const char *key)
{
    const struct named_value *value = description_find(description, key);
    if (value != NULL) {
        const struct named_value last = description->values[--description->count];
        description->values[value - description->values] = last;
    }
}

bool description_set(struct description *description, const char *key, const char *text)
{
    description_remove(description, key);
    if (description->count == DESCRIPTION_MAX_VALUES || strlen(key) >= VALUE_KEY_SIZE ||
        strlen(text) >= ROW_BITS_SIZE) {
        return false;
    }
    struct named_value *value = &description->values[description->count++];
    memcpy(value->key, key, strlen(key) + 1);
    memcpy(value->text, text, strlen(text) + 1);
    char *end = NULL;
    value->number = strtod(text, &end);
    if (end == text || *end != '\0' || !isfinite(value->number)) {
        value->number = NAN;
    }
    value->member = coded_member(key);
    return true;
}

bool description_set_number(struct description *description, const char *key, double number)
{
    char text[ROW_BITS_SIZE];
    snprintf(text, sizeof text, "%.15g", number);
    return description_set(description, key, text);
}

static struct member_value read_value(const struct named_value *value,
                                      const struct message *message)
{
    if (value->member != NULL) {
        return member_read(value->member, message);
    }
    const struct row *row = message_find_row(message, value->key);
    return (struct member_value){
        .text = row != NULL && row->text[0] != '\0' ? row->text : NULL,
        .number = row != NULL && row->integer != ABSENT ? (double)row->integer : NAN};
}

void value_in_message(const struct named_value *value, const struct message *message,
                      char text[ROW_BITS_SIZE])
{
    const struct member_value reading = read_value(value, message);
    if (isnan(reading.number)) {
        snprintf(text, ROW_BITS_SIZE, "%s", reading.text != NULL ? reading.text : "");
    } else {
        snprintf(text, ROW_BITS_SIZE, "%.9g", reading.number);
    }
}

/* A band reads "<=1", ">1 and <=2" or ">50". */
static bool in_band(double number, const char *band)
{
    const char *upper = strstr(band, "<=");
    return number > (band[0] == '>' ? strtod(band + 1, NULL) : 0) &&
           (upper == NULL || number <= strtod(upper + 2, NULL));
}

static bool row_text_holds(const struct named_value *value, const char *text)
{
    if (strncasecmp(value->text, "0x", 2) == 0) {
        return text[strspn(text, "01")] == '\0' && (double)strtoull(text, NULL, 2) == value->number;
    }
    return (text[0] == '<' || text[0] == '>') && in_band(value->number, text);
}

static bool altitude_holds(double altitude_m, const struct position *position)
{
    if (!isnan(position->altitude_m)) {
        const double held_m = fmin(fmax(altitude_m, ALTITUDE_LOWEST_M), ALTITUDE_HIGHEST_M);
        return fabs(held_m - position->altitude_m) <= ALTITUDE_STEP_M / 2.0;
    }
    const double min_m = position->altitude_min_m;
    const double max_m = position->altitude_max_m;
    return !(isnan(min_m) && isnan(max_m)) && (isnan(min_m) || altitude_m > min_m) &&
           (isnan(max_m) || altitude_m <= max_m);
}

bool value_holds(const struct named_value *value, const struct message *message)
{
    const struct member_value reading = read_value(value, message);
    const size_t place = value->member != NULL ? value->member->offset : SIZE_MAX;
    if (reading.text != NULL && place == offsetof(struct message, identity.ais_mmsi)) {
        /* The maker's two digits are not sent. */
        return strlen(value->text) == 9 && strcmp(reading.text + 5, value->text + 5) == 0;
    }
    if (reading.text != NULL) {
        return strcasecmp(reading.text, value->text) == 0 ||
               (value->member == NULL && row_text_holds(value, reading.text));
    }
    if (place == offsetof(struct message, identity.aircraft_operator)) {
        return strcasecmp(value->text, NO_OPERATOR) == 0;
    }
    if (place == offsetof(struct message, position.altitude_m)) {
        return !isnan(value->number) && altitude_holds(value->number, &message->position);
    }
    if (place == offsetof(struct message, position.latitude_deg) ||
        place == offsetof(struct message, position.longitude_deg)) {
        const double json_step_deg = 1e-6;
        return fabs(remainder(reading.number - value->number, 360)) <=
               message->position.uncertainty_arcsec / 3600 + json_step_deg;
    }
    return reading.number == value->number;
}

static bool same_readings(struct member_value first, struct member_value second)
{
    if (first.text != NULL || second.text != NULL) {
        return first.text != NULL && second.text != NULL && strcmp(first.text, second.text) == 0;
    }
    const double rounding = 1e-9;
    return isnan(first.number) ? isnan(second.number)
                               : fabs(first.number - second.number) < rounding;
}

bool messages_say_the_same(const struct message *first, const struct message *second)
{
    bool same = first->row_count == second->row_count;
    for (const struct member *member = message_members; same && member->key != NULL; member++) {
        same = member->is_derived ||
               same_readings(member_read(member, first), member_read(member, second));
    }
    for (size_t i = 0; same && i < first->row_count; i++) {
        const struct row *row = &first->rows[i];
        same = row->key == NULL || bits_read(first->bits, row->first_bit, row->last_bit) ==
                                       bits_read(second->bits, row->first_bit, row->last_bit);
    }
    return same;
}
