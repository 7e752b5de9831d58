/* The alerts between MCCs: A.002 Table C.1.
 *
 * A beacon message is known by its place after the two-digit burst count (MF 21), and not by
 * counting fields, so one lost slash or a field from a later issue spoils nothing else. Its length
 * alone would not do: the 17 satellite numbers of MF 83 also make 51 digits. */
#include "apps/formats/sit/paste.h"
#include "util/number.h"

#include <stdlib.h>
#include <string.h>

struct alert_type {
    unsigned first_sit;
    unsigned last_sit;
    size_t message_digits; /* 0 for an interferer */
};

/* A.002 Table A-1. */
static const struct alert_type alert_types[] = {
    {121, 121, 0},
    {122, 127, SIT_FGB_DIGITS},
    {132, 135, SIT_FGB_DIGITS},
    {136, 139, SIT_FGB_FULL_DIGITS},
    {141, 141, 0},
    {142, 147, SIT_FGB_FULL_DIGITS},
    {322, 324, SIT_SGB_DIGITS},
    {332, 332, SIT_SGB_DIGITS},
    {334, 334, SIT_SGB_DIGITS},
    {336, 339, SIT_SGB_DIGITS},
    {342, 347, SIT_SGB_DIGITS},
};

enum {
    SIT_DIGITS = 3,      /* MF 4 */
    FACILITY_DIGITS = 4, /* MF 5 */
    COUNT_DIGITS = 2,    /* MF 8, 10 and 21 */
    /* Longer than anything else that follows a two-digit field, such as a time (MF 29). */
    SHORTEST_MESSAGE = 16,
};

static const struct alert_type *find_type(unsigned long sit)
{
    for (size_t i = 0; i < sizeof alert_types / sizeof *alert_types; i++) {
        if (sit >= alert_types[i].first_sit && sit <= alert_types[i].last_sit) {
            return &alert_types[i];
        }
    }
    return NULL;
}

/* Returns an absent value after the last field. */
static struct paste_value next_field(const char **cursor)
{
    const char *slash = strchr(*cursor, '/');
    if (slash == NULL) {
        return (struct paste_value){0};
    }
    *cursor = slash + 1 + strcspn(slash + 1, "/");
    return paste_value_between(slash + 1, *cursor);
}

/* Moves past MF 4 and 5, and returns MF 4. */
static struct paste_value find_sit(const char **cursor)
{
    struct paste_value field = next_field(cursor);
    while (field.at != NULL) {
        const struct paste_value next = next_field(cursor);
        if (paste_value_is_number(&field, SIT_DIGITS) && next.length == FACILITY_DIGITS) {
            break;
        }
        field = next;
    }
    return field;
}

/* Moves past the spacecraft, if the SIT has one, and returns MF 8 or 10; 0 if it is unreadable. */
static unsigned long read_count(const char **cursor)
{
    struct paste_value field = next_field(cursor);
    if (paste_value_is_number(&field, SIT_DIGITS)) {
        field = next_field(cursor);
    }
    return paste_value_is_number(&field, COUNT_DIGITS) ? strtoul(field.text, NULL, 10) : 0;
}

static bool is_message(const struct paste_value *field)
{
    return field->length >= SHORTEST_MESSAGE && strchr(field->text, '.') == NULL;
}

/* MF 25 is +NN.NNN, and MF 26 is +NNN.NNN. */
static bool read_degrees(const struct paste_value *field, size_t digits, double limit,
                         double *degrees)
{
    return field->length == digits + strlen("+.NNN") && strchr("+-", field->text[0]) != NULL &&
           field->text[digits + 1] == '.' && parse_number(field->text, degrees) &&
           fabs(*degrees) <= limit;
}

/* Moves past the next message, and returns it; or an absent value. It adds the positions that it
 * passes: Doppler gives two, and DOA one. */
static struct paste_value next_message(const char **cursor, bool doppler,
                                       struct named_places *positions)
{
    struct paste_value last = {0};
    struct paste_value field = next_field(cursor);
    while (field.at != NULL &&
           !(paste_value_is_number(&last, COUNT_DIGITS) && is_message(&field))) {
        struct place place;
        if (positions->count < (doppler ? 2U : 1U) &&
            read_degrees(&last, 2, 90, &place.latitude_deg) &&
            read_degrees(&field, 3, 180, &place.longitude_deg)) {
            const enum paste_position side =
                positions->count == 0 ? PASTE_DOPPLER_A : PASTE_DOPPLER_B;
            paste_add_position(positions, doppler ? side : PASTE_DOA, place);
        }
        last = field;
        field = next_field(cursor);
    }
    return field;
}

static unsigned long report_solutions(const struct paste *paste, const char *cursor, size_t digits)
{
    unsigned long found = 0;
    struct paste_value message = next_message(&cursor, false, &(struct named_places){0});
    for (; message.at != NULL; found++) {
        struct paste_solution solution = {.message = message, .message_digits = digits};
        if (digits == SIT_SGB_DIGITS) {
            const char *after = cursor;
            solution.bch_indicator = next_field(&after);
            if (solution.bch_indicator.length == 1) {
                solution.hex_id = next_field(&after);
            }
        }
        message = next_message(&cursor, digits == SIT_FGB_DIGITS, &solution.positions);
        paste_report_solution(paste, &solution);
    }
    return found;
}

void paste_scan_fields(const struct paste *paste)
{
    const char *cursor = paste->text;
    const struct paste_value sit = find_sit(&cursor);
    if (sit.at == NULL) {
        paste_report(paste, PASTE_ERROR, paste->text,
                     "the SIT message has no type, such as /122/3160; paste all of it");
        return;
    }
    const struct alert_type *type = find_type(strtoul(sit.text, NULL, 10));
    if (type == NULL) {
        paste_report(paste, PASTE_ERROR, sit.at,
                     "this SIT %s holds no beacon alert that can be read; paste a whole SIT 121 to "
                     "147, 185 or 322 to 347, or the hex alone",
                     sit.text);
        return;
    }
    if (type->message_digits == 0) {
        paste_report(paste, PASTE_NOTE, sit.at,
                     "SIT %s reports an interferer, so it names no beacon", sit.text);
        return;
    }
    const unsigned long announced = read_count(&cursor);
    const unsigned long expected = announced > 0 ? announced : 1;
    const unsigned long found = report_solutions(paste, cursor, type->message_digits);
    if (found < expected) {
        paste_report(paste, PASTE_ERROR, sit.at,
                     "found %lu of the %lu beacon messages in this SIT %s; paste all of it", found,
                     expected, sit.text);
    }
}
