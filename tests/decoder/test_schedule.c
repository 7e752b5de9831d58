#include "decoder/schedule.h"
#include "tests/unit.h"

#include <math.h>

static struct message beacon(enum generation generation, enum beacon_type type)
{
    return (struct message){.generation = generation, .beacon_type = type, .elapsed_h = ABSENT};
}

struct run {
    int gaps;
    double period_s;
    double error_s; /* of each gap */
};

/* Hears every burst from the first. Only that one may leave the next in doubt. */
static void follow(struct message message, const struct run *runs, size_t count)
{
    double age_s = 0;
    double gap_s = NAN;
    for (const struct run *run = runs; run < runs + count; run++) {
        for (int i = 0; i < run->gaps; i++) {
            if (age_s > 0) {
                assert_near(schedule_next(&message, age_s, gap_s).period_s, run->period_s, 0);
            }
            gap_s = run->period_s + run->error_s;
            age_s += gap_s;
        }
    }
}

static void each_type_goes_through_its_stages(void **state)
{
    (void)state;
    follow(beacon(GENERATION_FGB, BEACON_EPIRB), (struct run[]){{200, 50, 2.5}}, 1);
    follow(beacon(GENERATION_FGB, BEACON_ELT_DT),
           (struct run[]){{23, 5, -0.2}, {18, 10, -0.2}, {200, 28.5, -1.5}}, 3);
    follow(beacon(GENERATION_SGB, BEACON_ELT_DT),
           (struct run[]){{23, 5, 0}, {18, 10, 0}, {200, 28.5, 1.5}}, 3);
    struct message plb = beacon(GENERATION_SGB, BEACON_PLB);
    follow(plb, (struct run[]){{5, 5, -0.2}, {59, 30, 0}, {50, 120, 5}}, 3);
    plb.rls.two_way_acknowledged = ANSWER_NO;
    follow(plb, (struct run[]){{5, 5, 0}, {119, 30, 0}, {50, 120, -5}}, 3);
}

static void a_beacon_that_is_found_late_is_placed_by_its_message_or_its_gap(void **state)
{
    (void)state;
    struct message plb = beacon(GENERATION_SGB, BEACON_PLB);
    assert_true(isnan(schedule_next(&plb, 0, NAN).period_s));
    assert_near(schedule_next(&plb, 33, 33).period_s, 30, 0);
    assert_near(schedule_next(&plb, 64, 64).period_s, 30, 0);
    assert_near(schedule_next(&plb, 117, 117).period_s, 120, 0);
    plb.elapsed_h = 1;
    assert_near(schedule_next(&plb, 0, NAN).period_s, 120, 0);
    assert_near(schedule_next(&plb, 0, NAN).tolerance_s, 5, 0);

    const struct message elt = beacon(GENERATION_FGB, BEACON_ELT_DT);
    assert_near(schedule_next(&elt, 28, 28).period_s, 28.5, 0);
    assert_near(schedule_next(&elt, 900, 5).period_s, 5, 0);   /* it has crashed */
    assert_near(schedule_next(&elt, 900, 48).period_s, 50, 0); /* and is an automatic ELT too */
    assert_near(schedule_next(&elt, 3000, 123).period_s, 120, 0);
}

static void self_tests_and_cancellations_have_no_next_burst(void **state)
{
    (void)state;
    struct message message = beacon(GENERATION_FGB, BEACON_PLB);
    assert_near(schedule_next(&message, 0, NAN).period_s, 50, 0);
    message.category = CATEGORY_SELF_TEST;
    assert_true(isnan(schedule_next(&message, 50, 50).period_s));
    message.category = CATEGORY_TEST;
    message.cancellation = true;
    assert_true(isnan(schedule_next(&message, 50, 50).period_s));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_type_goes_through_its_stages),
        cmocka_unit_test(a_beacon_that_is_found_late_is_placed_by_its_message_or_its_gap),
        cmocka_unit_test(self_tests_and_cancellations_have_no_next_burst),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
