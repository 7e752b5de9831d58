/* The search, timing and demodulation stages, each on its own. */
#include "demod/fgb/demodulate.h"
#include "demod/fgb/timing.h"
#include "demod/sgb/demodulate.h"
#include "demod/sgb/search.h"
#include "synth/scene.h"
#include "tests/unit.h"

#include <stdlib.h>

static struct arena arena;

enum { BAND_SAMPLES = 1 << 18 };

/* A band that holds noise and the burst, if there is one. */
static struct band band_with(const struct synth_burst *burst, uint64_t seed)
{
    static float complex samples[BAND_SAMPLES];
    struct synth_scene *scene = synth_scene_create(&(struct synth_scene_config){
        .rate_hz = BAND_RATE_HZ, .center_hz = BAND_CENTER_HZ, .format = SAMPLE_CF32, .seed = seed});
    assert_true(burst == NULL || synth_scene_add_burst(scene, burst));
    synth_scene_read(scene, samples, BAND_SAMPLES);
    synth_scene_destroy(scene);
    const struct band band = {.residual = ring_create(&arena, BAND_SAMPLES),
                              .center_hz = BAND_CENTER_HZ,
                              .low_hz = -60e3,
                              .high_hz = 60e3};
    ring_append(band.residual, samples, BAND_SAMPLES);
    return band;
}

static struct synth_burst burst_of(enum synth_kind kind, enum mode mode, double cn0_dbhz,
                                   double start_s)
{
    struct synth_random random = {7};
    const struct synth_message message = synth_message_random(&random, kind, mode);
    struct synth_burst burst = synth_burst_nominal(&message, cn0_dbhz);
    burst.start_s = start_s;
    return burst;
}

static void the_fgb_search_finds_a_carrier_as_it_comes_on(void **state)
{
    (void)state;
    struct synth_burst burst = burst_of(SYNTH_FGB_LONG, MODE_NORMAL, 35, 0.72);
    burst.frequency_hz = BAND_CENTER_HZ + 27123;
    const struct band band = band_with(&burst, 1);
    struct fgb_search *search = fgb_search_create(&arena, &band);
    struct fgb_candidates found;
    fgb_search_execute(search, band_samples(0.56), &found);
    assert_int_equal(found.count, 0);
    fgb_search_execute(search, band_samples(0.8), &found);
    assert_true(found.count >= 1);
    assert_near(found.list[0].frequency_hz, 27123, 1.5);
    /* C/N0 times the window's 160 ms, over the 1.5 bins that a Hann window passes. */
    assert_near(decibels(found.list[0].strength), 35 + decibels(0.16 / 1.5), 2);
    arena_release(&arena);
}

static void the_fgb_timing_finds_start_rate_mode_and_polarity(void **state)
{
    (void)state;
    static float complex samples[CHANNEL_SAMPLES];
    static struct integral integral;
    for (unsigned trial = 0; trial < 8; trial++) {
        struct synth_burst burst = burst_of(SYNTH_FGB_LONG, trial % 2, 36, 0.2 + 0.0313 * trial);
        burst.fgb.bit_rate_hz = 382 + 5 * trial;
        burst.frequency_hz = BAND_CENTER_HZ;
        const struct synth_scene_config config = {.rate_hz = CHANNEL_RATE_HZ,
                                                  .center_hz = BAND_CENTER_HZ,
                                                  .format = SAMPLE_CF32,
                                                  .seed = trial};
        struct synth_scene *scene = synth_scene_create(&config);
        assert_true(synth_scene_add_burst(scene, &burst));
        synth_scene_read(scene, samples, CHANNEL_SAMPLES);
        synth_scene_destroy(scene);
        const bool inverted = trial % 4 >= 2;
        for (size_t i = 0; inverted && i < CHANNEL_SAMPLES; i++) {
            samples[i] = conjf(samples[i]);
        }
        integral_fill(&integral, samples);

        struct fgb_timing timing;
        assert_true(fgb_timing_search(&integral, pow(SYNTH_NOISE_RMS, 2), true, &timing));
        assert_near(channel_time_s(timing.start) - CHANNEL_START_S, burst.start_s + FGB_CARRIER_S,
                    1.5e-4);
        assert_near(CHANNEL_RATE_HZ / timing.bit_length, burst.fgb.bit_rate_hz, 0.3);
        assert_int_equal(timing.mode, burst.message.mode);
        assert_int_equal(timing.inverted, inverted);
        assert_near(fgb_carrier_bits(&integral, &timing), FGB_CARRIER_S * burst.fgb.bit_rate_hz, 3);
    }
}

