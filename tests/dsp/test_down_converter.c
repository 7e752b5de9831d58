#include "dsp/arithmetic.h"
#include "dsp/down_converter.h"
#include "tests/unit.h"

static struct arena arena;

enum { KEPT = 8192, SETTLED = 512 };
static const double output_hz = 153600;

struct output {
    float complex samples[KEPT];
    size_t count;
};

static void keep(void *context, const float complex *samples, size_t count)
{
    struct output *output = context;
    for (size_t i = 0; i < count && output->count < KEPT; i++) {
        output->samples[output->count++] = samples[i];
    }
}

static struct down_converter *create(enum sample_format format, double input_hz, double shift_hz,
                                     struct output *output)
{
    output->count = 0;
    return down_converter_create(
        &arena,
        &(struct down_converter_config){format, input_hz, output_hz, shift_hz, 60e3, keep, output});
}

static void convert_tone(enum sample_format format, double input_hz, double shift_hz,
                         double tone_hz, struct output *output)
{
    struct down_converter *converter = create(format, input_hz, shift_hz, output);
    for (unsigned i = 0; output->count < KEPT; i++) {
        const float complex sample = 0.5F * phasor_of((shift_hz + tone_hz) * i / input_hz);
        const int16_t pair[] = {(int16_t)lrintf(32768 * crealf(sample)),
                                (int16_t)lrintf(32768 * cimagf(sample))};
        down_converter_execute(converter, format == SAMPLE_CF32 ? (const void *)&sample : pair, 1);
    }
    arena_release(&arena);
}

static void a_tone_keeps_its_size_and_its_phase(void **state)
{
    (void)state;
    const double cases[][3] = {{12e3, 0, -5e3},          {250e3, 30e3, 55e3},
                               {1.024e6, -250e3, -55e3}, {2.4e6, 500e3, 12345.6},
                               {1234567.89, 1e3, 20e3},  {10e6, -4e6, 50e3}};
    static struct output output;
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        convert_tone(i % 2 == 0 ? SAMPLE_CS16 : SAMPLE_CF32, cases[i][0], cases[i][1], cases[i][2],
                     &output);
        for (size_t n = SETTLED; n < KEPT; n++) {
            assert_true(cabsf(output.samples[n] -
                              0.5F * phasor_of(cases[i][2] * (double)n / output_hz)) < 0.003F);
        }
    }
}

static void what_would_alias_is_rejected(void **state)
{
    (void)state;
    /* Each would land within the 60 kHz that are kept. */
    const double tones_hz[] = {100e3, -150e3, 160e3, 204.8e3, -250e3, 400e3};
    static struct output output;
    for (size_t i = 0; i < sizeof tones_hz / sizeof tones_hz[0]; i++) {
        convert_tone(SAMPLE_CS16, 1.024e6, 100e3, tones_hz[i], &output);
        assert_true(decibels(mean_power(output.samples + SETTLED, KEPT - SETTLED) / 0.25) < -63);
    }
}

static void impulses_and_nonsense_do_not_get_through(void **state)
{
    (void)state;
    static struct output output;
    struct down_converter *converter = create(SAMPLE_CF32, 250e3, 0, &output);
    const float faults[] = {NAN, INFINITY, -3e38F, 1e9F, 500};
    for (unsigned i = 0; output.count < KEPT; i++) {
        const float pair[] = {i % 2000 == 1000 ? faults[i / 2000 % 5] : 1, 0};
        down_converter_execute(converter, pair, 1);
    }
    arena_release(&arena);
    for (size_t n = 0; n < KEPT; n++) {
        assert_true(cabsf(output.samples[n]) < 4.5F);
    }
    assert_true(fabs(mean_power(output.samples, KEPT) - 1) < 0.05);
}

static void counts_samples_at_full_scale(void **state)
{
    (void)state;
    static struct output output;
    struct down_converter *converter = create(SAMPLE_CU8, 250e3, 0, &output);
    const uint8_t pairs[] = {0, 128, 1, 254, 128, 255, 255, 0};
    down_converter_execute(converter, pairs, 4);
    assert_int_equal(down_converter_clipped(converter), 3);
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tone_keeps_its_size_and_its_phase),
        cmocka_unit_test(what_would_alias_is_rejected),
        cmocka_unit_test(impulses_and_nonsense_do_not_get_through),
        cmocka_unit_test(counts_samples_at_full_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
