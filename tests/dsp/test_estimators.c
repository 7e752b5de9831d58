/* The chirp search, and the spectra. */
#include "dsp/arithmetic.h"
#include "dsp/chirp.h"
#include "dsp/periodogram.h"
#include "dsp/quantile.h"
#include "dsp/whitener.h"
#include "synth/random.h"
#include "tests/unit.h"

static struct arena arena;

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

static double flat(double offset_hz)
{
    return fabs(offset_hz) < 200 ? 1 : 0;
}

enum { COUNT = 65536 };

/* Noise of power 1 at 1024 S/s, a weak tone at 130 Hz and a very strong one at 60 Hz. */
static struct ring *two_tones(void)
{
    struct synth_random random = {3};
    struct ring *ring = ring_create(&arena, COUNT);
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
    struct periodogram *periodogram = periodogram_create(&arena);
    float power[PERIODOGRAM_BINS];
    assert_true(fabs(periodogram_execute(periodogram, ring, 0, 2 * COUNT, power) - 0.5) < 0.02);
    assert_true(power[PERIODOGRAM_BINS / 2 + 60] > 1e5F);
    assert_true(fabsf(quantile(power, PERIODOGRAM_BINS, 0.5) - 1) < 0.05F);
    arena_release(&arena);
}

static void the_whitener_takes_out_a_carrier_and_keeps_a_weak_signal(void **state)
{
    (void)state;
    struct ring *ring = two_tones();
    struct whitener *whitener =
        whitener_create(&arena, &(struct whitener_config){1024, COUNT, -400, 400, flat, true});
    assert_false(whitener_load(whitener, NULL, ring, 2 * COUNT, COUNT));
    assert_true(whitener_load(whitener, NULL, ring, 0, COUNT));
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
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_a_chirp_under_the_noise),
        cmocka_unit_test(the_periodogram_reads_noise_as_its_power_and_skips_silence),
        cmocka_unit_test(the_whitener_takes_out_a_carrier_and_keeps_a_weak_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
