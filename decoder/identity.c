#include "decoder/identity.h"

#include "decoder/bits.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BAUDOT_LETTER = 0x20, MAX_COUNTRY_CODE = 999, MAX_MMSI_TAIL = 999999 };

/* Indexed by code, eight to a group. */
static const char baudot[] = "?5?9????"
                             "??4?80??"
                             "3????6?/"
                             "-2??71??"
                             "?T?O HNM"
                             "?LRGIPCV"
                             "EZDBSYFX"
                             "AWJ?UQK?";

bool read_baudot(const struct decoding *d, char *text)
{
    size_t length = 0;
    for (unsigned rest = d->width; rest >= BAUDOT_BITS; rest -= BAUDOT_BITS) {
        const char character = baudot[(d->raw >> (rest - BAUDOT_BITS)) & ONES(BAUDOT_BITS)];
        if (character != ' ' || length > 0) {
            text[length++] = character;
        }
    }
    while (length > 0 && text[length - 1] == ' ') {
        length--;
    }
    text[length] = '\0';
    return strchr(text, '?') == NULL;
}

void decode_baudot(struct decoding *d)
{
    char *text = (char *)d->message + d->field->member;
    if (!read_baudot(d, text)) {
        FLAG_ERROR(d, FINDING_BAD_CHARACTER,
                   "\"%s\" has a character that is not in the Baudot table", text);
    }
    explain(d, "%s", text[0] != '\0' ? text : "None");
}

void decode_country(struct decoding *d)
{
    struct message *message = d->message;
    const unsigned code = (unsigned)d->raw;
    message->country_code = (int)code;
    message->country = country_name(code);
    explain(d, "%u, %s", code, message->country != NULL ? message->country : "unknown country");
    if (code > MAX_COUNTRY_CODE) {
        FLAG_ERROR(d, FINDING_UNKNOWN_COUNTRY, "country code %u has more than three digits", code);
    } else if (message->country == NULL) {
        /* Only a warning, since the ITU still gives out new codes. */
        FLAG_WARNING(d, FINDING_UNKNOWN_COUNTRY, "country code %u is an unknown MID", code);
    }
    check_programmed(d, d->row->first_bit, d->row->last_bit);
}

void decode_mmsi_tail(struct decoding *d)
{
    struct message *message = d->message;
    const unsigned tail = (unsigned)d->raw;
    const unsigned country = (unsigned)message->country_code;
    if (tail > MAX_MMSI_TAIL) {
        explain(d, "%u, out of range", tail);
        FLAG_ERROR(d, FINDING_OUT_OF_RANGE, "%u cannot be the last six digits of an MMSI", tail);
    } else if (country > MAX_COUNTRY_CODE) {
        explain(d, "%06u", tail);
    } else {
        snprintf(message->identity.mmsi, sizeof message->identity.mmsi, "%03u%06u", country, tail);
        explain(d, "%06u, so MMSI %s", tail, message->identity.mmsi);
    }
}

void decode_beacon_number(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    snprintf(identity->beacon_number, sizeof identity->beacon_number, "%u",
             (unsigned)(d->raw & ONES(6)));
    explain(d, "%s", identity->beacon_number);
}

void decode_aircraft_address(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    bits_to_hex(d->message->bits, d->row->first_bit, d->row->last_bit, identity->aircraft_address);
    identity->aircraft_country = aircraft_address_country((uint32_t)d->raw);
    n_number_of_address((uint32_t)d->raw, identity->n_number);
    explain(d, "%s (octal %08o), %s", identity->aircraft_address, (unsigned)d->raw,
            identity->aircraft_country != NULL ? identity->aircraft_country : "held by no state");
}

