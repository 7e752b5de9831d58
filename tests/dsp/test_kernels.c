/* The processor's own kernels against the portable ones, and those against plain arithmetic. */
#include "dsp/arithmetic.h"
#include "dsp/instruction_set.h"
#include "dsp/kernels.h"
#include "synth/random.h"
#include "tests/unit.h"

enum { TAPS = 40, STEP = 3, OUTPUTS = 50, PAIRS = OUTPUTS * STEP + TAPS };

static void the_vector_kernels_are_chosen_where_they_exist(void **state)
{
    (void)state;
#if defined(__aarch64__)
    assert_true(has_vector_instructions());
#elif defined(__x86_64__)
    assert_int_equal(has_vector_instructions(), __builtin_cpu_supports("avx2") != 0);
#endif
    assert_int_equal(FASTEST_OF(&kernels) != &kernels_portable, has_vector_instructions());
}

static void filters_agree(void **state)
{
    (void)state;
    struct synth_random random = {1};
    int16_t integers[2 * PAIRS];
    int16_t integer_taps[4 * TAPS];
    float complex samples[PAIRS];
    float *floats = (float *)samples;
    float float_taps[4 * TAPS];
    for (size_t i = 0; i < 2 * PAIRS; i++) {
        integers[i] = (int16_t)((int)synth_random_integer(&random, 0, UINT16_MAX) + INT16_MIN);
        floats[i] = integers[i];
    }
    for (size_t i = 0; i < 4 * TAPS; i++) {
        integer_taps[i] = (int16_t)((int)synth_random_integer(&random, 0, 1600) - 800);
        float_taps[i] = integer_taps[i];
    }

    const struct kernels *sets[] = {&kernels_portable, FASTEST_OF(&kernels)};
    float complex output[2][2 * OUTPUTS + 1];
    for (size_t set = 0; set < 2; set++) {
        sets[set]->decimate_integers(integers, integer_taps, integer_taps + 2 * TAPS, TAPS, STEP,
                                     output[set], OUTPUTS);
        sets[set]->decimate_floats(floats, float_taps, float_taps + 2 * TAPS, TAPS, STEP,
                                   output[set] + OUTPUTS, OUTPUTS);
        sets[set]->filter(samples, float_taps, TAPS, &output[set][2 * OUTPUTS]);
    }
    assert_memory_equal(output[0], output[1], sizeof output[0]);

    for (size_t n = 0; n < OUTPUTS; n++) {
        double complex sum = 0;
        for (size_t i = 0; i < 2 * TAPS; i++) {
            sum += floats[2 * STEP * n + i] *
                   (double complex)complex_of(float_taps[i], float_taps[2 * TAPS + i]);
        }
        assert_true(cabs(output[0][n] - sum) < 100 && cabs(output[0][OUTPUTS + n] - sum) < 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_vector_kernels_are_chosen_where_they_exist),
        cmocka_unit_test(filters_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
