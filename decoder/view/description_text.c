#include "decoder/view/description_text.h"

#include "decoder/encode.h"
#include "util/geo.h"
#include "util/number.h"

#include <ctype.h>
#include <string.h>

#define BLANKS " \t\r\n"

bool description_read_value(struct description *description, const char *key, const char *text,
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
    return description_read_value(description, key, value, error);
}

/* A field runs to the next word that has an equals sign. */
static size_t field_length(const char *text)
{
    size_t length = strcspn(text, BLANKS);
    for (const char *word = text + length; *(word += strspn(word, BLANKS)) != '\0';) {
        const size_t word_length = strcspn(word, BLANKS);
        if (memchr(word, '=', word_length) != NULL) {
            break;
        }
        word += word_length;
        length = (size_t)(word - text);
    }
    return length;
}

bool message_from_fields(struct message *message, const char *text, struct error *error)
{
    struct description description = {0};
    struct buffer field = {0};
    bool understood = true;
    while (understood && *(text += strspn(text, BLANKS)) != '\0') {
        buffer_clear(&field);
        for (const char *end = text + field_length(text); text < end; text++) {
            buffer_append(&field, text, *text != '"');
        }
        understood = description_read_assignment(&description, buffer_text(&field), error);
    }
    buffer_free(&field);
    struct refusal refusal;
    return understood && (message_encode(message, &description, REFUSE_WARNINGS, &refusal) ||
                          fail(error, "%s", refusal.text));
}
