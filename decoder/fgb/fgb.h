/* First-generation messages and IDs: T.001 Annex A. Private to the decoder. */
#pragma once

#include "decoder/field_encoders.h"

enum { FGB_PROTOCOL_FLAG_BIT = 26, FGB_ID_FIRST = 26, FGB_ID_LAST = 85 };

/* A3.3.8.5: bits 67 to 85 of an ELT(DT)'s cancellation. */
#define FGB_CANCELLATION_SEQUENCE ((UINT64_C(0x1FA) << 10U) | 0x3FA)

/* The parts of a protocol. Each is decoded only if the message has its bits; NULL where there is
 * nothing to decode. */
struct fgb_protocol {
    enum protocol protocol;
    enum beacon_type beacon_type;
    /* From the bit after the protocol code, up to the position or else to bit 85. */
    const struct field *identity;
    const char *names[2];                /* of a short message, and of a long one if that differs */
    const struct field *coarse_position; /* two fields, with their defaults in `fixed` */
    double coarse_uncertainty_arcsec;
    const struct field *short_tail;   /* for bits 107 to 112 of a short message, and no further */
    const struct field *second_field; /* bits 107 to 132 */
    bool is_test;
};

/* Each picks by the protocol code, and by the bits that refine it. */
const struct fgb_protocol *fgb_user_protocol(const uint8_t *bits);
const struct fgb_protocol *fgb_location_protocol(const uint8_t *bits);
const struct fgb_protocol *fgb_rls_protocol(const uint8_t *bits);
const struct fgb_protocol *fgb_elt_dt_protocol(const uint8_t *bits);

/* What the location protocols share. */
extern const struct field fgb_half_degree_position[];
#define POSITION_SOURCE                                                                            \
    "Position source", SETS(position.source, {"External navigation device", SOURCE_EXTERNAL},      \
                            {"Internal navigation device", SOURCE_INTERNAL})
#define HOMING_121_5                                                                               \
    "121.5 MHz homing", check_homing,                                                              \
        SETS(homing, {"None, or another device", HOMING_NOT_121_5_MHZ},                            \
             {"121.5 MHz", HOMING_121_5_MHZ})
field_decoder check_homing;

/* Decodes from the first bit given, which is 1 or 25, or 26 for an ID. */
void fgb_decode(struct decoding *d);

/* The mode whose frame sync the bits have, or nearly have. False if there is none. */
bool fgb_find_mode(const uint8_t *bits, enum mode *mode);
