#include "apps/station/sample_history.h"
#include "apps/tester/judge.h"
#include "decoder/decode.h"
#include "tests/unit.h"

#include <stdlib.h>
#include <string.h>

static struct series series;
static struct measured_burst burst;
static struct inspection inspection;

static int start(void **state)
{
    (void)state;
    series = (struct series){0};
    burst = (struct measured_burst){.frame.complete = true,
                                    .station = PLACE_UNKNOWN,
                                    .is_tuned = true,
                                    .measurement.cn0_dbhz = 70};
    for (size_t i = 0; i < QUANTITY_COUNT; i++) {
        burst.measurement.estimates[i] = (struct estimate){.value = NAN, .uncertainty = NAN};
    }
    return message_from_hex(&burst.message, "8E3E4060012F60D4C02EB709A2691F") ? 0 : 1;
}

static const struct reading *judged(const char *key, double reference_ppm)
{
    judge(&series, &(struct judge_settings){.reference_ppm = reference_ppm, .gain_db = 30},
          &inspection);
    size_t i = 0;
    while (i + 1 < inspection.reading_count && strcmp(inspection.readings[i].key, key) != 0) {
        i++;
    }
    assert_string_equal(inspection.readings[i].key, key);
    return &inspection.readings[i];
}

static enum verdict verdict_of(enum quantity quantity, const char *key, struct estimate estimate)
{
    start(NULL);
    burst.measurement.estimates[quantity] = estimate;
    series_add(&series, &burst);
    return judged(key, 0)->verdict;
}

static enum verdict mask_verdict(double value, bool is_upper_bound)
{
    return verdict_of(
        QUANTITY_MASK_EXCESS_DB, "mask_excess_db",
        (struct estimate){.value = value, .uncertainty = 1, .is_upper_bound = is_upper_bound});
}

static void test_only_a_whole_interval_settles_a_verdict(void **state)
{
    (void)state;
    assert_int_equal(mask_verdict(-1.1, false), VERDICT_PASS);
    assert_int_equal(mask_verdict(-0.9, false), VERDICT_INCONCLUSIVE);
    assert_int_equal(mask_verdict(0.9, false), VERDICT_INCONCLUSIVE);
    assert_int_equal(mask_verdict(1.1, false), VERDICT_FAIL);
    assert_int_equal(mask_verdict(NAN, false), VERDICT_INCONCLUSIVE);
    assert_int_equal(mask_verdict(-1.1, true), VERDICT_PASS);
    assert_int_equal(mask_verdict(20, true), VERDICT_INCONCLUSIVE);
}

static enum verdict frequency_verdict(double frequency_hz)
{
    return verdict_of(QUANTITY_FREQUENCY_HZ, "frequency_hz",
                      (struct estimate){.value = frequency_hz, .uncertainty = 1});
}

static void test_an_aged_beacon_may_be_5_khz_from_its_channel(void **state)
{
    (void)state;
    assert_int_equal(frequency_verdict(406.0449e6), VERDICT_PASS);
    assert_string_equal(inspection.channel, "G");
    assert_non_null(strstr(inspection.readings[0].note, "aged"));
    assert_int_equal(frequency_verdict(406.0451e6), VERDICT_FAIL);
    assert_int_equal(frequency_verdict(406.0199e6), VERDICT_FAIL);
}

static void drift(unsigned bursts, double slope_per_min, double zigzag)
{
    start(NULL);
    for (unsigned i = 0; i < bursts; i++) {
        burst.frame.offset_s = 50.0 * i;
        const double fraction =
            slope_per_min * burst.frame.offset_s / 60 + (i % 2 == 0 ? zigzag : -zigzag);
        burst.measurement.estimates[QUANTITY_FREQUENCY_HZ] =
            (struct estimate){.value = 406.031e6 * (1 + fraction), .uncertainty = 0.05};
        series_add(&series, &burst);
    }
}

static void test_medium_term_stability(void **state)
{
    (void)state;
    const char *slope = "medium_term_slope_per_min";
    drift(17, 0.5e-9, 0);
    assert_int_equal(judged(slope, 0.001)->verdict, VERDICT_NOT_MEASURED);
    drift(18, 0.5e-9, 0);
    assert_near(judged(slope, 0.001)->value, 0.5e-9, 1e-12);
    assert_int_equal(judged(slope, 0.001)->verdict, VERDICT_PASS);
    assert_int_equal(judged("medium_term_residual", 0.001)->verdict, VERDICT_PASS);
    assert_int_equal(judged(slope, 0.5)->verdict, VERDICT_INCONCLUSIVE);
    drift(18, -3e-9, 0);
    assert_int_equal(judged(slope, 0.001)->verdict, VERDICT_INCONCLUSIVE); /* still warming up */
    drift(200, -3e-9, 6e-9);
    assert_int_equal(judged(slope, 0.001)->verdict, VERDICT_FAIL);
    assert_near(judged("medium_term_residual", 0.001)->value, 6e-9, 0.1e-9);
    assert_int_equal(judged("medium_term_residual", 0.001)->verdict, VERDICT_FAIL);
}

/* The letters are an ELT(DT)'s bursts: P with a position, D with its operator's designator, U with
 * an unread second field, and C after a crash. */
