#include "decoder/bch.h"

const struct bch_code bch_fgb1 = {25, 82, 21, 3, 0x26D9E3, 0x89};
const struct bch_code bch_fgb2 = {107, 38, 12, 2, 0x1539, 0x43};
const struct bch_code bch_sgb = {1, 250, 48, 6, 0x1C7EB85DF3C97, 0x11D};

enum { MAX_CAPACITY = 6, MAX_SYNDROMES = 2 * MAX_CAPACITY };

uint64_t bch_remainder(const struct bch_code *code, const uint8_t *bits)
{
    uint64_t remainder = 0;
    for (unsigned i = 0; i < code->length; i++) {
        remainder = (remainder << 1U) | bits[code->first_bit + i];
        remainder ^= code->generator * (remainder >> code->parity_bits);
    }
    return remainder;
}

void bch_encode(const struct bch_code *code, uint8_t *bits)
{
    const uint64_t remainder = bch_remainder(code, bits);
    const unsigned last = code->first_bit + code->length - 1;
    for (unsigned i = 0; i < code->parity_bits; i++) {
        bits[last - i] ^= (uint8_t)((remainder >> i) & 1U);
    }
}

/* Addition in the Galois field is XOR, and 2 is its primitive element. */
static unsigned multiply(const struct bch_code *code, unsigned a, unsigned b)
{
    unsigned product = 0;
    for (; b != 0; b >>= 1U) {
        product ^= a * (b & 1U);
        a <<= 1U;
        if ((a ^ code->field_polynomial) < a) {
            a ^= code->field_polynomial;
        }
    }
    return product;
}

static void find_syndromes(const struct bch_code *code, uint64_t remainder, unsigned *syndromes)
{
    unsigned root = 1;
    for (unsigned j = 0; j < 2 * code->capacity; j++) {
        root = multiply(code, root, 2);
        unsigned value = 0;
        for (unsigned i = code->parity_bits; i-- > 0;) {
            value = multiply(code, value, root) ^ (unsigned)((remainder >> i) & 1U);
        }
        syndromes[j] = value;
    }
}

struct polynomial {
    unsigned terms[MAX_SYNDROMES + 1];
};

/* Berlekamp-Massey without inversions. Returns the number of errors that the locator claims. */
static unsigned find_locator(const struct bch_code *code, const unsigned *syndromes,
                             struct polynomial *locator)
{
    struct polynomial previous = {{1}};
    unsigned previous_discrepancy = 1;
    unsigned shift = 1;
    unsigned errors = 0;
    *locator = previous;
    for (unsigned n = 0; n < 2 * code->capacity; n++, shift++) {
        unsigned discrepancy = 0;
        for (unsigned i = 0; i <= errors; i++) {
            discrepancy ^= multiply(code, locator->terms[i], syndromes[n - i]);
        }
        if (discrepancy == 0) {
            continue;
        }
        const struct polynomial before = *locator;
        for (unsigned i = 0; i <= MAX_SYNDROMES; i++) {
            const unsigned shifted = i >= shift ? previous.terms[i - shift] : 0;
            locator->terms[i] = multiply(code, before.terms[i], previous_discrepancy) ^
                                multiply(code, shifted, discrepancy);
        }
        if (2 * errors <= n) {
            errors = n + 1 - errors;
            previous = before;
            previous_discrepancy = discrepancy;
            shift = 0;
        }
    }
    return errors;
}

int bch_correct(const struct bch_code *code, uint8_t *bits)
{
    const uint64_t remainder = bch_remainder(code, bits);
    if (remainder == 0) {
        return 0;
    }
    unsigned syndromes[MAX_SYNDROMES] = {0};
    find_syndromes(code, remainder, syndromes);
    struct polynomial locator;
    const unsigned errors = find_locator(code, syndromes, &locator);
    if (errors > code->capacity) {
        return -1;
    }

    /* Only the transmitted positions are tried: a root in the shortened part is a miscorrection. */
    unsigned wrong[MAX_CAPACITY];
    unsigned found = 0;
    unsigned location = 1;
    for (unsigned power = 0; power < code->length && found < errors; power++) {
        unsigned value = 0;
        for (unsigned i = 0; i <= errors; i++) {
            value = multiply(code, value, location) ^ locator.terms[i];
        }
        if (value == 0) {
            wrong[found++] = code->first_bit + code->length - 1 - power;
        }
        location = multiply(code, location, 2);
    }
    if (found != errors) {
        return -1;
    }
    for (unsigned i = 0; i < found; i++) {
        bits[wrong[i]] ^= 1U;
    }
    return (int)found;
}
