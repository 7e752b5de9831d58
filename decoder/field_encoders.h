/* The way back from values to the bits of one field. Private to the decoder.
 *
 * A narrow field needs no encoder: each of its codes is tried on its decoder. Where the description
 * does not decide, the field takes its `fixed` value, or else the first code that is allowed. */
#pragma once

#include "decoder/description.h"
#include "decoder/field.h"

struct encoding {
    const struct description *wanted;
    unsigned fault_count;
    struct refusal first_fault;

    /* To explain a value that no code gave, this collects those that the codes do give. */
    const struct named_value *probe;
    char choices[280];
};

/* Chooses the bits of the field in hand. */
uint64_t encode_field(struct decoding *d);

void add_fault(struct encoding *encoding, const char *format, ...) PRINTF(2);

bool is_given(const struct decoding *d, const char *key);

/* The value under the field's `source`, or NULL. The second is a fault when there is none. */
const struct named_value *optional_value(const struct decoding *d);
const struct named_value *required_value(struct decoding *d);

/* The code that gives most of the wanted values, with `preferred` winning a tie. */
uint64_t search_codes(struct decoding *d, uint64_t preferred);

/* These read a value that may be NULL, and give 0 after a fault. */
uint64_t whole_number(struct decoding *d, const struct named_value *value, uint64_t max);
uint64_t digits_of(struct decoding *d, const struct named_value *value, size_t count);

field_encoder encode_preset;          /* the bits that chose the protocol stay as they are */
field_encoder encode_presence;        /* 1 if the source is given */
field_encoder encode_absence;         /* 1 if it is not */
field_encoder encode_choice;          /* a narrow field that has no default */
field_encoder encode_number;          /* in binary */
field_encoder encode_optional_number; /* the same, or else `fixed` */
