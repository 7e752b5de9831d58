#include "apps/bench/curve.h"
#include "synth/random.h"
#include "tests/unit.h"

static void intervals_are_wilsons(void **state)
{
    (void)state;
    static const struct {
        uint64_t count;
        uint64_t trials;
        double low;
        double high;
    } cases[] = {
        {81, 263, 25.53, 36.62}, {15, 148, 6.24, 16.05}, {0, 20, 0, 16.11}, {1, 29, 0.61, 17.18}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct interval share = share_interval(cases[i].count, cases[i].trials);
        assert_near(share.low, cases[i].low, 0.01);
        assert_near(share.high, cases[i].high, 0.01);
    }
}

static struct curve curve;

static void set_curve(uint64_t trials, const uint64_t *whole, size_t count)
{
    curve.count = count;
    for (size_t i = 0; i < count; i++) {
        curve.points[i] = (struct curve_point){.cn0_dbhz = 28 + (double)i,
                                               .tally = {.sent = trials, .whole = whole[i]}};
    }
}

static void a_crossing_outside_the_levels_is_unknown(void **state)
{
    (void)state;
    set_curve(100, (const uint64_t[]){0, 40, 89}, 3);
    assert_true(isnan(curve_crossing(&curve, 90).value));
    assert_true(curve_crossing(&curve, 50).value > 29);
    set_curve(100, (const uint64_t[]){95, 85, 100}, 3);
    assert_true(isnan(curve_crossing(&curve, 90).value));
    set_curve(2, (const uint64_t[]){0, 2}, 2);
    assert_near(curve_crossing(&curve, 90).value, 29, 0);
    assert_true(isnan(curve_crossing(&curve, 90).high));
}

static void the_interval_holds_the_true_crossing_of_a_steep_curve(void **state)
{
    (void)state;
    enum { SWEEPS = 400, TRIALS = 200, LEVELS = 5 };
    struct synth_random random = {1};
    unsigned held = 0;
    double error_db = 0;
    for (unsigned sweep = 0; sweep < SWEEPS; sweep++) {
        const double true_dbhz = synth_random_uniform(&random, 29.3, 30.3);
        uint64_t whole[LEVELS] = {0};
        for (unsigned i = 0; i < LEVELS * TRIALS; i++) {
            const double odds = 9 * exp(2.8 * (28 + i % LEVELS - true_dbhz));
            whole[i % LEVELS] += synth_random_uniform(&random, 0, 1 + odds) > 1;
        }
        set_curve(TRIALS, whole, LEVELS);
        const struct interval level = curve_crossing(&curve, 90);
        held += level.low <= true_dbhz && true_dbhz <= level.high;
        error_db += (level.value - true_dbhz) / SWEEPS;
    }
    assert_in_range(held, 0.93 * SWEEPS, SWEEPS);
    assert_near(error_db, 0, 0.03);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_are_wilsons),
        cmocka_unit_test(a_crossing_outside_the_levels_is_unknown),
        cmocka_unit_test(the_interval_holds_the_true_crossing_of_a_steep_curve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
