/* Fields that say whose beacon it is. Private to the decoder. */
#pragma once

#include "decoder/field_encoders.h"

/* Reads the row in hand as modified Baudot (T.001 Table A3), without the spaces around it. `text`
 * needs room for a character per six bits, and a NUL. Returns false if one has no meaning. */
bool read_baudot(const struct decoding *d, char *text);

/* The same, INTO a member of the message. It explains the row or flags it. */
field_decoder decode_baudot;

enum { BAUDOT_BITS = 6, BAUDOT_ZERO = 015 };

/* The first characters of the text in Baudot, with spaces after them to fill the field in hand. */
uint64_t write_baudot(struct decoding *d, const char *text);

/* The field's source, or "" after a fault if it is missing or longer than `max_length`. */
const char *required_text(struct decoding *d, size_t max_length);

field_encoder encode_text_at_left;
field_encoder encode_text_at_right;
field_encoder encode_mmsi_tail;
field_encoder encode_aircraft_address;
field_encoder encode_operator;

field_decoder decode_country;
field_decoder decode_mmsi_tail; /* the last six digits in binary; the country code is the rest */
field_decoder decode_beacon_number;
field_decoder decode_aircraft_address;
field_decoder decode_operator;          /* three letters, of five or six bits each */
field_decoder decode_optional_operator; /* where ZGA stands for none, and one in the ID prevails */
field_decoder decode_count;             /* a number for which 0 is out of range */

/* Fields that several layouts have, each but for its bit numbers. */
#define COUNTRY "Country code", decode_country, FROM("country_code", encode_number)
#define MMSI_TAIL "MMSI, last six digits", decode_mmsi_tail, FROM("mmsi", encode_mmsi_tail)
#define AIRCRAFT_ADDRESS                                                                           \
    "Aircraft address", decode_aircraft_address, FROM("aircraft_address", encode_aircraft_address)
#define OPERATOR(decoder) "Aircraft operator", decoder, FROM("aircraft_operator", encode_operator)
#define NUMBER(name) INTO(identity.name), FROM(#name, encode_number)
#define OPERATOR_SERIAL "Operator's serial number", decode_count, NUMBER(operator_serial_number)
#define SERIAL_NUMBER(decoder) "Serial number", decoder, NUMBER(serial_number)
#define TAC(decoder) "TAC number", decoder, NUMBER(tac)
#define REGISTRATION                                                                               \
    "Aircraft registration", decode_baudot, INTO(identity.aircraft_registration),                  \
        FROM("aircraft_registration", encode_text_at_right)
