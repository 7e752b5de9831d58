/* Bit layouts as data, and the means to decode and encode them. Private to the decoder.
 *
 * A layout is an array of fields that ends with {0}. Decoding a field adds its row to the message's
 * table; the field's decoder explains the row, fills in the message and flags what is wrong.
 * Where the standard lets bits choose what follows, the alternatives stand in one layout. */
#pragma once

#include "decoder/message.h"

#define COUNT(array) (sizeof(array) / sizeof(array)[0])
#define ONES(count) ((UINT64_C(1) << (count)) - 1)
#define PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

struct decoding;
typedef void field_decoder(struct decoding *d);
typedef uint64_t field_encoder(struct decoding *d); /* see field_encoders.h */

/* One code of an enumerated field. A code with no meaning is spare. */
struct choice {
    const char *meaning;
    int value;
};
enum { MAX_CHOICES = 16 };

/* The bits from `first_bit` on, as "0" and "1", with "x" for either. */
struct pattern {
    uint8_t first_bit;
    const char *bits;
};

struct field {
    unsigned first_bit;
    unsigned last_bit;
    const char *label;
    field_decoder *decode; /* may be NULL if it has meanings or choices; it comes after those */
    const char *key;       /* see struct row */
    uint64_t fixed;        /* the only value for decode_fixed and decode_spare; else the default */
    field_encoder *encode;
    const char *source;      /* the key of the value that it encodes */
    const char *meanings[4]; /* by code, for a field of one or two bits that has no spare code */
    const struct choice *choices; /* by code, for one that SETS an enumeration */
    size_t member;                /* the place in the message of that, or of its text or number */
    struct pattern when, unless; /* the field is there only if the first fits, and the second not */
    uint8_t identity[2];         /* the first and last bit of an FGB's, checked after this field */
    uint16_t steps_per_deg;      /* of a coordinate */
    bool is_optional;            /* its default means that there is no value */
};

#define FROM(key, encoder) .encode = (encoder), .source = (key)
#define INTO(name) .member = offsetof(struct message, name)
#define SETS(name, ...) INTO(name), .choices = ((const struct choice[MAX_CHOICES]){__VA_ARGS__})
#define OPTIONAL(width) .fixed = ONES(width), .is_optional = true

#define NO_OPERATOR "ZGA" /* the designator of an aircraft operator that has none */
enum { ALTITUDE_STEP_M = 16, ALTITUDE_LOWEST_M = -400, ALTITUDE_HIGHEST_M = 15952 }; /* SGB */

enum axis { LATITUDE, LONGITUDE, AXES };
struct angle {
    enum position_status state; /* fine, if it is valid */
    bool negative;
    double magnitude_deg;
    const struct row *row;
};

struct decoding {
    struct message *message;
    field_encoder *choose_bits; /* NULL, like the next, unless the bits are still to be chosen */
    struct encoding *encoding;
    unsigned first_bit; /* of those that were given, like the next */
    unsigned last_bit;
    int shift; /* added to a layout's bit numbers: an SGB's ID moves its fields */

    /* The field in hand. */
    const struct field *field;
    struct row *row;
    uint64_t raw;
    unsigned width;

    struct angle coordinates[AXES];
    struct angle offsets[AXES];
};

void decode_field(struct decoding *d, const struct field *field);
void decode_fields(struct decoding *d, const struct field *layout);

/* Gives the field in hand the meaning of its `raw` code. */
void interpret(struct decoding *d);

/* Marks the beacon as unprogrammed if these bits of its identity are all 0 or all 1. */
void check_programmed(struct decoding *d, unsigned first, unsigned last);

/* Decodes a run whose bounds or wording are known only at run time. `meaning` is a constant. */
void decode_remark(struct decoding *d, unsigned first, unsigned last, const char *label,
                   const char *meaning);

/* Sets the meaning of the row in hand. */
void explain(struct decoding *d, const char *format, ...) PRINTF(2);

/* Adds a finding. Its text goes on from "Bits 27-36: ", without a full stop. */
void flag_bits(struct message *message, enum severity severity, unsigned first, unsigned last,
               enum finding_code code, const char *format, ...) PRINTF(6);

/* The same about the row in hand, given the code and the text. */
#define FLAG_ROW(d, severity, ...)                                                                 \
    flag_bits((d)->message, severity, (d)->row->first_bit, (d)->row->last_bit, __VA_ARGS__)
#define FLAG_ERROR(d, ...) FLAG_ROW(d, SEVERITY_ERROR, __VA_ARGS__)
#define FLAG_WARNING(d, ...) FLAG_ROW(d, SEVERITY_WARNING, __VA_ARGS__)

/* Explains the row in hand. A code with no meaning is spare, and gets a warning. */
void explain_code(struct decoding *d, const char *meaning);

/* Sets the value of the row in hand. */
void set_text(struct decoding *d, const char *text);

field_decoder decode_fixed;  /* any other value is an error */
field_decoder decode_spare;  /* any other value is a warning: a later revision may use the bits */
field_decoder decode_opaque; /* bits that the standard gives no meaning; the value is their text */
field_decoder decode_bit_sync; /* any other value is a warning: the bits carry no information */
field_decoder decode_number;   /* INTO a member, or else as the value of its row */
field_decoder decode_parity;

/* Fields that several layouts have, each but for its bit numbers. */
#define IDENTIFICATION_DATA "Identification data", decode_opaque, .key = "identification_data"
#define ACTIVATION                                                                                 \
    "Activation", SETS(activation, {"Manual, by the user", ACTIVATION_MANUAL},                     \
                       {"Automatic, by the beacon", ACTIVATION_BY_BEACON},                         \
                       {"Automatic, by external means", ACTIVATION_EXTERNAL})
#define PROVIDER(label)                                                                            \
    label, SETS(rls.provider, [1] = {"Galileo", PROVIDER_GALILEO}, {"GLONASS", PROVIDER_GLONASS},  \
                {"BDS", PROVIDER_BDS})
#define ACKNOWLEDGEMENT(label, name)                                                               \
    label, SETS(name, {"Not yet received", ANSWER_NO}, {"Received", ANSWER_YES})
#define RLS_REQUESTS "Acknowledgements requested", decode_rls_requests, .fixed = 2 /* type 1 */
field_decoder decode_rls_requests;
field_decoder decode_cancellation_part; /* fixed bits, without which nothing is cancelled */
