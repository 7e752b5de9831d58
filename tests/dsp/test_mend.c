/* Reading a stream through a mend, and measuring the gain that it undoes. */
#include "dsp/arithmetic.h"
#include "dsp/mend.h"
#include "synth/scene.h"
#include "tests/unit.h"

#include <string.h>

static struct arena arena;

enum { COUNT = 1024, LONG_COUNT = 1 << 16 };

/* Sample n is n + 1. */
static struct ring *ramp(void)
{
    struct ring *ring = ring_create(&arena, COUNT);
    for (unsigned n = 0; n < COUNT; n++) {
        ring_append(ring, &(float complex){(float)n + 1}, 1);
    }
    return ring;
}

/* What mend_add_cut() promises, done to the samples themselves. */
static void cut_plainly(float complex samples[2 * COUNT], struct cut cut)
{
    float complex before[2 * COUNT];
    memcpy(before, samples, sizeof before);
    for (int64_t n = cut.first; n < COUNT; n++) {
        samples[n] = n - cut.lost >= cut.end ? before[n - cut.lost] : 0;
    }
}

static void cuts_move_and_blank_what_they_say(void **state)
{
    (void)state;
    struct ring *ring = ramp();
    struct synth_random random = {1};
    for (unsigned trial = 0; trial < 500; trial++) {
        float complex expected[2 * COUNT];
        float complex read[COUNT / 2];
        ring_read(ring, 0, 2 * COUNT, expected);
        struct mend mend = {0};
        for (unsigned i = 0; i < MEND_MAX_CUTS; i++) {
            struct cut cut = {.first = synth_random_integer(&random, 0, 300)};
            cut.end = cut.first + synth_random_integer(&random, 0, 20);
            cut.lost = (int64_t)synth_random_integer(&random, 0, 40) - 20;
            assert_true(mend_add_cut(&mend, cut));
            cut_plainly(expected, cut);
        }
        const int64_t first = synth_random_integer(&random, 0, 200);
        mend_read(&mend, ring, first, COUNT / 2, read);
        assert_memory_equal(read, expected + first, sizeof read);
    }
    arena_release(&arena);
}

static void a_cut_too_many_is_refused_and_changes_nothing(void **state)
{
    (void)state;
    struct mend mend = {0};
    for (int64_t i = 0; i < MEND_MAX_CUTS; i++) {
        assert_true(mend_add_cut(&mend, (struct cut){100 * i, 100 * i + 1, 2}));
    }
    const struct mend full = mend;
    assert_false(mend_add_cut(&mend, (struct cut){50, 51, 2}));
    assert_memory_equal(&mend, &full, sizeof mend);
}

static void what_is_replaced_goes_back_where_it_came_from(void **state)
{
    (void)state;
    static struct gain_profile gains = {.hops = 2, .gains = {1, 0.25F}};
    struct mend mend = {.gains = &gains};
    assert_true(mend_add_cut(&mend, (struct cut){.first = 10, .end = 12, .lost = 5}));
    struct ring *ring = ramp();
    float complex samples[100];
    mend_read(&mend, ring, 0, 100, samples);
    assert_near(crealf(samples[55]), 4 * 51, 0);
    for (size_t n = 0; n < 100; n++) {
        samples[n] *= -1;
    }
    mend_replace(&mend, ring, 0, 100, samples);
    ring_read(ring, 0, 100, samples);
    for (int n = 0; n < 100; n++) {
        assert_near(crealf(samples[n]), n == 10 || n == 11 || n >= 95 ? n + 1 : -n - 1, 0);
    }
    assert_near(mend_source_power(&mend, 0, 2 * GAIN_PROFILE_HOP), (1 + 1.0 / 16) / 2, 1e-9);
    arena_release(&arena);
}

static const struct gain_profile *measure(struct gain_meter *meter, double change_db)
{
    const struct synth_mishap pumping = {SYNTH_GAIN, .length_s = 0.125, .every_s = 0.25,
                                         .change_db = change_db};
    static float complex samples[LONG_COUNT];
    struct synth_scene *scene = synth_scene_create(&(struct synth_scene_config){
        .rate_hz = LONG_COUNT, .format = SAMPLE_CF32, .seed = 1, .mishaps = {&pumping, 1}});
    /* A neighbour that keys on and off, 10 dB over all the noise, is no change of gain. */
    assert_true(synth_scene_add_carrier(
        scene,
        &(struct synth_carrier){
            .duration_s = 1, .frequency_hz = 9000, .cn0_dbhz = 58, .on_s = 0.07, .off_s = 0.07}));
    synth_scene_read(scene, samples, LONG_COUNT);
    synth_scene_destroy(scene);
    struct ring *ring = ring_create(&arena, LONG_COUNT);
    ring_append(ring, samples, LONG_COUNT);
    const struct gain_profile *profile = gain_meter_execute(meter, ring, 0, LONG_COUNT);
    return profile;
}

static void the_meter_follows_a_pumped_gain_and_not_a_keyed_carrier(void **state)
{
    (void)state;
    struct gain_meter *meter = gain_meter_create(&arena, -0.4, 0.4);
    assert_null(measure(meter, 0));
    const struct gain_profile *profile = measure(meter, -18);
    assert_non_null(profile);
    const int64_t half = LONG_COUNT / 8;
    for (int64_t n = 0; n < LONG_COUNT; n += GAIN_PROFILE_HOP) {
        if (n % half > GAIN_PROFILE_HOP && n % half < half - 2 * GAIN_PROFILE_HOP) {
            assert_near(2 * decibels(gain_profile_at(profile, n)), n / half % 2 == 0 ? -18 : 0,
                        3.5);
        }
    }
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cuts_move_and_blank_what_they_say),
        cmocka_unit_test(a_cut_too_many_is_refused_and_changes_nothing),
        cmocka_unit_test(what_is_replaced_goes_back_where_it_came_from),
        cmocka_unit_test(the_meter_follows_a_pumped_gain_and_not_a_keyed_carrier),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
