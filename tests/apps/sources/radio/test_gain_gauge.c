#include "apps/sources/gain/gain_control.h"
#include "synth/scene.h"
#include "tests/unit.h"

#define ROUNDING_DBFS (-49.93)
enum { PIECE = 1237 };

/* The first reading of noise and of a carrier, which is 20 kHz from the middle of the band or far
 * outside it. */
static struct gain_reading read_scene(enum sample_format format, double rate_hz, double noise_rms,
                                      double carrier_dbfs, bool is_in_band)
{
    const struct radio_info radio = {.converter_bits = 8,
                                     .sampling = {.rate_hz = rate_hz,
                                                  .center_hz = BAND_CENTER_HZ + rate_hz / 4,
                                                  .format = format}};
    const struct synth_scene_config config = {.rate_hz = rate_hz,
                                              .center_hz = radio.sampling.center_hz,
                                              .format = format,
                                              .seed = 1,
                                              .noise_rms = noise_rms};
    struct synth_scene *scene = synth_scene_create(&config);
    assert_true(synth_scene_add_carrier(
        scene, &(struct synth_carrier){
                   .duration_s = INFINITY,
                   .frequency_hz = BAND_CENTER_HZ + (is_in_band ? 20123 : 90123),
                   .cn0_dbhz = carrier_dbfs - 20 * log10(synth_amplitude(&config, 0))}));
    struct gain_gauge *gauge = gain_gauge_create(&radio, BAND_CENTER_HZ);
    struct gain_reading reading;
    float samples[2 * PIECE];
    do {
        synth_scene_read(scene, samples, PIECE);
    } while (!gain_gauge_take(gauge, samples, PIECE, &reading));
    gain_gauge_destroy(gauge);
    synth_scene_destroy(scene);
    return reading;
}

static void the_noise_is_measured_beside_a_carrier_at_any_rate_and_format(void **state)
{
    (void)state;
    static const double rates_hz[] = {
        [SAMPLE_CU8] = 1.024e6, [SAMPLE_CS8] = 250e3, [SAMPLE_CS16] = 10e6, [SAMPLE_CF32] = 768e3};
    for (enum sample_format format = SAMPLE_CU8; format <= SAMPLE_CF32; format++) {
        const struct gain_reading outside = read_scene(format, rates_hz[format], 0.02, -10, false);
        assert_near(outside.margin_db, 20 * log10(0.02) - ROUNDING_DBFS, 0.8);
        assert_near(outside.power_dbfs, -10, 0.2);
        assert_near(outside.peak_dbfs, -9.5, 0.5);
        assert_near(outside.clipped_share, 0, 0);
        assert_true(outside.band_dbfs < -35);
        assert_near(read_scene(format, rates_hz[format], 0.02, -10, true).band_dbfs, -10, 0.2);
    }
}

static void the_depth_of_an_overload_is_told_from_how_much_clips(void **state)
{
    (void)state;
    for (int level_dbfs = 1; level_dbfs <= 16; level_dbfs += 5) {
        assert_near(read_scene(SAMPLE_CU8, 1.024e6, 0.05, level_dbfs, true).peak_dbfs, level_dbfs,
                    0.7);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_noise_is_measured_beside_a_carrier_at_any_rate_and_format),
        cmocka_unit_test(the_depth_of_an_overload_is_told_from_how_much_clips),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
