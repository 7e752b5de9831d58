#include "locate/orbit/orbit_text.h"
#include "tests/locate/trial.h"
#include "tests/unit.h"

#include <string.h>

#define FIRST_LINE "1 90001U 26001A   26001.50000000  .00000000  00000+0  00000+0 0  9991"
#define SECOND_LINE "2 90001  56.0000  25.0000 0002000   0.0000   0.0000  1.70475500    12"
#define RINEX(version, type)                                                                       \
    "     " version "           " type                                                             \
    "                                       RINEX VERSION / TYPE\n"
#define HEADER_END "                                                            END OF HEADER\n"

/* TRIAL_EPOCH_S is a Thursday's noon. */
#define WEEK_SECOND (4.5 * 86400)

static struct orbits read_sound(const char *text, size_t expected_damage)
{
    struct orbits orbits = {0};
    struct error error = {""};
    size_t damaged = 0;
    if (!orbits_add_text(&orbits, text, &damaged, &error)) {
        fail_msg("%s", error.text);
    }
    assert_int_equal(damaged, expected_damage);
    return orbits;
}

static struct motion only_motion(const struct orbits *orbits, enum constellation constellation,
                                 double utc_s)
{
    struct fleet fleet;
    orbits_fleet(orbits, constellation, utc_s, &fleet);
    assert_int_equal(fleet.count, 1);
    return fleet.members[0].motion;
}

static void elements_read_as_people_save_them(void **state)
{
    (void)state;
    static const char *const texts[] = {
        FIRST_LINE "\n" SECOND_LINE, "0 NAME\r\n" FIRST_LINE "  \r\n" SECOND_LINE "\r\n",
        "NAME\n\n  " FIRST_LINE "\n\n  " SECOND_LINE "\n" FIRST_LINE "\n" SECOND_LINE};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        struct orbits orbits = read_sound(texts[i], 0);
        const struct motion motion = only_motion(&orbits, CONSTELLATION_GALILEO, TRIAL_EPOCH_S);
        /* At its node, whose longitude is its right ascension less the sidereal time of 18:44:38.
         */
        assert_near(place_under(motion.position).longitude_deg, 25 - 281.154 + 360, 0.02);
        assert_near(length_of(motion.position), 29594e3, 10e3);
        orbits_free(&orbits);
    }
    struct orbits orbits =
        read_sound(FIRST_LINE "\n" SECOND_LINE "\n" FIRST_LINE "\n2 90001  56.0", 1);
    orbits_free(&orbits);
}

static void each_wrong_text_has_its_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {" \n", "empty"},
        {"<!DOCTYPE html>", "web page"},
        {"OBJECT_NAME,EPOCH,MEAN_MOTION", "FORMAT=tle"},
        {"time,latitude", "neither"},
        {FIRST_LINE "\n2 90001  57.0000  25.0000 0002000   0.0000   0.0000  1.70475500    11",
         "checksum"},
        {FIRST_LINE "\n2 90001  56.0000  25.0000 0002000   0.0000   0.0000  2.00565500    16",
         "of Galileo"},
        {RINEX("3.04", "O") HEADER_END, "observations"},
        {RINEX("2.11", "N") HEADER_END, "RINEX 2.11"},
        {RINEX("3.04", "N") HEADER_END, "no orbits"},
        {RINEX("3.04", "N") HEADER_END "G01 2026 01 01 12 00 00\n", "of Galileo"},
        {RINEX("3.04", "N") HEADER_END "E01 2026 01 01 12 00 00\n     1.0", "damaged"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct orbits orbits = {0};
        struct error error = {""};
        assert_false(orbits_add_text(&orbits, cases[i][0], &(size_t){0}, &error));
        if (strstr(error.text, cases[i][1]) == NULL) {
            fail_msg("case %zu: %s", i, error.text);
        }
        orbits_free(&orbits);
    }
}

static void put_record(struct buffer *text, const char *name, const double (*lines)[4],
                       size_t count)
{
    buffer_printf(
        text, "%s 2026 01 01 12 00 00 0.000000000000D+00 0.000000000000D+00 0.000000000000D+00\n",
        name);
    for (size_t i = 0; i < count; i++) {
        buffer_printf(text, "    %19.12E%19.12E%19.12E%19.12E\n", lines[i][0], lines[i][1],
                      lines[i][2], lines[i][3]);
    }
}

