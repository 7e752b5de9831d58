#include "apps/sources/radio/gap_finder.h"
#include "tests/unit.h"

#define RATE_HZ 1.024e6
enum { READ = 4093 };

struct driver {
    struct gap_finder finder;
    int64_t ticks;
    int64_t ticks_per_sample;
};

static struct radio_gap read_after(struct driver *driver, int64_t lost)
{
    driver->ticks += lost * driver->ticks_per_sample;
    const int64_t stamp_ns =
        INT64_C(1700000000000000000) + llround((double)driver->ticks * 1e9 / RATE_HZ);
    driver->ticks += READ * driver->ticks_per_sample;
    return gap_finder_take(&driver->finder, &stamp_ns, READ);
}

static void assert_gap(struct radio_gap gap, uint64_t count, bool is_unmeasured)
{
    assert_int_equal(gap.count, count);
    assert_int_equal(gap.is_unmeasured, is_unmeasured);
}

static struct driver run_in(int64_t ticks_per_sample)
{
    struct driver driver = {.finder.rate_hz = RATE_HZ, .ticks_per_sample = ticks_per_sample};
    for (int i = 0; i < 100; i++) {
        assert_gap(read_after(&driver, 0), 0, false);
    }
    return driver;
}

static void stamps_of_samples_or_of_bytes_measure_a_gap_to_the_sample(void **state)
{
    (void)state;
    for (int64_t ticks_per_sample = 1; ticks_per_sample <= 2; ticks_per_sample++) {
        struct driver driver = run_in(ticks_per_sample);
        assert_gap(read_after(&driver, 1), 1, false);
        driver.finder.has_overflowed = true;
        assert_gap(read_after(&driver, READ), READ, false);
        assert_gap(read_after(&driver, 500000), 500000, false);
        assert_gap(read_after(&driver, 0), 0, false);
    }
}

static void an_overflow_that_no_stamp_measures_keeps_its_place(void **state)
{
    (void)state;
    struct driver driver = run_in(1);
    driver.finder.has_overflowed = true;
    assert_gap(read_after(&driver, 0), 0, true);
    driver.finder.has_overflowed = true;
    assert_gap(gap_finder_take(&driver.finder, NULL, READ), 0, true);
    assert_gap(gap_finder_take(&driver.finder, NULL, READ), 0, false);
}

static void a_clock_that_is_set_stands_still_or_jitters_makes_no_gap(void **state)
{
    (void)state;
    struct driver driver = run_in(1);
    assert_gap(read_after(&driver, 3600 * (int64_t)RATE_HZ), 0, false);
    driver = run_in(1);
    assert_gap(read_after(&driver, -100000), 0, false);
    run_in(0);
    run_in(3);
    for (int i = 0; i < 100; i++) {
        assert_gap(read_after(&driver, i * 37 % 11 - 5), 0, false);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stamps_of_samples_or_of_bytes_measure_a_gap_to_the_sample),
        cmocka_unit_test(an_overflow_that_no_stamp_measures_keeps_its_place),
        cmocka_unit_test(a_clock_that_is_set_stands_still_or_jitters_makes_no_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