static enum verdict period_verdict(const char *bursts, const double *gaps_s)
{
    start(NULL);
    burst.message.protocol = PROTOCOL_ELT_DT_LOCATION;
    burst.message.beacon_type = BEACON_ELT_DT;
    for (size_t i = 0; bursts[i] != '\0'; i++) {
        burst.frame.offset_s += i > 0 ? gaps_s[i - 1] : 0;
        burst.message.rotating_field = bursts[i] == 'D' ? 0 : ABSENT;
        burst.message.complete = bursts[i] != 'U';
        burst.message.activation = bursts[i] == 'C' ? ACTIVATION_BY_BEACON : ACTIVATION_EXTERNAL;
        series_add(&series, &burst);
    }
    return judged("repetition_period_s", 0)->verdict;
}

static void test_only_a_designator_splits_a_period(void **state)
{
    (void)state;
    static const struct {
        const char *bursts;
        double gaps_s[4];
        enum verdict verdict;
    } cases[] = {
        {"PDPP", {4.9, 4.9, 4.9}, VERDICT_PASS},
        {"PDPP", {5.4, 4.5, 9.9}, VERDICT_PASS},
        {"PPDP", {28, 15.2, 13}, VERDICT_PASS},
        {"DP", {13}, VERDICT_PASS},
        {"PDPD", {48, 52, 50}, VERDICT_PASS},
        {"PDP", {14.7, 4.9}, VERDICT_PASS}, /* two were missed */
        {"PPCC", {28, 7, 4.9}, VERDICT_PASS},
        {"PPU", {9.9, 5.4}, VERDICT_PASS},
        {"PDP", {5.4, 4.9}, VERDICT_FAIL},
        {"PDP", {4.9, 13}, VERDICT_FAIL},
        {"PD", {13}, VERDICT_FAIL},
        {"DD", {5.4}, VERDICT_FAIL},
        {"DD", {13}, VERDICT_FAIL},
        {"PPP", {28, 7}, VERDICT_FAIL},
        {"PP", {14.7}, VERDICT_NOT_MEASURED},
        {"PPPP", {14.7, 14.7, 14.7}, VERDICT_INCONCLUSIVE},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        if (period_verdict(cases[i].bursts, cases[i].gaps_s) != cases[i].verdict) {
            fail_msg("case %zu, %s", i, cases[i].bursts);
        }
    }
}

static void test_a_combined_beacon_is_held_to_a_stability_after_a_crash(void **state)
{
    (void)state;
    drift(200, -3e-9, 0);
    series.shown.message.beacon_type = BEACON_ELT_DT;
    assert_int_equal(judged("medium_term_slope_per_min", 0.001)->verdict, VERDICT_FAIL);
}

static enum verdict code_verdict(double cn0_dbhz, unsigned corrected_bits, bool complete,
                                 double burst_s)
{
    start(NULL);
    burst.message.mode = burst.frame.mode = MODE_SELF_TEST;
    burst.measurement.cn0_dbhz = cn0_dbhz;
    burst.frame.corrected_bits = corrected_bits;
    burst.frame.complete = complete;
    burst.measurement.estimates[QUANTITY_BURST_S] =
        (struct estimate){.value = burst_s, .uncertainty = 1e-4};
    series_add(&series, &burst);
    assert_int_equal(judged("burst_s", 0)->verdict, VERDICT_PASS);
    return judged("bch", 0)->verdict;
}

static void test_bit_errors_count_against_a_strong_beacon_only(void **state)
{
    (void)state;
    assert_int_equal(code_verdict(70, 1, true, 0.52), VERDICT_FAIL);
    assert_int_equal(code_verdict(32, 1, true, 0.52), VERDICT_INCONCLUSIVE);
    assert_int_equal(code_verdict(70, 0, false, 0.52), VERDICT_FAIL);
    assert_int_equal(code_verdict(70, 0, false, 0.44), VERDICT_PASS);
}

static void test_an_overload_is_met_with_a_lower_gain(void **state)
{
    start(state);
    burst.measurement.clipped_fraction = 0.3;
    series_add(&series, &burst);
    judged("burst_s", 0);
    assert_non_null(strstr(inspection.setup.advice, "--gain 10"));
}

static void test_the_history_gives_only_unbroken_samples_that_it_still_has(void **state)
{
    (void)state;
    unsigned char ring[8];
    struct sample_history history = {.sample_bytes = 2, .capacity = 4, .bytes = ring};
    sample_history_take(&history, "aabbccddeeff", 6);
    struct sample_cutting cutting = sample_history_cut(&history, 0, 9);
    assert_int_equal(cutting.first, 2);
    assert_int_equal(cutting.count, 4);
    assert_memory_equal(cutting.bytes, "ccddeeff", 8);
    free(cutting.bytes);
    sample_history_skip(&history, 1);
    sample_history_take(&history, "hh", 1);
    cutting = sample_history_cut(&history, 0, 9);
    assert_int_equal(cutting.first, 7);
    assert_int_equal(cutting.count, 1);
    free(cutting.bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_only_a_whole_interval_settles_a_verdict),
        cmocka_unit_test(test_an_aged_beacon_may_be_5_khz_from_its_channel),
        cmocka_unit_test(test_medium_term_stability),
        cmocka_unit_test(test_only_a_designator_splits_a_period),
        cmocka_unit_test(test_a_combined_beacon_is_held_to_a_stability_after_a_crash),
        cmocka_unit_test(test_bit_errors_count_against_a_strong_beacon_only),
        cmocka_unit_test(test_an_overload_is_met_with_a_lower_gain),
        cmocka_unit_test(test_the_history_gives_only_unbroken_samples_that_it_still_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
