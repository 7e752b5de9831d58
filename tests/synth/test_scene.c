#include "synth/scene.h"
#include "tests/unit.h"

#include <complex.h>
#include <math.h>

enum { RATE_HZ = 200000, COUNT = RATE_HZ / 2 };

static float complex samples[COUNT];

static const struct synth_scene_config plain = {
    .rate_hz = RATE_HZ, .center_hz = BAND_CENTER_HZ, .format = SAMPLE_CF32, .seed = 3};

static double mean_power(void)
{
    double sum = 0;
    for (size_t n = 0; n < COUNT; n++) {
        sum += crealf(samples[n] * conjf(samples[n]));
    }
    return sum / COUNT;
}

static void record(struct synth_scene_config config, const struct synth_burst *burst)
{
    struct synth_scene *scene = synth_scene_create(&config);
    assert_true(burst == NULL || synth_scene_add_burst(scene, burst));
    synth_scene_read(scene, samples, COUNT);
    synth_scene_destroy(scene);
}

static struct synth_burst fgb(double cn0_dbhz)
{
    struct synth_message message;
    assert_true(synth_message_example("fgb", &message));
    return synth_burst_nominal(&message, cn0_dbhz);
}

static void cn0_is_burst_power_over_noise_density(void **state)
{
    (void)state;
    record(plain, NULL);
    const double density = mean_power() / RATE_HZ;
    struct synth_scene_config config = plain;
    config.noiseless = true;
    const struct synth_burst burst = fgb(37);
    record(config, &burst);
    assert_true(fabs(10 * log10(mean_power() / density) - 37) < 0.05);
}

/* Over the first 160 ms only, where there is no modulation. */
static double offset_hz_at(double time_s)
{
    const size_t n = (size_t)(time_s * RATE_HZ);
    double turns = 0;
    for (size_t i = n - 1000; i < n + 1000; i++) {
        turns += carg(samples[i + 1] * conj(samples[i])) / (2 * M_PI);
    }
    return turns / 2000 * RATE_HZ;
}

static void the_carrier_follows_drift_crystal_and_swapped_rails(void **state)
{
    (void)state;
    struct synth_scene_config config = plain;
    config.noiseless = true;
    struct synth_burst burst = fgb(50);
    burst.drift_hz_per_s = 100;
    record(config, &burst);
    assert_true(fabs(offset_hz_at(0.06) - (-19000 - 20)) < 0.1);

    config.clock_error_ppm = 10;
    config.swap_iq = true;
    record(config, &burst);
    assert_true(fabs(offset_hz_at(0.06) - (19000 + 20 + 4060.27)) < 0.1);
}

static void samples_do_not_depend_on_the_blocks(void **state)
{
    (void)state;
    static float complex pieces[COUNT];
    struct synth_random random = {5};
    const struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
    const struct synth_burst burst = synth_burst_random(&random, &message, 60);
    struct synth_scene_config config = plain;
    config.impulses_per_s = 100;
    config.impulse_rms = 1;
    record(config, &burst);

    struct synth_scene *scene = synth_scene_create(&config);
    assert_true(synth_scene_add_burst(scene, &burst));
    synth_scene_skip(scene, 777);
    for (uint32_t done = 777; done < COUNT;) {
        const uint32_t count =
            synth_random_integer(&random, 1, COUNT - done < 3000 ? COUNT - done : 3000);
        synth_scene_read(scene, pieces + done, count);
        done += count;
    }
    synth_scene_destroy(scene);
    assert_memory_equal(pieces + 777, samples + 777, (COUNT - 777) * sizeof *samples);
}

static void breaks_move_the_air_to_where_the_recording_says(void **state)
{
    (void)state;
    static float complex broken[COUNT];
    const struct synth_mishap mishaps[] = {
        {SYNTH_DOUBLED, .at_s = 0.01, .length_s = 0.004, .every_s = 0.03},
        {SYNTH_LOST, .at_s = 0.05, .length_s = 0.007, .every_s = 0.021}};
    const struct synth_burst burst = fgb(50);
    record(plain, &burst);
    struct synth_scene_config config = plain;
    config.mishaps = (struct synth_mishaps){mishaps, 2};
    struct synth_scene *scene = synth_scene_create(&config);
    assert_true(synth_scene_add_burst(scene, &burst));
    synth_scene_read(scene, broken, COUNT);
    synth_scene_destroy(scene);

    size_t kept = 0;
    long before = 0;
    for (size_t n = 0; n < COUNT / 2; n++) {
        const long at =
            (long)floor(RATE_HZ * synth_scene_recorded_s(&config, ((double)n + 0.5) / RATE_HZ));
        assert_true(at >= before);
        kept += broken[at] == samples[n];
        before = at;
    }
    assert_in_range(kept, 0.7 * COUNT / 2, 0.9 * COUNT / 2);
}

static void a_burst_outside_the_band_is_refused(void **state)
{
    (void)state;
    struct synth_burst burst = fgb(50);
    burst.frequency_hz = BAND_CENTER_HZ + RATE_HZ;
    struct synth_scene *scene = synth_scene_create(&plain);
    assert_false(synth_scene_add_burst(scene, &burst));
    synth_scene_destroy(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cn0_is_burst_power_over_noise_density),
        cmocka_unit_test(the_carrier_follows_drift_crystal_and_swapped_rails),
        cmocka_unit_test(samples_do_not_depend_on_the_blocks),
        cmocka_unit_test(breaks_move_the_air_to_where_the_recording_says),
        cmocka_unit_test(a_burst_outside_the_band_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