/* A circle that crosses the equator northwards at its epoch. */
static void put_circle(struct buffer *text, const char *name, double axis_m, double longitude_deg)
{
    const double node_rad =
        remainder(longitude_deg * RAD_PER_DEG + EARTH_TURN_RAD_PER_S * WEEK_SECOND, 2 * M_PI);
    const double lines[7][4] = {
        {0}, {0, 0, 0, sqrt(axis_m)}, {WEEK_SECOND, 0, node_rad, 0}, {56 * RAD_PER_DEG, 120}};
    put_record(text, name, lines, 7);
}

static void each_system_of_rinex_has_its_own_clock(void **state)
{
    (void)state;
    struct buffer text = {0};
    buffer_puts(&text, RINEX("4.01", "N") HEADER_END
                "> ION E01 IFNV\n    2026 01 01 12 00 00\n> EPH E01 INAV\n");
    put_circle(&text, "E01", 29600e3, 30);
    buffer_puts(&text, "> EPH C20 CNV1\n");
    put_circle(&text, "C20", 27906e3, 0);
    buffer_puts(&text, "> EPH C21 D1\n");
    put_circle(&text, "C21", 27906e3, -100);
    put_circle(&text, "C38", 42164e3, 0);
    struct orbits orbits = read_sound(buffer_text(&text), 0);
    const struct motion galileo = only_motion(&orbits, CONSTELLATION_GALILEO, TRIAL_EPOCH_S - 18);
    const struct motion beidou = only_motion(&orbits, CONSTELLATION_BEIDOU, TRIAL_EPOCH_S - 4);
    assert_near(galileo.position.z, 0, 0.01);
    assert_near(place_under(galileo.position).longitude_deg, 30, 1e-4);
    assert_near(length_of(galileo.position), 29600e3 + 120, 0.01);
    assert_near(galileo.velocity.z, sqrt(EARTH_GRAVITY_M3_PER_S2 / 29600e3) * sin(56 * RAD_PER_DEG),
                0.05);
    assert_near(beidou.position.z, 0, 0.01);
    assert_near(place_under(beidou.position).longitude_deg, -100, 1e-6);
    orbits_free(&orbits);
    buffer_free(&text);
}

/* SGP4 is another theory of the same forces. It has the Sun and the Moon too. */
static void glonass_flies_as_its_elements_do_and_is_one_satellite_with_them(void **state)
{
    (void)state;
    struct orbits orbits = read_sound(
        FIRST_LINE "\n2 90001  64.8000  25.0000 0002000   0.0000   0.0000  2.13102000    19", 0);
    const struct motion start = only_motion(&orbits, CONSTELLATION_GLONASS, TRIAL_EPOCH_S);
    const struct motion by_elements =
        only_motion(&orbits, CONSTELLATION_GLONASS, TRIAL_EPOCH_S - 1800);
    const double lines[3][4] = {{start.position.x / 1e3, start.velocity.x / 1e3},
                                {start.position.y / 1e3, start.velocity.y / 1e3},
                                {start.position.z / 1e3, start.velocity.z / 1e3}};
    struct buffer text = {0};
    buffer_puts(&text, RINEX("3.04", "N") HEADER_END);
    put_record(&text, "R07", lines, 3);
    struct orbits broadcast = read_sound(buffer_text(&text), 0);
    assert_true(orbits_add(&orbits, &broadcast));
    struct fleet fleet;
    orbits_fleet(&orbits, CONSTELLATION_GLONASS, TRIAL_EPOCH_S - 1800, &fleet);
    assert_int_equal(fleet.count, 1);
    assert_string_equal(fleet.members[0].orbit->name, "R07");
    assert_near(distance_between(fleet.members[0].motion.position, by_elements.position), 0, 100);
    assert_near(distance_between(fleet.members[0].motion.velocity, by_elements.velocity), 0, 0.05);

    orbits_fleet(&orbits, CONSTELLATION_GLONASS, TRIAL_EPOCH_S + 86400, &fleet);
    assert_string_equal(fleet.members[0].orbit->name, "90001");
    orbits_free(&orbits);
    orbits_free(&broadcast);
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elements_read_as_people_save_them),
        cmocka_unit_test(each_wrong_text_has_its_cause),
        cmocka_unit_test(each_system_of_rinex_has_its_own_clock),
        cmocka_unit_test(glonass_flies_as_its_elements_do_and_is_one_satellite_with_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
