#include "decoder/field.h"

#include "decoder/bits.h"

#include <assert.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void begin_row(struct decoding *d, unsigned first, unsigned last, const char *label)
{
    struct message *message = d->message;
    assert(message->row_count < MESSAGE_MAX_ROWS);
    d->row = &message->rows[message->row_count++];
    d->row->first_bit = (uint8_t)first;
    d->row->last_bit = (uint8_t)last;
    d->row->label = label;
    d->row->integer = ABSENT;
    d->raw = bits_read(message->bits, first, last);
    d->width = last - first + 1;
}

void check_programmed(struct decoding *d, unsigned first, unsigned last)
{
    struct message *message = d->message;
    if (bits_uniform(message->bits, first, last)) {
        message->unprogrammed = true;
        flag_bits(message, SEVERITY_WARNING, first, last, FINDING_UNPROGRAMMED,
                  "all %u, so the beacon has not been programmed", message->bits[first]);
    }
}

void interpret(struct decoding *d)
{
    const struct field *field = d->field;
    if (field->is_optional && d->raw == field->fixed) {
        explain(d, "Not available");
        return;
    }
    if (field->choices != NULL) {
        void *member = (char *)d->message + field->member;
        *(int *)member = field->choices[d->raw].value;
        explain_code(d, field->choices[d->raw].meaning);
    } else if (field->meanings[0] != NULL) {
        explain_code(d, field->meanings[d->raw]);
    }
    if (field->decode != NULL) {
        field->decode(d);
    }
}

static bool fits(const uint8_t *bits, struct pattern pattern)
{
    size_t i = 0;
    while (pattern.bits[i] == 'x' || pattern.bits[i] == '0' + bits[pattern.first_bit + i]) {
        i++;
    }
    return pattern.bits[i] == '\0';
}

void decode_field(struct decoding *d, const struct field *field)
{
    if (field->first_bit < d->first_bit ||
        (field->when.bits != NULL && !fits(d->message->bits, field->when)) ||
        (field->unless.bits != NULL && fits(d->message->bits, field->unless))) {
        return;
    }
    begin_row(d, (unsigned)((int)field->first_bit + d->shift),
              (unsigned)((int)field->last_bit + d->shift), field->label);
    d->row->key = field->key;
    d->field = field;
    if (d->choose_bits != NULL) {
        d->raw = d->choose_bits(d);
        bits_write(d->message->bits, d->row->first_bit, d->row->last_bit, d->raw);
    }
    interpret(d);
    if (field->identity[0] != 0 && !d->message->test_coded) {
        check_programmed(d, field->identity[0], field->identity[1]);
    }
    d->field = NULL;
}

void decode_fields(struct decoding *d, const struct field *layout)
{
    for (; layout->label != NULL; layout++) {
        decode_field(d, layout);
    }
}

void decode_remark(struct decoding *d, unsigned first, unsigned last, const char *label,
                   const char *meaning)
{
    begin_row(d, first, last, label);
    explain(d, "%s", meaning);
}

void explain(struct decoding *d, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(d->row->meaning, sizeof d->row->meaning, format, arguments);
    va_end(arguments);
}

void flag_bits(struct message *message, enum severity severity, unsigned first, unsigned last,
               enum finding_code code, const char *format, ...)
{
    char text[sizeof message->findings[0].text];
    const size_t room = sizeof text - 1; /* less the full stop */
    if (first == last) {
        snprintf(text, room, "Bit %u: ", first);
    } else {
        snprintf(text, room, "Bits %u-%u: ", first, last);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + strlen(text), room - strlen(text), format, arguments);
    va_end(arguments);
    memcpy(text + strlen(text), ".", sizeof ".");
    struct finding *finding = message_add_finding(message, severity, code, text);
    if (finding != NULL) {
        finding->first_bit = (uint8_t)first;
        finding->last_bit = (uint8_t)last;
    }
}

void explain_code(struct decoding *d, const char *meaning)
{
    if (meaning != NULL) {
        explain(d, "%s", meaning);
        return;
    }
    char code[ROW_BITS_SIZE];
    message_row_bits(d->message, d->row, code);
    explain(d, "Spare code, reserved for future use");
    FLAG_WARNING(d, FINDING_SPARE_CODE, "code %s of the field \"%s\" is reserved for future use",
                 code, d->row->label);
}

void set_text(struct decoding *d, const char *text)
{
    snprintf(d->row->text, sizeof d->row->text, "%s", text);
}

static void expect(struct decoding *d, enum severity severity, enum finding_code code,
                   const char *kind)
{
    const uint64_t fixed = d->field->fixed;
    if (d->raw == fixed) {
        explain(d, "OK");
        return;
    }
    uint8_t bits[ROW_BITS_SIZE] = {0};
    char pattern[ROW_BITS_SIZE];
    bits_write(bits, 1, d->width, fixed);
    bits_to_text(bits, 1, d->width, pattern);
    const char *wanted = pattern;
    if (d->width > 4 && bits_uniform(bits, 1, d->width)) {
        wanted = fixed == 0 ? "all 0" : "all 1";
    }
    explain(d, "Should be %s", wanted);
    FLAG_ROW(d, severity, code, "%s, and should be %s", kind, wanted);
}

void decode_fixed(struct decoding *d)
{
    expect(d, SEVERITY_ERROR, FINDING_FIXED_BITS, "fixed");
}

void decode_bit_sync(struct decoding *d)
{
    expect(d, SEVERITY_WARNING, FINDING_FIXED_BITS, "fixed");
}

void decode_spare(struct decoding *d)
{
    expect(d, SEVERITY_WARNING, FINDING_SPARE_BITS, "spare");
}

void decode_opaque(struct decoding *d)
{
    message_row_bits(d->message, d->row, d->row->text);
    if (d->raw == 0) {
        explain(d, "All 0");
    } else {
        explain(d, "Hex %0*" PRIX64, (int)(d->width + 3) / 4, d->raw);
    }
}

void decode_number(struct decoding *d)
{
    void *member = (char *)d->message + d->field->member;
    *(d->field->member != 0 ? (int *)member : &d->row->integer) = (int)d->raw;
    explain(d, "%d", (int)d->raw);
}

void decode_parity(struct decoding *d)
{
    const struct message *message = d->message;
    const bool second_field =
        message->generation == GENERATION_FGB && d->row->first_bit > FGB_FIELD1_LAST;
    const char *verdict = "valid";
    if (message->bch_computed) {
        verdict = "not given, so computed";
    } else if (message->bch_failed && !second_field) {
        verdict = "does not match";
    }
    explain(d, "Hex %0*" PRIX64 ", %s", (int)(d->width + 3) / 4, d->raw, verdict);
}

void decode_rls_requests(struct decoding *d)
{
    static const char *const meanings[] = {
        "Accepts no acknowledgement, which is not allowed",
        "Accepts type 2 (manual) only",
        "Accepts type 1 (automatic) only",
        "Accepts type 1 (automatic) and type 2 (manual)",
    };
    explain(d, "%s", meanings[d->raw]);
    d->message->rls.type1_accepted = (d->raw & 2U) != 0 ? ANSWER_YES : ANSWER_NO;
    d->message->rls.type2_accepted = (d->raw & 1U) != 0 ? ANSWER_YES : ANSWER_NO;
    if (d->raw == 0) {
        FLAG_ERROR(d, FINDING_FORBIDDEN_COMBINATION,
                   "an RLS beacon must accept at least one type of acknowledgement");
    }
}

void decode_cancellation_part(struct decoding *d)
{
    decode_fixed(d);
    d->message->cancellation = d->message->cancellation && d->raw == d->field->fixed;
}
