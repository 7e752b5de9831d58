/* Simulated boards, each with its own cost for each effort. */
#include "apps/sources/radio/streamer.h"
#include "apps/station/governor.h"
#include "tests/unit.h"

#include <math.h>

#define BLOCK_S 0.016

struct board {
    struct governor governor;
    double backlog_s;
    double worst_backlog_s;
    unsigned changes;
};

/* A load is the time taken for each second of signal. Each grade halves what normal takes over low.
 */
static void run(struct board *board, double seconds, double normal, double low, double fgb_only)
{
    const double loads[] = {[EFFORT_NORMAL] = normal,
                            [EFFORT_HALF] = low + (normal - low) / 2,
                            [EFFORT_QUARTER] = low + (normal - low) / 4,
                            [EFFORT_LOW] = low,
                            [EFFORT_FGB_ONLY] = fgb_only};
    for (long i = lround(seconds / BLOCK_S); i > 0; i--) {
        const double busy_s = BLOCK_S * loads[board->governor.effort];
        board->backlog_s = fmax(board->backlog_s + busy_s - BLOCK_S, 0);
        board->worst_backlog_s = fmax(board->worst_backlog_s, board->backlog_s);
        board->changes += governor_update(&board->governor, BLOCK_S, busy_s, board->backlog_s);
    }
}

static void a_slow_board_sheds_effort_before_the_ring_fills(void **state)
{
    (void)state;
    static const struct {
        double normal, low, fgb_only;
        enum effort enough;
        unsigned changes;
    } boards[] = {
        {0.95, 0.3, 0.2, EFFORT_NORMAL, 0},  {1.3, 0.3, 0.2, EFFORT_HALF, 1},
        {1.9, 0.3, 0.2, EFFORT_QUARTER, 2},  {2.4, 0.3, 0.2, EFFORT_QUARTER, 1},
        {10, 0.7, 0.5, EFFORT_LOW, 1},       {10, 2, 0.7, EFFORT_FGB_ONLY, 2},
        {1.9, 1.9, 0.7, EFFORT_FGB_ONLY, 4},
    };
    for (size_t i = 0; i < sizeof boards / sizeof boards[0]; i++) {
        struct board board = {.governor = governor_start(EFFORT_NORMAL)};
        run(&board, 30, boards[i].normal, boards[i].low, boards[i].fgb_only);
        assert_int_equal(board.governor.effort, boards[i].enough);
        assert_int_equal(board.changes, boards[i].changes);
        assert_true(board.worst_backlog_s < streamer_default_limits.ring_s);
    }
}

static void a_crowd_of_bursts_or_a_fast_source_changes_nothing(void **state)
{
    (void)state;
    struct board board = {.governor = governor_start(EFFORT_NORMAL)};
    for (int i = 0; i < 20; i++) {
        run(&board, 0.1, 12, 12, 12);
        run(&board, 10, 0.5, 0.2, 0.1);
    }
    board.backlog_s = 1000;
    run(&board, 60, 0.5, 0.2, 0.1);
    assert_int_equal(board.changes, 0);
}

static void effort_comes_back_but_only_to_what_the_user_chose(void **state)
{
    (void)state;
    for (enum effort most = EFFORT_NORMAL; most <= EFFORT_LOW; most++) {
        struct board board = {.governor = governor_start(most)};
        run(&board, 20, 3, 2, 0.5);
        assert_int_equal(board.governor.effort, EFFORT_FGB_ONLY);
        board.changes = 0;
        run(&board, 300, 0.3, 0.1, 0.05);
        assert_int_equal(board.changes, EFFORT_FGB_ONLY - most);
        assert_int_equal(board.governor.effort, most);
    }
}

static void a_board_that_is_always_too_slow_tries_about_once_an_hour(void **state)
{
    (void)state;
    struct board board = {.governor = governor_start(EFFORT_NORMAL)};
    run(&board, 2 * 3600, 1.05, 0.1, 0.05);
    board.changes = 0;
    run(&board, 4 * 3600, 1.05, 0.1, 0.05);
    assert_in_range(board.changes, 6, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_board_sheds_effort_before_the_ring_fills),
        cmocka_unit_test(a_crowd_of_bursts_or_a_fast_source_changes_nothing),
        cmocka_unit_test(effort_comes_back_but_only_to_what_the_user_chose),
        cmocka_unit_test(a_board_that_is_always_too_slow_tries_about_once_an_hour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