void decode_operator(struct decoding *d)
{
    char *letters = d->message->identity.aircraft_operator;
    const unsigned width = d->width / 3;
    const unsigned dropped = width < BAUDOT_BITS ? BAUDOT_LETTER : 0;
    for (unsigned i = 0; i < 3; i++) {
        letters[i] = baudot[((d->raw >> ((2 - i) * width)) & ONES(width)) | dropped];
    }
    letters[3] = '\0';
    explain(d, "%s", letters);
    if (strspn(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != 3) {
        FLAG_ERROR(d, FINDING_BAD_CHARACTER, "the operator designator \"%s\" is not three letters",
                   letters);
    }
}

void decode_optional_operator(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    const struct identity in_id = *identity;
    decode_operator(d);
    const bool is_none = strcmp(identity->aircraft_operator, NO_OPERATOR) == 0;
    if (is_none) {
        explain(d, "ZGA: the operator has no designator");
    }
    if (is_none || in_id.aircraft_operator[0] != '\0') {
        *identity = in_id;
    }
}

void decode_count(struct decoding *d)
{
    const bool is_tac = d->field->member == offsetof(struct message, identity.tac);
    const char *label = d->field->label;
    decode_number(d);
    if (d->raw == 0) {
        FLAG_WARNING(d, is_tac ? FINDING_TAC_RANGE : FINDING_OUT_OF_RANGE,
                     "the %c%s is 0, and should be from 1 to %d",
                     is_tac ? label[0] : tolower(label[0]), label + 1, (int)ONES(d->width));
    }
}

static uint64_t baudot_code(struct decoding *d, char character)
{
    const char *found = strchr(baudot, toupper((unsigned char)character));
    if (found == NULL || character == '?') {
        add_fault(d->encoding, "%s may have only A to Z, digits, spaces, - and /",
                  d->field->source);
        return 0;
    }
    return (uint64_t)(found - baudot);
}

uint64_t write_baudot(struct decoding *d, const char *text)
{
    uint64_t raw = 0;
    for (unsigned i = 0; i < d->width / BAUDOT_BITS; i++) {
        raw = raw << (unsigned)BAUDOT_BITS |
              (*text != '\0' ? baudot_code(d, *text++) : baudot_code(d, ' '));
    }
    return raw;
}

const char *required_text(struct decoding *d, size_t max_length)
{
    const struct named_value *value = required_value(d);
    if (value != NULL && strlen(value->text) > max_length) {
        add_fault(d->encoding, "%s may have at most %zu characters", value->key, max_length);
        return "";
    }
    return value != NULL ? value->text : "";
}

uint64_t encode_text_at_left(struct decoding *d)
{
    return write_baudot(d, required_text(d, d->width / BAUDOT_BITS));
}

uint64_t encode_text_at_right(struct decoding *d)
{
    const unsigned length = d->width / BAUDOT_BITS;
    char text[ROW_BITS_SIZE];
    snprintf(text, sizeof text, "%*s", (int)length, required_text(d, length));
    return write_baudot(d, text);
}

uint64_t encode_mmsi_tail(struct decoding *d)
{
    return digits_of(d, required_value(d), 9) % (MAX_MMSI_TAIL + 1);
}

uint64_t encode_aircraft_address(struct decoding *d)
{
    const char *text = required_text(d, 6);
    if (strspn(text, "0123456789ABCDEFabcdef") != 6) {
        add_fault(d->encoding, "aircraft_address must be six hex digits");
        return 0;
    }
    return strtoull(text, NULL, 16);
}

uint64_t encode_operator(struct decoding *d)
{
    const bool optional = d->field->decode == decode_optional_operator;
    const char *letters = optional && optional_value(d) == NULL ? NO_OPERATOR : required_text(d, 3);
    const unsigned width = d->width / 3;
    uint64_t raw = 0;
    for (unsigned i = 0; i < 3; i++) {
        if (!isalpha((unsigned char)letters[i])) {
            add_fault(d->encoding, "aircraft_operator must be three letters");
            return 0;
        }
        raw = raw << width | (baudot_code(d, letters[i]) & ONES(width));
    }
    return raw;
}
