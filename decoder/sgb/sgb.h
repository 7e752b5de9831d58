/* Second-generation messages and IDs: T.018 section 3. Private to the decoder. */
#pragma once

#include "decoder/field_encoders.h"

enum { SGB_DATA_BITS = 202, SGB_ID_BITS = 92, SGB_SHORT_ID_BITS = 60, SGB_CANCELLATION_FIELD = 15 };

void sgb_decode(struct decoding *d);

/* A 23 Hex ID, or its first 15 digits, in bits from 1. */
void sgb_decode_id(struct decoding *d);

/* Whether bits from 1 begin as an SGB's ID does, and no FGB's can. */
bool sgb_marks_id(const uint8_t *bits);

/* The parts of a message. */
#define VESSEL_ID_TYPE                                                                             \
    "Vessel ID type", decode_vessel_id_type, .key = "vessel_id_type",                              \
                                             .encode = encode_vessel_id_type
field_decoder decode_vessel_id_type;
field_encoder encode_vessel_id_type;
void sgb_decode_vessel_id(struct decoding *d);      /* bits 91 to 137 */
void sgb_decode_rotating_field(struct decoding *d); /* bits 155 to 202 */
