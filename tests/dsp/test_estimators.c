/* The chirp search, the coherent fit, and the spectra. */
#include "dsp/arithmetic.h"
#include "dsp/coherent.h"
#include "dsp/periodogram.h"
#include "dsp/quantile.h"
#include "dsp/whitener.h"
#include "synth/random.h"
#include "tests/unit.h"

static float complex noise(struct synth_random *random)
{
    const double real = synth_random_gaussian(random);
    return complex_of((float)real, (float)synth_random_gaussian(random)) * (float)M_SQRT1_2;
}

static void finds_a_chirp_under_the_noise(void **state)
{
    (void)state;
    enum { COUNT = 200 };
    struct synth_random random = {1};
    const struct chirp sent = {0.25, -7.3, 133};
    float complex samples[COUNT];
    for (unsigned i = 0; i < COUNT; i++) {
        samples[i] = 0.8F * phasor_of(chirp_cycles(&sent, i / 400.0)) + noise(&random);
    }
    struct fft *fft = fft_create(512, FFT_FORWARD, FFT_ESTIMATE);
    float complex sum = 0;
    const struct chirp found = chirp_search(&(struct series){samples, COUNT, 0, 400},
                                            &(struct chirp_limits){0.25, 12, 200}, fft, &sum);
    assert_true(fabs(found.frequency_hz - sent.frequency_hz) < 0.3);
    assert_true(fabs(found.drift_hz_per_s - sent.drift_hz_per_s) < 4);
    assert_true(cabsf(sum / COUNT - 0.8F) < 0.25F);
    fft_destroy(fft);
}

/* Returns how many symbols come out wrong, and adds up how many the ratios expect to. */
static unsigned fit_symbols(uint64_t seed, float amplitude, double wander_cycles, double *expected)
{
    enum { COUNT = COHERENT_MAX_CELLS, KNOWN = 50 };
    struct synth_random random = {seed};
    struct cell cells[COUNT];
    float symbols[COUNT];
    for (unsigned i = 0; i < COUNT; i++) {
        const double time_s = (double)i / COUNT;
        const double cycles = 0.3 + 0.1 * time_s * time_s + wander_cycles * sin(4 * M_PI * time_s);
        symbols[i] = synth_random_integer(&random, 0, 1) != 0 ? 1 : -1;
        cells[i] =
            (struct cell){.time_s = time_s,
                          .data = amplitude * symbols[i] * phasor_of(cycles) + noise(&random),
                          .data_level = 1,
                          .known = i < KNOWN ? symbols[i] : 0};
    }
    struct carrier carrier;
    coherent_fit(cells, COUNT, &carrier);
    unsigned wrong = 0;
    for (unsigned i = KNOWN; i < COUNT; i++) {
        const float llr = cell_llr(&cells[i], carrier_gain(&carrier, i));
        wrong += llr * symbols[i] < 0;
        *expected += 1 / (1 + expf(fabsf(llr)));
    }
    return wrong;
}

static void the_fit_is_nearly_ideal_and_knows_how_good_it_is(void **state)
{
    (void)state;
    double expected = 0;
    unsigned wrong = 0;
    for (unsigned seed = 0; seed < 40; seed++) {
        wrong += fit_symbols(seed, 1.3F, 0, &expected);
    }
    const double ideal = 40 * 250 * erfc(1.3) / 2;
    assert_true(wrong < 1.2 * ideal);
    assert_true(fabs(wrong / expected - 1) < 0.15);
}

static void the_fit_follows_a_wandering_phase(void **state)
{
    (void)state;
    double expected = 0;
    assert_int_equal(fit_symbols(1, 4, 0.35, &expected), 0);
}

static void a_strong_symbol_that_is_missing_says_nothing(void **state)
{
    (void)state;
    const struct cell cell = {.data = 1, .data_level = 1};
    assert_true(fabsf(cell_llr(&cell, 20)) < 0.01F);
    assert_true(cell_presence(&cell, 20) < -100);
}

static double flat(double offset_hz)
{
    return fabs(offset_hz) < 200 ? 1 : 0;
}

enum { COUNT = 65536 };

/* Noise of power 1 at 1024 S/s, a weak tone at 130 Hz and a very strong one at 60 Hz. */
static struct ring *two_tones(void)
{
    struct synth_random random = {3};
    struct ring *ring = ring_create(COUNT);
    for (unsigned i = 0; i < COUNT; i++) {
        const float complex sample =
            noise(&random) + 0.015F * phasor_of(130.0 * i / 1024) + 30 * phasor_of(60.3 * i / 1024);
        ring_append(ring, &sample, 1);
    }
    return ring;
}

static void the_periodogram_reads_noise_as_its_power_and_skips_silence(void **state)
{
    (void)state;
    struct ring *ring = two_tones();
    struct periodogram *periodogram = periodogram_create();
    float power[PERIODOGRAM_BINS];
    assert_true(fabs(periodogram_execute(periodogram, ring, 0, 2 * COUNT, power) - 0.5) < 0.02);
    assert_true(power[PERIODOGRAM_BINS / 2 + 60] > 1e5F);
    assert_true(fabsf(quantile(power, PERIODOGRAM_BINS, 0.5) - 1) < 0.05F);
    periodogram_destroy(periodogram);
    ring_destroy(ring);
}

static void the_whitener_takes_out_a_carrier_and_keeps_a_weak_signal(void **state)
{
    (void)state;
    struct ring *ring = two_tones();
    struct whitener *whitener =
        whitener_create(&(struct whitener_config){1024, COUNT, -400, 400, flat});
    assert_false(whitener_load(whitener, ring, 2 * COUNT, COUNT));
    assert_true(whitener_load(whitener, ring, 0, COUNT));
    static float complex output[COUNT / 2];
    const double center_hz = whitener_extract(whitener, 100.7, output);
    assert_true(fabs(center_hz - 100.7) <= 1);

    float complex weak = 0;
    for (unsigned i = 0; i < COUNT / 2; i++) {
        weak += output[i] * phasor_of(-(130 - center_hz) * i / 512);
    }
    /* The weak tone's coherent power over the noise, had the strong one never been there. */
    const double ideal = 0.015 * 0.015 * COUNT * 512 / 400;
    assert_true(power_of(weak) / (COUNT / 2.0 * mean_power(output, COUNT / 2)) > ideal / 3);
    whitener_destroy(whitener);
    ring_destroy(ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_a_chirp_under_the_noise),
        cmocka_unit_test(the_fit_is_nearly_ideal_and_knows_how_good_it_is),
        cmocka_unit_test(the_fit_follows_a_wandering_phase),
        cmocka_unit_test(a_strong_symbol_that_is_missing_says_nothing),
        cmocka_unit_test(the_periodogram_reads_noise_as_its_power_and_skips_silence),
        cmocka_unit_test(the_whitener_takes_out_a_carrier_and_keeps_a_weak_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
