/* The three shortened BCH codes: T.001 Annex B and T.018 Appendix B. */
#pragma once

#include <stdint.h>

struct bch_code {
    unsigned first_bit; /* of the protected field, as the standard numbers it */
    unsigned length;    /* data and parity */
    unsigned parity_bits;
    unsigned capacity;         /* errors that hard decisions can correct */
    uint64_t generator;        /* bit n is the coefficient of x^n */
    unsigned field_polynomial; /* primitive polynomial of the Galois field */
};

extern const struct bch_code bch_fgb1; /* BCH(82,61) on bits 25 to 106 */
extern const struct bch_code bch_fgb2; /* BCH(38,26) on bits 107 to 144 */
extern const struct bch_code bch_sgb;  /* BCH(250,202) on bits 1 to 250 */

/* In all of these, `bits` is the whole message, indexed by bit number. */

/* The field's remainder by the generator: 0 for a codeword. */
uint64_t bch_remainder(const struct bch_code *code, const uint8_t *bits);

/* Fills in the parity bits. */
void bch_encode(const struct bch_code *code, uint8_t *bits);

/* Corrects the field and returns how many bits changed, or leaves it alone and returns -1. */
int bch_correct(const struct bch_code *code, uint8_t *bits);
