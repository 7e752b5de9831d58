/* Encoded positions. Private to the decoder.
 *
 * A layout has its latitude before its longitude. Their decoders collect the angles, and
 * finish_position puts them together. */
#pragma once

#include "decoder/field_encoders.h"

/* A hemisphere flag, whole degrees, and then steps of a degree. */
#define COORDINATE(steps, default_bits)                                                            \
    decode_coordinate, .encode = encode_coordinate, .steps_per_deg = (steps),                      \
                       .fixed = (default_bits)
field_decoder decode_coordinate;

/* A sign, minutes, and seconds in steps of 4. */
#define OFFSET decode_offset, .encode = encode_offset
field_decoder decode_offset;

/* The nearest that each can hold (T.001 A3.3.1), or the default where no position is given. */
field_encoder encode_coordinate;
field_encoder encode_offset;

/* For protocols whose coordinates are all that they send. */
void finish_position(struct decoding *d, double uncertainty_arcsec);

/* For those that refine them with offsets, which may be missing. */
void finish_offset_position(struct decoding *d, double coarse_uncertainty_arcsec);

/* A.002 message field 60: half of the last step, except where old beacons may be further off. */
#define UNCERTAINTY_USER_ARCSEC (2 * 60.0)
#define UNCERTAINTY_STANDARD_ARCSEC (30 * 60.0)
#define UNCERTAINTY_NATIONAL_ARCSEC (4 * 60.0)
#define UNCERTAINTY_HALF_DEGREE_ARCSEC (15 * 60.0)
#define UNCERTAINTY_OFFSET_ARCSEC 2.0
#define UNCERTAINTY_SGB_ARCSEC (3600.0 / 65536)