static void the_fgb_demodulator_gives_the_bits_and_refuses_noise(void **state)
{
    (void)state;
    static struct fgb_burst result;
    const struct synth_burst burst = burst_of(SYNTH_FGB_LONG, MODE_NORMAL, 38, 0.72);
    const struct band band = band_with(&burst, 2);
    struct fgb_demodulator *demodulator = fgb_demodulator_create(&arena, &band);
    struct fgb_candidate candidate = {.center = band_samples(0.8), .frequency_hz = 20e3};
    assert_null(fgb_demodulator_load(demodulator, &candidate, &(struct mend){0}));
    candidate.frequency_hz = burst.frequency_hz - BAND_CENTER_HZ + 4;
    assert_non_null(fgb_demodulator_load(demodulator, &candidate, &(struct mend){0}));
    assert_true(fgb_demodulate(demodulator, FGB_REFERENCE_LONG, &(struct fgb_guides){0}, &result));

    const struct soft_bits *soft = &result.opinions.soft[OPINION_BEST];
    for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
        assert_true((burst.message.bits[bit] != 0 ? soft->llr[bit] : -soft->llr[bit]) > 2);
    }
    assert_true(soft->long_llr > 10 && channel_is_steady(&result.model));
    assert_near(result.bit1_s, 0.08, 1e-4);
    assert_near(result.cn0_dbhz, 38, 0.7);
    arena_release(&arena);
}

static const struct sgb_codes *codes(void)
{
    static struct sgb_codes all;
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        sgb_prn(mode, SGB_RAIL_I, all.chips[mode][SGB_RAIL_I]);
        sgb_prn(mode, SGB_RAIL_Q, all.chips[mode][SGB_RAIL_Q]);
    }
    return &all;
}

static struct sgb_hits search_for_sgb(const struct synth_burst *burst)
{
    const struct band band = band_with(burst, 3);
    struct sgb_search *search = sgb_search_create(&arena, &band, codes(), 1);
    const struct sgb_subband subband = {
        .depths = {SGB_DEPTH_80_MS, SGB_DEPTH_40_MS}, .upright = true, .threshold = 13};
    sgb_search_start(search, 1024, (struct sgb_coverage){.subbands = {subband}, .count = 1});
    const struct sgb_hits hits = sgb_search_finish(search);
    arena_release(&arena);
    return hits;
}

static void the_sgb_search_finds_delay_frequency_and_mode(void **state)
{
    (void)state;
    assert_int_equal(search_for_sgb(NULL).count, 0);
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        struct synth_burst burst = burst_of(SYNTH_SGB, mode, 32, 0.2013);
        burst.frequency_hz += mode == MODE_NORMAL ? 1507 : -833;
        const struct sgb_hits hits = search_for_sgb(&burst);
        assert_true(hits.count >= 1);
        assert_near((double)hits.list[0].start, burst.start_s * BAND_RATE_HZ, 1.5);
        assert_near(hits.list[0].frequency_hz, burst.frequency_hz - BAND_CENTER_HZ, 1);
        assert_int_equal(hits.list[0].mode, mode);
        assert_near(decibels(hits.list[0].strength), 32 + decibels(1 / 6.0), 2);
    }
}

static void the_sgb_demodulator_times_the_chips_and_gives_the_bits(void **state)
{
    (void)state;
    static struct sgb_burst result;
    struct synth_burst burst = burst_of(SYNTH_SGB, MODE_NORMAL, 36, 0.2);
    burst.sgb.chip_rate_hz += 0.5;
    const struct band band = band_with(&burst, 4);
    struct sgb_demodulator *demodulator = sgb_demodulator_create(&arena, &band, codes());
    struct sgb_hit hit = {.start = band_samples(0.3), .frequency_hz = 1, .strength = 600};
    assert_false(sgb_demodulator_load(demodulator, &hit, &(struct mend){0}, &result));
    hit.start = band_samples(0.2) + 1;
    assert_true(sgb_demodulator_load(demodulator, &hit, &(struct mend){0}, &result));
    assert_true(sgb_demodulate(demodulator, &result));

    assert_int_equal(result.paths, 1);
    assert_near(band_seconds(hit.start) + result.starts_s[0], 0.2, 2e-6);
    assert_near(result.chip_rate_hz, burst.sgb.chip_rate_hz, 0.1);
    for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
        assert_true((burst.message.bits[bit] != 0
                         ? result.opinions.soft[OPINION_BEST].llr[bit]
                         : -result.opinions.soft[OPINION_BEST].llr[bit]) > 2);
    }
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fgb_search_finds_a_carrier_as_it_comes_on),
        cmocka_unit_test(the_fgb_timing_finds_start_rate_mode_and_polarity),
        cmocka_unit_test(the_fgb_demodulator_gives_the_bits_and_refuses_noise),
        cmocka_unit_test(the_sgb_search_finds_delay_frequency_and_mode),
        cmocka_unit_test(the_sgb_demodulator_times_the_chips_and_gives_the_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
