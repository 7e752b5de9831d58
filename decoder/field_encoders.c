#include "decoder/field_encoders.h"

#include "decoder/bits.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_SEARCHED_BITS = 6 };

void add_fault(struct encoding *encoding, const char *format, ...)
{
    if (encoding->fault_count++ == 0) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(encoding->first_fault.text, sizeof encoding->first_fault.text, format, arguments);
        va_end(arguments);
    }
}

bool is_given(const struct decoding *d, const char *key)
{
    return description_find(d->encoding->wanted, key) != NULL;
}

const struct named_value *optional_value(const struct decoding *d)
{
    const struct field *field = d->field;
    return description_find(d->encoding->wanted, field->source ? field->source : field->key);
}

const struct named_value *required_value(struct decoding *d)
{
    const struct named_value *value = optional_value(d);
    if (value == NULL) {
        add_fault(d->encoding, "%s is needed", d->field->source);
    }
    return value;
}

uint64_t whole_number(struct decoding *d, const struct named_value *value, uint64_t max)
{
    if (value == NULL) {
        return 0;
    }
    if (value->number >= 0 && value->number <= (double)max &&
        value->number == floor(value->number)) {
        return (uint64_t)value->number;
    }
    add_fault(d->encoding, "%s must be a whole number of at most %" PRIu64 ", not '%s'", value->key,
              max, value->text);
    return 0;
}

uint64_t digits_of(struct decoding *d, const struct named_value *value, size_t count)
{
    if (value == NULL) {
        return 0;
    }
    if (strlen(value->text) == count && strspn(value->text, "0123456789") == count) {
        return (uint64_t)value->number;
    }
    add_fault(d->encoding, "%s must have %zu digits, not '%s'", value->key, count, value->text);
    return 0;
}

static void note_choice(struct encoding *encoding, const struct message *message)
{
    char text[ROW_BITS_SIZE];
    char quoted[ROW_BITS_SIZE + 2];
    value_in_message(encoding->probe, message, text);
    snprintf(quoted, sizeof quoted, "'%s'", text);
    const size_t length = strlen(encoding->choices);
    if (text[0] != '\0' && strstr(encoding->choices, quoted) == NULL &&
        length + strlen(quoted) + 2 < sizeof encoding->choices) {
        snprintf(encoding->choices + length, sizeof encoding->choices - length, "%s%s",
                 length > 0 ? ", " : "", quoted);
    }
}

/* Decodes the field in hand with this code, scores the result, and takes it all back. */
static int try_code(struct decoding *d, uint64_t code)
{
    struct message *message = d->message;
    const struct description *wanted = d->encoding->wanted;
    uint8_t values[offsetof(struct message, rows)];
    memcpy(values, message, sizeof values);
    const size_t finding_count = message->finding_count;
    const struct row row = *d->row;

    d->raw = code;
    bits_write(message->bits, row.first_bit, row.last_bit, code);
    interpret(d);
    const bool allowed = message->finding_count == finding_count;
    int score = allowed;
    for (size_t i = 0; i < wanted->count; i++) {
        score += 2 * value_holds(&wanted->values[i], message);
    }
    if (allowed && d->encoding->probe != NULL) {
        note_choice(d->encoding, message);
    }

    memcpy(message, values, sizeof values);
    message->finding_count = finding_count;
    *d->row = row;
    return score;
}

uint64_t search_codes(struct decoding *d, uint64_t preferred)
{
    assert(d->width <= MAX_SEARCHED_BITS);
    uint64_t best = preferred;
    int best_score = -1;
    for (uint64_t code = 0; code <= ONES(d->width); code++) {
        const int score = try_code(d, code);
        if (score > best_score || (score == best_score && code == preferred)) {
            best = code;
            best_score = score;
        }
    }
    return best;
}

uint64_t encode_preset(struct decoding *d)
{
    return d->raw;
}

uint64_t encode_presence(struct decoding *d)
{
    return optional_value(d) != NULL;
}

uint64_t encode_absence(struct decoding *d)
{
    return optional_value(d) == NULL;
}

uint64_t encode_choice(struct decoding *d)
{
    required_value(d);
    return search_codes(d, 0);
}

uint64_t encode_number(struct decoding *d)
{
    return whole_number(d, required_value(d), ONES(d->width));
}

uint64_t encode_optional_number(struct decoding *d)
{
    const struct named_value *value = optional_value(d);
    return value != NULL ? whole_number(d, value, ONES(d->width)) : d->field->fixed;
}

static uint64_t encode_opaque(struct decoding *d)
{
    const struct named_value *value = optional_value(d);
    if (value == NULL || strncasecmp(value->text, "0x", 2) == 0) {
        return whole_number(d, value, ONES(d->width));
    }
    if (strlen(value->text) == d->width && strspn(value->text, "01") == d->width) {
        return strtoull(value->text, NULL, 2);
    }
    add_fault(d->encoding, "%s must be %u bits of 0 and 1, or hex after 0x", value->key, d->width);
    return 0;
}

uint64_t encode_field(struct decoding *d)
{
    const struct field *field = d->field;
    field_decoder *const decode = field->decode;
    if (field->encode != NULL) {
        return field->encode(d);
    }
    if (decode == decode_fixed || decode == decode_spare || decode == decode_cancellation_part ||
        decode == decode_parity) {
        return field->fixed;
    }
    if (decode == decode_number) {
        return encode_optional_number(d);
    }
    if (decode == decode_opaque || d->width > MAX_SEARCHED_BITS) {
        return encode_opaque(d);
    }
    return search_codes(d, field->fixed);
}
