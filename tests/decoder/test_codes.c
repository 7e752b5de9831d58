/* The spreading codes and the BCH codes, against the standards' own vectors. */
#include "decoder/air.h"
#include "decoder/bch.h"
#include "decoder/bits.h"
#include "tests/decoder/random.h"
#include "tests/unit.h"

#include <string.h>

static void prns_begin_as_in_t018_table_2_2(void **state)
{
    (void)state;
    static const char *const expected[MODE_COUNT][SGB_RAILS] = {
        {"80000108421284A1", "3F8358BAD030F231"}, {"0F934A4D4CF3028D", "14973DC716CDE124"}};
    static int8_t chips[SGB_CHIPS];
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        for (enum sgb_rail rail = 0; rail < SGB_RAILS; rail++) {
            sgb_prn(mode, rail, chips);
            uint8_t bits[64];
            for (size_t i = 0; i < sizeof bits; i++) {
                bits[i] = chips[i] < 0;
            }
            char hex[17];
            bits_to_hex(bits, 0, 63, hex);
            assert_string_equal(hex, expected[mode][rail]);
        }
    }
}

static void check_parity(const struct bch_code *code, uint8_t *bits, const char *expected)
{
    const unsigned last = code->first_bit + code->length - 1;
    char parity[64];
    bits_write(bits, last - code->parity_bits + 1, last, 0);
    bch_encode(code, bits);
    bits_to_text(bits, last - code->parity_bits + 1, last, parity);
    assert_string_equal(parity, expected);
    assert_int_equal(bch_remainder(code, bits), 0);
}

static void parity_matches_the_worked_examples(void **state)
{
    (void)state;
    uint8_t bits[BITS_SIZE] = {0};
    bits_from_hex(bits, 25, "56E6804002202009655250"); /* T.001 B1 */
    check_parity(&bch_fgb1, bits, "001011001010101001001");
    bits_write(bits, 107, 132, 0x2570017); /* T.001 B2 */
    check_parity(&bch_fgb2, bits, "000101010001");
    bits_from_hex(bits, 1, "00E608F4C986196188A047C000000000000FFFC0100C1A00960"); /* T.018 B.1 */
    check_parity(&bch_sgb, bits, "010010010010101001001111110001010111101001001001");
}

static void check_correction(const struct bch_code *code, unsigned errors, uint64_t *seed)
{
    uint8_t sent[BITS_SIZE] = {0};
    for (unsigned i = 0; i < code->length; i++) {
        sent[code->first_bit + i] = (uint8_t)random_below(seed, 2);
    }
    bch_encode(code, sent);
    uint8_t received[BITS_SIZE];
    memcpy(received, sent, sizeof sent);
    for (unsigned made = 0; made < errors;) {
        const unsigned bit = code->first_bit + random_below(seed, code->length);
        made += received[bit] == sent[bit];
        received[bit] = sent[bit] ^ 1U;
    }
    uint8_t corrected[BITS_SIZE];
    memcpy(corrected, received, sizeof received);
    const int count = bch_correct(code, corrected);
    if (errors <= code->capacity) {
        assert_int_equal(count, errors);
        assert_memory_equal(corrected, sent, sizeof sent);
    } else if (count < 0) {
        assert_memory_equal(corrected, received, sizeof received);
    } else {
        assert_in_range(count, 0, code->capacity);
        assert_int_equal(bch_remainder(code, corrected), 0);
    }
}

static void codes_correct_up_to_their_capacity(void **state)
{
    (void)state;
    const struct bch_code *const codes[] = {&bch_fgb1, &bch_fgb2, &bch_sgb};
    uint64_t seed = 1;
    for (size_t i = 0; i < 3; i++) {
        for (unsigned trial = 0; trial < 2000; trial++) {
            check_correction(codes[i], trial % (codes[i]->capacity + 3), &seed);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prns_begin_as_in_t018_table_2_2),
        cmocka_unit_test(parity_matches_the_worked_examples),
        cmocka_unit_test(codes_correct_up_to_their_capacity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
