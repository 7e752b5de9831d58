#include "tests/unit.h"
#include "util/geo.h"

static void expect_course(struct place from, struct place to, double distance_m, double within_m,
                          double bearing_deg)
{
    const struct course course = course_between(from, to);
    assert_true(fabs(course.distance_m - distance_m) <= within_m);
    assert_true(isnan(bearing_deg) || fabs(course.bearing_deg - bearing_deg) < 1e-3);
}

static void courses_on_the_ellipsoid(void **state)
{
    (void)state;
    const double quarter_meridian_m = 10001965.729;
    const double equator_degree_m = 6378137 * M_PI / 180;
    expect_course((struct place){0, 0}, (struct place){90, 0}, quarter_meridian_m, 1, 0);
    expect_course((struct place){0, 179.5}, (struct place){0, -179.5}, equator_degree_m, 1, 90);
    expect_course((struct place){0, 1}, (struct place){0, 0}, equator_degree_m, 1, 270);
    /* Between antipodes the usual iteration does not converge. */
    expect_course((struct place){0, 0}, (struct place){0, 180}, 2 * quarter_meridian_m, 200e3, NAN);

    const struct course nowhere = course_between((struct place){5, 5}, (struct place){5, 5});
    assert_true(nowhere.distance_m == 0 && isnan(nowhere.bearing_deg));
    assert_true(isnan(course_between(PLACE_UNKNOWN, (struct place){5, 5}).distance_m));
    assert_true(round_bearing(359.96, 0.1) == 0);
}

static void places_as_people_type_them(void **state)
{
    (void)state;
    static const char *const sydney[] = {
        "-33,86 151,21",
        "-33,86; 151,21",
        "-33,86, 151,21",
        "33 51,6S 151 12,6E",
        "3351.6S 15112.6E",
        "3351.6,S,15112.6,E",
        "335136S1511236E",
        "33-51.6S 151-12.6E",
        "S33-51-36 E151-12-36",
        "-33.86,151.21",
        " -33.86, +151.21 ",
        "-33.86 151.21",
        "33.86S 151.21E",
        "151.21e 33.86s",
        "S33 51.6, E151 12.6",
        "33°51'36\"S 151°12'36\"E",
        "33°51′36″S, 151°12′36″E",
        "−33.86, 151.21",
        "33 51.600'S 151 12.600'E",
    };
    for (size_t i = 0; i < sizeof sydney / sizeof sydney[0]; i++) {
        struct place place = PLACE_UNKNOWN;
        if (!place_from_text(sydney[i], &place, &(struct error){0}) ||
            hypot(place.latitude_deg + 33.86, place.longitude_deg - 151.21) > 1e-9) {
            fail_msg("'%s' gave %g, %g", sydney[i], place.latitude_deg, place.longitude_deg);
        }
    }
}

static void a_doubtful_place_is_refused(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "",
        "59.9",
        "91,0",
        "0,181",
        "59,9 10",
        "5954.6N 045.0E",
        "5960.0N 01045.0E",
        "5954.6 01045.0",
        "59,9,10,7",
        "10N 20N",
        "-10S 5E",
        "10 61N 5 0E",
        "10.5 30N 5 0E",
        "nan,nan",
        "1e1,2",
        "59.9,10.7x",
    };
    for (size_t i = 0; i < sizeof texts / sizeof texts[0]; i++) {
        struct place place;
        if (place_from_text(texts[i], &place, &(struct error){0})) {
            fail_msg("'%s' gave %g, %g", texts[i], place.latitude_deg, place.longitude_deg);
        }
    }
}

static void minutes_carry_into_degrees(void **state)
{
    (void)state;
    struct buffer text = {0};
    place_format_minutes(&text, (struct place){-33.86, 9.9999999});
    assert_string_equal(text.data, "33 51.600'S 010 00.000'E");
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(courses_on_the_ellipsoid),
        cmocka_unit_test(places_as_people_type_them),
        cmocka_unit_test(a_doubtful_place_is_refused),
        cmocka_unit_test(minutes_carry_into_degrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
