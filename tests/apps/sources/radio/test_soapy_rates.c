/* The rates of devices that the pretend dongle cannot stand in for. */
#include "apps/sources/radio/soapy_device.h"
#include "tests/unit.h"

#include <math.h>

static double of_two(double first_hz, double second_hz)
{
    const SoapySDRRange rates[] = {{.minimum = first_hz, .maximum = first_hz},
                                   {.minimum = second_hz, .maximum = second_hz}};
    return soapy_nearest_rate_hz(rates, 2, DEFAULT_RATE_HZ);
}

static void a_list_gives_its_next_rate_up_or_else_down(void **state)
{
    (void)state;
    assert_near(of_two(10e6, 2.5e6), 2.5e6, 0.1);
    assert_near(of_two(1e6, 2e6), 2e6, 0.1);
    assert_near(of_two(768e3, 384e3), 768e3, 0.1);
    assert_near(of_two(20e6, 500e3), 500e3, 0.1);
    assert_true(isnan(of_two(192e3, 20e6)));
}

static void a_range_keeps_to_its_steps(void **state)
{
    (void)state;
    SoapySDRRange range = {.minimum = 1e6, .maximum = 20e6};
    assert_near(soapy_nearest_rate_hz(&range, 1, DEFAULT_RATE_HZ), DEFAULT_RATE_HZ, 0.1);
    range.step = 250e3;
    assert_near(soapy_nearest_rate_hz(&range, 1, DEFAULT_RATE_HZ), 1.25e6, 0.1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_list_gives_its_next_rate_up_or_else_down),
        cmocka_unit_test(a_range_keeps_to_its_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
