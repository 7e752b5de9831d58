/* The ring, the quantile, the pool and the FFT's stored plans. */
#include "dsp/fft.h"
#include "dsp/fft_wisdom.h"
#include "dsp/pool.h"
#include "dsp/quantile.h"
#include "dsp/ranking.h"
#include "dsp/ring.h"
#include "synth/random.h"
#include "tests/unit.h"

#include <stdlib.h>

static struct arena arena;

static void the_ring_holds_the_latest_samples_and_reads_zero_elsewhere(void **state)
{
    (void)state;
    struct ring *ring = ring_create(&arena, 8);
    const float complex counting[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    ring_append(ring, counting, 5);
    ring_append(ring, counting + 5, 6);
    ring_replace(ring, 10, 3, counting);
    ring_replace(ring, 1, 3, counting);
    float complex samples[15];
    ring_read(ring, -2, 15, samples);
    const float complex expected[15] = {0, 0, 0, 0, 0, 3, 5, 6, 7, 8, 9, 10, 1, 0, 0};
    assert_memory_equal(samples, expected, sizeof samples);
    arena_release(&arena);
}

static void a_quantile_has_its_share_below_it(void **state)
{
    (void)state;
    struct synth_random random = {1};
    for (unsigned trial = 0; trial < 200; trial++) {
        float values[41];
        for (size_t i = 0; i < 41; i++) {
            values[i] = (float)synth_random_integer(&random, 0, trial % 50);
        }
        const unsigned rank = trial % 41;
        const float found = quantile(values, 41, rank / 40.0);
        unsigned below = 0;
        unsigned equal = 0;
        for (size_t i = 0; i < 41; i++) {
            below += values[i] < found;
            equal += values[i] == found;
        }
        assert_true(below <= rank && rank < below + equal);
    }
}

static void count_turn(void *context, size_t index)
{
    ((unsigned *)context)[index]++;
}

static void the_pool_runs_each_job_once(void **state)
{
    (void)state;
    struct pool *pool = pool_create(&arena, 4);
    unsigned turns[20] = {0};
    for (size_t count = 0; count <= 20; count++) {
        pool_start(pool, count, count_turn, turns);
        pool_finish(pool);
    }
    arena_release(&arena);
    for (unsigned i = 0; i < 20; i++) {
        assert_int_equal(turns[i], 20 - i);
    }
}

static bool is_measured_once(size_t size)
{
    fft_destroy(fft_create(size, FFT_FORWARD, FFT_MEASURE));
    char *text = fft_wisdom_export();
    assert_non_null(text);
    assert_false(fft_wisdom_import("(not wisdom"));
    assert_true(fft_wisdom_import(text));
    fft_destroy(fft_create(size, FFT_FORWARD, FFT_MEASURE));
    char *again = fft_wisdom_export();
    const bool once = again == NULL;
    free(text);
    free(again);
    return once;
}

/* On a busy machine the planner can run out of time, and rightly measures that size again. */
static void a_plan_is_measured_once(void **state)
{
    (void)state;
    size_t size = 2;
    while (!is_measured_once(size)) {
        assert_true(++size <= 16);
    }
}

static void a_ranking_keeps_the_best_with_equals_in_order(void **state)
{
    (void)state;
    static const int offered[] = {20, 50, 21, 10, 51, 22, 5, 30};
    static const int kept[] = {50, 51, 30, 20, -1};
    struct item {
        double tens;
        int value;
    } items[5] = {[4].value = -1};
    size_t count = 0;
    for (size_t i = 0; i < sizeof offered / sizeof *offered; i++) {
        const struct item item = {.tens = floor(offered[i] / 10.0), .value = offered[i]};
        count = ranking_insert(items, count, 4, &item, sizeof item);
        assert_int_equal(count, i < 4 ? i + 1 : 4);
    }
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++) {
        assert_int_equal(items[i].value, kept[i]);
    }
}

static void note_release(void *turn)
{
    static unsigned released;
    *(unsigned *)turn = ++released;
}

static void an_arena_jumps_back_from_a_failure_and_releases_the_latest_first(void **state)
{
    (void)state;
    static unsigned turns[2];
    if (setjmp(arena.out_of_memory) == 0) {
        assert_ptr_equal(arena_adopt(&arena, &turns[0], note_release), &turns[0]);
        arena_adopt(&arena, &turns[1], note_release);
        arena_adopt(&arena, NULL, note_release);
        assert_false("it returned");
    }
    arena_release(&arena);
    assert_true(turns[1] == 1 && turns[0] == 2);
}

static void a_comparison_with_an_unknown_fails(void **state)
{
    (void)state;
    assert_true(is_near(1.05, 1, 0.1));
    assert_false(is_near(NAN, 1, 0.1) || is_near(1, NAN, 0.1) || is_near(1.2, 1, 0.1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ring_holds_the_latest_samples_and_reads_zero_elsewhere),
        cmocka_unit_test(a_quantile_has_its_share_below_it),
        cmocka_unit_test(a_ranking_keeps_the_best_with_equals_in_order),
        cmocka_unit_test(a_comparison_with_an_unknown_fails),
        cmocka_unit_test(the_pool_runs_each_job_once),
        cmocka_unit_test(a_plan_is_measured_once),
        cmocka_unit_test(an_arena_jumps_back_from_a_failure_and_releases_the_latest_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
