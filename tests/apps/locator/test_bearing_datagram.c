#include "apps/locator/bearing_desk.h"
#include "tests/unit.h"

#include <string.h>

#define BEARING(members) "{\"type\":\"BEARING\"," members "}"

static const struct fix driving = {.state = FIX_FRESH, .place = {60, 10}, .course_deg = 350};

static struct taken_bearing parse(const char *text)
{
    struct taken_bearing taken;
    struct error error = {""};
    assert_true(bearing_datagram_parse(text, strlen(text), &driving, &taken, &error));
    return taken;
}

static void a_relative_bearing_is_from_the_course_and_a_krakens_is_mirrored(void **state)
{
    (void)state;
    struct taken_bearing taken =
        parse(BEARING("\"bearing_type\":\"relative\",\"bearing\":30,\"source\":\"yagi\""));
    assert_near(taken.bearing.line.bearing_deg, 20, 1e-9);
    assert_near(taken.bearing.line.from.latitude_deg, 60, 0);
    assert_false(taken.is_continuous);
    taken = parse(BEARING("\"bearing_type\":\"relative\",\"bearing\":30,\"source\":\"krakensdr_"
                          "doa\",\"confidence\":7"));
    assert_near(taken.bearing.line.bearing_deg, 320, 1e-9);
    assert_near(taken.confidence, 7, 0);
    assert_true(taken.is_continuous);
    taken = parse(
        BEARING("\"bearing_type\":\"absolute\",\"bearing\":30,\"latitude\":-1,\"longitude\":2"));
    assert_near(taken.bearing.line.bearing_deg, 30, 1e-9);
    assert_near(taken.bearing.line.from.latitude_deg, -1, 0);
}

static void each_unusable_message_has_its_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"type\":\"GPS\",\"latitude\":1}", ""},
        {"bearing 30", "not JSON"},
        {BEARING("\"bearing\":30"), "bearing_type"},
        {BEARING("\"bearing_type\":\"relative\",\"bearing\":30"), "under way"},
        {BEARING("\"bearing_type\":\"absolute\",\"bearing\":30,\"latitude\":0,\"longitude\":0"),
         "latitude"},
        {BEARING("\"bearing_type\":\"absolute\",\"bearing\":30,\"hex_id\":\"12\""), "hex_id"}};
    const struct fix parked = fix_at_place(driving.place);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct taken_bearing taken;
        struct error error = {""};
        assert_false(
            bearing_datagram_parse(cases[i][0], strlen(cases[i][0]), &parked, &taken, &error));
        assert_non_null(strstr(error.text, cases[i][1]));
        assert_int_equal(error.text[0] == '\0', cases[i][1][0] == '\0');
    }
}

static void hear(struct bearing_desk *desk, char name, double clock_s)
{
    const struct message message = {.hex_id = {name}};
    bearing_desk_add_burst(desk, &(struct record){.time.clock_s = clock_s,
                                                  .message = &message,
                                                  .frame = &(struct frame){.duration_s = 0.5}});
}

static void a_direction_finder_counts_only_while_one_beacon_sends(void **state)
{
    (void)state;
    static struct bearing_desk desk;
    static const double readings[][3] = {
        {9, 1, 99}, {10.6, 2, 5}, {11.1, 3, 8}, {13, 4, 99}, {30.7, 5, 9}};
    for (size_t i = 0; i < sizeof readings / sizeof *readings; i++) {
        bearing_desk_add_reading(&desk,
                                 &(struct taken_bearing){.bearing.line.bearing_deg = readings[i][1],
                                                         .confidence = readings[i][2]},
                                 readings[i][0]);
    }
    struct bearing bearing;
    hear(&desk, 'A', 10);
    hear(&desk, 'A', 10.1); /* at another station */
    assert_false(bearing_desk_next(&desk, 12, &bearing));
    assert_true(bearing_desk_next(&desk, 16, &bearing));
    assert_string_equal(bearing.hex_id, "A");
    assert_near(bearing.line.bearing_deg, 3, 0);
    hear(&desk, 'A', 20);
    hear(&desk, 'A', 30);
    hear(&desk, 'B', 30.4);
    assert_false(bearing_desk_next(&desk, 60, &bearing));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_relative_bearing_is_from_the_course_and_a_krakens_is_mirrored),
        cmocka_unit_test(each_unusable_message_has_its_cause),
        cmocka_unit_test(a_direction_finder_counts_only_while_one_beacon_sends)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
