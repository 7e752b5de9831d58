/* One point in each kind of channel and of fault of docs/performance.md. */
#include "tests/demod/yield.h"
#include "tests/unit.h"

enum { FGBS = 48, SGBS = 4 };

struct floor {
    const char *name;
    unsigned fgb_whole; /* at 42 dB-Hz in a channel, and at 48 with a fault */
    unsigned sgb_whole; /* at 46 dB-Hz; 0 leaves the SGB out */
};

static void expect_floor(const char *option, const struct floor *floor, int fgb_dbhz)
{
    assert_true(whole_of("fgb --cn0 %d --trials %d %s %s", fgb_dbhz, FGBS, option, floor->name) >=
                floor->fgb_whole);
    if (floor->sgb_whole > 0) {
        assert_true(whole_of("sgb --cn0 46 --trials %d %s %s", SGBS, option, floor->name) >=
                    floor->sgb_whole);
    }
}

static void holds_its_floor(void **state)
{
    expect_floor("--channel", *state, 42);
}

static void faults_that_defeat_it_give_silence_and_no_wrong_frame(void **state)
{
    (void)state;
    assert_in_range(whole_of("fgb --cn0 29:35:3 --trials %d --channel any-two", 2 * FGBS), 3,
                    4 * FGBS);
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
        expect_floor("--fault", floor, 48);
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
        {"step", 44, 3},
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
