#include "tests/locate/trial.h"
#include "tests/unit.h"

/* The 180th meridian runs through it. */
static const struct place middle = {-71, 179.99};

static struct place at_km(double east, double north)
{
    const struct horizon origin = horizon_at(middle);
    return horizon_place(&origin, (struct offset){east * 1e3, north * 1e3});
}

static struct ground_bearing towards_middle(double east, double north, double error_deg)
{
    const struct place from = at_km(east, north);
    return (struct ground_bearing){from, course_between(from, middle).bearing_deg + error_deg, 3};
}

static struct location located(struct ground_evidence evidence)
{
    struct location location;
    assert_true(ground_locate(&evidence, &location));
    return location;
}

static double miss_m(const struct location *location)
{
    return course_between(location->place, middle).distance_m;
}

static void bearings_cross_in_spite_of_an_echo(void **state)
{
    (void)state;
    const struct ground_bearing bearings[] = {towards_middle(-8, 1, 0), towards_middle(1, 6, 0),
                                              towards_middle(5, -5, 0), towards_middle(-3, -7, 0),
                                              towards_middle(6, 2, 70)};
    const struct location location =
        located((struct ground_evidence){.bearings = bearings, .bearing_count = 5});
    assert_int_equal(location.method, LOCATION_BY_BEARINGS);
    assert_true(miss_m(&location) < 100);
    assert_near(location.uncertainty_m, 900, 400);
    assert_true(area_holds(&location, middle));
    assert_false(area_holds(&location, at_km(3, 0)));
}

static void a_bearing_is_no_surer_for_being_repeated_on_one_spot(void **state)
{
    (void)state;
    struct ground_bearing bearings[40];
    for (size_t i = 0; i < 40; i++) {
        bearings[i] = i % 2 == 0 ? towards_middle(-8, 0, 0) : towards_middle(0, 8, 0);
    }
    const double many_m =
        located((struct ground_evidence){.bearings = bearings, .bearing_count = 40}).uncertainty_m;
    /* Twenty that were independent would be within 230 m. */
    assert_true(many_m > 450);
}

static void one_level_gives_a_wide_area_and_silence_shifts_it(void **state)
{
    (void)state;
    struct ground_level levels[] = {{1, false, LEVEL_MEASURED, middle, 48, 10},
                                    {2, false, LEVEL_UNHEARD, at_km(-14, 0), NAN, 10},
                                    {3, false, LEVEL_UNHEARD, at_km(-12, 12), NAN, 10},
                                    {4, false, LEVEL_UNHEARD, at_km(-12, -12), NAN, 10}};
    const struct location alone =
        located((struct ground_evidence){.levels = levels, .level_count = 1});
    assert_int_equal(alone.method, LOCATION_BY_LEVELS);
    assert_true(miss_m(&alone) < 1e3);
    assert_true(alone.uncertainty_m > 30e3);
    assert_true(area_holds(&alone, at_km(-25, 0)));

    const struct location beside =
        located((struct ground_evidence){.levels = levels, .level_count = 4});
    const struct horizon origin = horizon_at(middle);
    assert_int_equal(beside.evidence.silences, 3);
    assert_true(horizon_offset(&origin, beside.place).east_m > 3e3);

    assert_false(ground_locate(&(struct ground_evidence){.levels = levels + 1, .level_count = 3},
                               &(struct location){0}));
}

static void a_shielded_beacon_is_found_at_the_peak_of_its_levels(void **state)
{
    (void)state;
    struct ground_level levels[13];
    for (int i = 0; i < 13; i++) {
        const double east_km = 0.6 * (i - 6);
        const double cn0_dbhz = 48 - 34 * log10(hypot(east_km, 0.3));
        levels[i] = (struct ground_level){
            1,        true, cn0_dbhz > 30 ? LEVEL_MEASURED : LEVEL_UNHEARD, at_km(east_km, 0.3),
            cn0_dbhz, 1};
    }
    const struct location location =
        located((struct ground_evidence){.levels = levels, .level_count = 13});
    assert_true(miss_m(&location) < 1e3);
    assert_true(area_holds(&location, middle));
}

static void an_overloaded_radio_is_near(void **state)
{
    (void)state;
    const struct ground_level levels[] = {{1, true, LEVEL_AT_LEAST, at_km(0.1, 0), 110, 1},
                                          {1, true, LEVEL_MEASURED, at_km(6, 0), 60, 1},
                                          {1, true, LEVEL_MEASURED, at_km(12, 0), 51, 1}};
    const struct location location =
        located((struct ground_evidence){.levels = levels, .level_count = 3});
    assert_true(miss_m(&location) < 300);
    assert_true(location.uncertainty_m < 2e3);
}

static void a_bearing_sharpens_a_location_by_satellite_unless_that_is_far_away(void **state)
{
    (void)state;
    struct location by_satellite = location_begin(LOCATION_BY_SATELLITE);
    by_satellite.place = at_km(0, 3);
    by_satellite.uncertainty_m = 8e3;
    const struct ground_bearing bearing = towards_middle(-10, 0, 0);
    const struct ground_evidence evidence = {
        .bearings = &bearing, .bearing_count = 1, .by_satellite = &by_satellite};
    const struct location both = located(evidence);
    assert_int_equal(both.method, LOCATION_COMBINED);
    assert_true(miss_m(&both) < 1.2e3);
    by_satellite.place = at_km(0, 900);
    assert_false(ground_locate(&evidence, &(struct location){0}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bearings_cross_in_spite_of_an_echo),
        cmocka_unit_test(a_bearing_is_no_surer_for_being_repeated_on_one_spot),
        cmocka_unit_test(one_level_gives_a_wide_area_and_silence_shifts_it),
        cmocka_unit_test(a_shielded_beacon_is_found_at_the_peak_of_its_levels),
        cmocka_unit_test(an_overloaded_radio_is_near),
        cmocka_unit_test(a_bearing_sharpens_a_location_by_satellite_unless_that_is_far_away)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
