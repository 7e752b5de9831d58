/* Holds a point on each of the curves that measure_audio draws. */
#include "tests/demod/audio/trial.h"
#include "tests/unit.h"

static void most_bursts_at_46_dbhz_are_whole_on_every_radio(void **state)
{
    (void)state;
    for (size_t r = 0; r < radio_count; r++) {
        const struct score score = trial_run(&radios[r], OVERRUN_NONE, 46, 20, r);
        print_message("%s: %u of %u\n", radios[r].name, score.whole, score.sent);
        assert_true(score.whole >= 14);
        assert_int_equal(score.wrong, 0);
    }
}

static void bursts_under_the_threshold_are_not_misread(void **state)
{
    (void)state;
    for (size_t r = 0; r < radio_count; r++) {
        assert_int_equal(trial_run(&radios[r], OVERRUN_NONE, 43.5, 15, 100 + r).wrong, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(most_bursts_at_46_dbhz_are_whole_on_every_radio),
        cmocka_unit_test(bursts_under_the_threshold_are_not_misread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
