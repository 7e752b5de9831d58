#include "demod/soft_bch.h"
#include "synth/random.h"
#include "tests/unit.h"

#include <math.h>
#include <string.h>

/* BCH(15,7): small enough to list every codeword. */
static const struct bch_code small_code = {1, 15, 8, 2, 0x1D1, 0x13};

static void send(struct synth_random *random, const struct bch_code *code, double bit_ratio,
                 uint8_t bits[BITS_SIZE], float llr[BITS_SIZE])
{
    for (unsigned i = 0; i < code->length; i++) {
        bits[code->first_bit + i] = (uint8_t)synth_random_integer(random, 0, 1);
    }
    bch_encode(code, bits);
    for (unsigned bit = code->first_bit; bit < code->first_bit + code->length; bit++) {
        llr[bit] = (float)((bits[bit] != 0 ? 4 : -4) * bit_ratio +
                           sqrt(8 * bit_ratio) * synth_random_gaussian(random));
    }
}

static void agrees_with_listing_every_codeword(void **state)
{
    (void)state;
    struct synth_random random = {1};
    for (unsigned trial = 0; trial < 200; trial++) {
        uint8_t bits[BITS_SIZE] = {0};
        float llr[BITS_SIZE] = {0};
        send(&random, &small_code, 0.5, bits, llr);

        double best = 0;
        double total = 0;
        uint8_t likeliest[BITS_SIZE] = {0};
        for (unsigned data = 0; data < 128; data++) {
            for (unsigned i = 0; i < 7; i++) {
                bits[1 + i] = (uint8_t)(data >> i & 1U);
            }
            bch_encode(&small_code, bits);
            double likelihood = 256;
            for (unsigned bit = 1; bit <= 15; bit++) {
                likelihood /= 1 + expf(bits[bit] != 0 ? -llr[bit] : llr[bit]);
            }
            total += likelihood;
            if (likelihood > best) {
                best = likelihood;
                memcpy(likeliest, bits, sizeof bits);
            }
        }
        const struct soft_bch_result result = soft_bch_decode(
            &(struct soft_bch_request){.code = &small_code, .llr = llr, .budget = 1000}, bits);
        assert_memory_equal(bits, likeliest, sizeof bits);
        assert_true(fabs(result.best / best - 1) < 1e-4);
        assert_true(fabs((result.best + result.rivals) / total - 1) < 1e-4);
    }
}

/* In noise that makes many words wrong, the posteriors must add up to the number that are. */
static void check_calibration(const struct bch_code *code, double bit_ratio, unsigned trials)
{
    struct synth_random random = {2};
    double expected = 0;
    unsigned wrong = 0;
    for (unsigned trial = 0; trial < trials; trial++) {
        uint8_t sent[BITS_SIZE] = {0};
        uint8_t bits[BITS_SIZE] = {0};
        float llr[BITS_SIZE] = {0};
        send(&random, code, bit_ratio, sent, llr);
        const struct soft_bch_result result = soft_bch_decode(
            &(struct soft_bch_request){.code = code, .llr = llr, .budget = 500}, bits);
        assert_int_equal(bch_remainder(code, bits), 0);
        expected += result.rivals / (result.best + result.rivals);
        wrong += memcmp(bits, sent, sizeof bits) != 0;
    }
    assert_in_range(wrong, trials / 20, trials / 2);
    assert_true(fabs(wrong - expected) < 3 * sqrt(expected));
}

static void posteriors_are_calibrated(void **state)
{
    (void)state;
    check_calibration(&bch_fgb1, 1.1, 1000);
    check_calibration(&bch_fgb2, 1.0, 1000);
    check_calibration(&bch_sgb, 1.5, 300);
}

static double prefer_first_bit_set(const void *context, const uint8_t bits[BITS_SIZE])
{
    (void)context;
    return bits[1] != 0 ? 1 : 1e-3;
}

static void a_prior_settles_a_close_call(void **state)
{
    (void)state;
    uint8_t rival[BITS_SIZE] = {[1] = 1};
    bch_encode(&small_code, rival);
    float llr[BITS_SIZE] = {0};
    for (unsigned bit = 1; bit <= 15; bit++) {
        llr[bit] = rival[bit] != 0 ? -0.2F : -8;
    }
    struct soft_bch_request request = {.code = &small_code, .llr = llr, .budget = 1000};
    uint8_t bits[BITS_SIZE] = {0};
    soft_bch_decode(&request, bits);
    assert_int_equal(bits[1], 0);
    request.prior = prefer_first_bit_set;
    soft_bch_decode(&request, bits);
    assert_memory_equal(bits, rival, sizeof bits);
}

static void random_bits_pass_as_often_as_is_known(void **state)
{
    (void)state;
    assert_true(fabs(bch_chance(&bch_fgb1, 3) - 0.044) < 0.001);
    assert_true(fabs(bch_chance(&bch_fgb2, 2) - 0.181) < 0.001);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_listing_every_codeword),
        cmocka_unit_test(posteriors_are_calibrated),
        cmocka_unit_test(a_prior_settles_a_close_call),
        cmocka_unit_test(random_bits_pass_as_often_as_is_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
