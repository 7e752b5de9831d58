/* Simulated links: blocks are taken on a crystal's time, and arrive late by a random delay. */
#include "apps/sources/sample_clock.h"
#include "apps/sources/source.h"
#include "synth/random.h"
#include "tests/unit.h"

#include <math.h>

#define THRESHOLD_S 0.02

struct link {
    double block_s;
    double ppm;
    double jitter_s;

    struct synth_random random;
    struct sample_clock clock;
    struct timeline timeline;
    double offset_s;
    double taken_s; /* the true time of that offset */
    double arrival_s;
    double lost_s;
};

static struct link start_link(double block_s, double ppm, double jitter_s)
{
    struct link link = {block_s, ppm, jitter_s, .clock = sample_clock_start(0, 0, THRESHOLD_S)};
    timeline_mark(&link.timeline, 0, 0);
    return link;
}

/* A backlog drains at one and a quarter times real time. */
static void run(struct link *link, double seconds)
{
    for (long i = lround(seconds / link->block_s); i > 0; i--) {
        link->taken_s += link->block_s / (1 + link->ppm * 1e-6);
        const double delay_s = link->jitter_s * pow(synth_random_uniform(&link->random, 0, 1), 4);
        link->arrival_s = fmax(link->taken_s + delay_s, link->arrival_s + link->block_s / 1.25);
        const struct clock_news news = sample_clock_observe(
            &link->clock, link->offset_s, link->offset_s + link->block_s, link->arrival_s);
        link->offset_s += link->block_s;
        link->lost_s += news.lost_s;
        if (news.changed) {
            timeline_mark(&link->timeline, news.from_offset_s,
                          sample_clock_time(&link->clock, news.from_offset_s));
        }
    }
}

/* Of the stamp that a burst gets when it is reported, `age_s` after its start. */
static double error_s(const struct link *link, double age_s)
{
    return fabs(timeline_time(&link->timeline, link->offset_s - age_s) - (link->taken_s - age_s));
}

static void three_weeks_of_drift_leave_the_time_right_and_count_no_loss(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        struct link link = start_link(1, 100 * sign, 0.01);
        for (int day = 0; day < 21; day++) {
            run(&link, 86400);
            assert_true(error_s(&link, 1) < 0.005);
        }
        assert_true(fabs(link.taken_s - link.offset_s) > 180);
        assert_true(link.lost_s == 0);
    }
}

static void jitter_far_over_the_threshold_is_no_loss(void **state)
{
    (void)state;
    struct link link = start_link(0.032, 60, 0.06);
    run(&link, 3600);
    assert_true(link.lost_s == 0 && error_s(&link, 1) < 0.01);
}

static void a_silent_loss_is_counted_and_a_burst_just_after_it_has_the_right_time(void **state)
{
    (void)state;
    static const double losses_s[] = {0.05, 0.4, 2.5};
    for (size_t i = 0; i < sizeof losses_s / sizeof losses_s[0]; i++) {
        struct link link = start_link(0.032, 30, 0.005);
        run(&link, 10);
        link.taken_s += losses_s[i];
        run(&link, 1);
        assert_true(error_s(&link, 0.9) < 0.005);
        run(&link, 10);
        assert_true(fabs(link.lost_s - losses_s[i]) < 0.005);
    }
}

static void a_steady_trickle_of_loss_adds_up(void **state)
{
    (void)state;
    struct link link = start_link(0.032, 0, 0.005);
    run(&link, 5);
    for (int i = 0; i < 200; i++) {
        link.taken_s += 0.005;
        run(&link, 0.5);
    }
    run(&link, 10);
    assert_true(fabs(link.lost_s - 1) < 0.06 && error_s(&link, 1) < THRESHOLD_S);
}

static void samples_that_were_only_held_up_keep_their_time(void **state)
{
    (void)state;
    struct link link = start_link(0.032, 0, 0.005);
    run(&link, 10);
    link.arrival_s += 2;
    for (int second = 0; second < 20; second++) {
        run(&link, 1);
        assert_true(error_s(&link, 0.5) < 0.01);
    }
    assert_true(link.lost_s == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_weeks_of_drift_leave_the_time_right_and_count_no_loss),
        cmocka_unit_test(jitter_far_over_the_threshold_is_no_loss),
        cmocka_unit_test(a_silent_loss_is_counted_and_a_burst_just_after_it_has_the_right_time),
        cmocka_unit_test(a_steady_trickle_of_loss_adds_up),
        cmocka_unit_test(samples_that_were_only_held_up_keep_their_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
