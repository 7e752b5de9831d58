/* One point in each kind of channel and of fault of docs/performance.md. */
#include "tests/demod/curves.h"
#include "tests/unit.h"

enum { FGBS = 48, SGBS = 4 };

struct floor {
    const char *name;
    unsigned fgb_whole; /* at 42 dB-Hz, in a channel */
    unsigned sgb_whole; /* at 46 dB-Hz; 0 leaves the SGB out */
};

static void expect_at_least(struct score score, unsigned whole)
{
    assert_in_range(score.whole, whole, score.sent);
    assert_int_equal(score.wrong, 0);
    assert_int_equal(score.twice, 0);
}

static void holds_its_floor(void **state)
{
    const struct floor *floor = *state;
    struct point point = {
        .cn0_dbhz = 42, .count = FGBS, .seed = 1, .channel = channel_kind_named(floor->name)};
    assert_non_null(point.channel);
    expect_at_least(fgb_point(&point), floor->fgb_whole);
    point.cn0_dbhz = 46;
    point.count = floor->sgb_whole > 0 ? SGBS : 0;
    expect_at_least(sgb_point(&point, EFFORT_NORMAL), floor->sgb_whole);
}

static void faults_that_defeat_it_give_silence_and_no_wrong_frame(void **state)
{
    (void)state;
    for (unsigned level = 29; level <= 35; level += 3) {
        const struct point point = {.cn0_dbhz = level,
                                    .count = 2 * FGBS,
                                    .seed = level,
                                    .channel = channel_kind_named("any-two")};
        const struct score score = fgb_point(&point);
        expect_at_least(score, 1);
        assert_true(score.whole < score.sent);
    }
}

static void faults_of_the_radio_hold_their_floors_with_no_wrong_frame(void **state)
{
    (void)state;
    static const struct floor floors[] = {
        {"lost", 42, 4},    {"lost-bits", 35, 0}, {"lost-long", 30, 3}, {"lost-twice", 34, 0},
        {"doubled", 42, 0}, {"zeroed", 44, 0},    {"stale", 33, 3},     {"spliced", 0, 0},
        {"pumped", 46, 4},  {"crashes", 46, 0},   {"neighbour", 47, 0},
    };
    for (const struct floor *floor = floors; floor < floors + sizeof floors / sizeof *floors;
         floor++) {
        struct point point = {.cn0_dbhz = 38,
                              .range_db = 20,
                              .count = FGBS,
                              .seed = 1,
                              .fault = fault_kind_named(floor->name)};
        print_message("%s\n", floor->name);
        expect_at_least(fault_point(&point, GENERATION_FGB), floor->fgb_whole);
        point.count = floor->sgb_whole > 0 ? SGBS : 0;
        expect_at_least(fault_point(&point, GENERATION_SGB), floor->sgb_whole);
    }
}

int main(void)
{
    static struct floor floors[] = {
        {"walking", 40, 3},
        {"driving", 45, 4},
        {"flying", 47, 4},
        {"flying-blind", 44, 3},
        {"mountains", 44, 4},
        {"settling", 48, 4},
        {"wander", 48, 4},
        {"hum", 48, 4},
        {"step", 47, 3},
        {"dropout", 45, 4},
        {"out-of-tolerance", 48, 0},
        {"any-two", 41, 3},
    };
    enum { FLOORS = sizeof floors / sizeof floors[0] };
    struct CMUnitTest tests[FLOORS + 2] = {
        [FLOORS] = cmocka_unit_test(faults_that_defeat_it_give_silence_and_no_wrong_frame),
        cmocka_unit_test(faults_of_the_radio_hold_their_floors_with_no_wrong_frame),
    };
    for (size_t i = 0; i < FLOORS; i++) {
        tests[i] = (struct CMUnitTest){
            .name = floors[i].name, .test_func = holds_its_floor, .initial_state = &floors[i]};
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
