/* The watchdog and the back-off, with short limits and a radio that does as it is told. */
#include "apps/sources/radio/source.h"
#include "tests/unit.h"
#include "util/thread.h"
#include "util/utc.h"

#include <stdatomic.h>
#include <string.h>

#define NEVER_S 3600.0

struct fake {
    atomic_uint opens;
    atomic_uint cancels;
    atomic_bool plugged_in;
    unsigned cancels_needed; /* a stream sends one sample, then hangs until it has had these */
    bool hangs_in_open;
};

static bool open_fake(void *context, struct radio_info *info, struct error *error)
{
    struct fake *fake = context;
    (void)error;
    *info = (struct radio_info){.name = "fake", .sampling = {.rate_hz = 1, .format = SAMPLE_CU8}};
    while (fake->hangs_in_open) {
        sleep_for(1);
    }
    fake->opens++;
    return true;
}

static void stream(void *context, radio_callback *callback, void *source, struct error *error)
{
    struct fake *fake = context;
    fake->cancels = 0;
    callback(source, RADIO_NO_GAP, (const uint8_t[]){1, 2}, 2);
    while (fake->cancels < fake->cancels_needed) {
        sleep_for(0.005);
    }
    *error = (struct error){"ended"};
}

static void cancel(void *context)
{
    ((struct fake *)context)->cancels++;
}

static bool wait_for_fake(void *context, double seconds)
{
    sleep_for(seconds);
    return atomic_exchange(&((struct fake *)context)->plugged_in, false);
}

static void nothing(void *context)
{
    (void)context;
}

static struct source *create(struct fake *fake, struct source_limits limits)
{
    const struct radio radio = {fake, false,   open_fake,     stream, cancel,
                                NULL, nothing, wait_for_fake, nothing};
    struct error error;
    limits.ring_s = 10 * BLOCK_SAMPLES;
    return source_create(radio, &limits, &error);
}

static void await(struct source *source, enum source_event wanted, struct error *error)
{
    static struct block block;
    const double deadline_s = monotonic_now() + 90;
    while (source_read(source, &block, error) != wanted) {
        assert_true(monotonic_now() < deadline_s);
    }
}

static void a_cancel_is_repeated_until_it_takes(void **state)
{
    (void)state;
    struct fake fake = {.cancels_needed = 3};
    struct source *source = create(&fake, (struct source_limits){.ring_s = 0,
                                                                 .silence_s = 0.05,
                                                                 .cancel_s = NEVER_S,
                                                                 .open_s = NEVER_S,
                                                                 .first_back_off_s = 0.01,
                                                                 .last_back_off_s = 1});
    struct error error;
    await(source, SOURCE_SAMPLES, &error);
    await(source, SOURCE_SAMPLES, &error);
    assert_true(source_destroy(source));
    assert_true(fake.opens >= 2);
}

static void hot_plug_cuts_the_back_off_short(void **state)
{
    (void)state;
    struct fake fake = {.cancels_needed = 0};
    struct source *source = create(&fake, (struct source_limits){.ring_s = 0,
                                                                 .silence_s = NEVER_S,
                                                                 .cancel_s = NEVER_S,
                                                                 .open_s = NEVER_S,
                                                                 .first_back_off_s = NEVER_S,
                                                                 .last_back_off_s = NEVER_S});
    struct error error;
    for (int i = 0; i < 3; i++) {
        await(source, SOURCE_LOST, &error);
    }
    assert_int_equal(fake.opens, 1);
    fake.plugged_in = true;
    await(source, SOURCE_SAMPLES, &error);
    assert_true(source_destroy(source));
    assert_int_equal(fake.opens, 2);
}

static void a_driver_that_hangs_in_open_is_given_up(void **state)
{
    (void)state;
    static struct fake fake = {.hangs_in_open = true};
    struct source *source = create(&fake, (struct source_limits){.ring_s = 0,
                                                                 .silence_s = NEVER_S,
                                                                 .cancel_s = 0.05,
                                                                 .open_s = 0.05,
                                                                 .first_back_off_s = 1,
                                                                 .last_back_off_s = 1});
    struct error error;
    await(source, SOURCE_FAILED, &error);
    assert_non_null(strstr(error.text, "stuck"));
    assert_false(source_destroy(source));
}

enum { FLOOD_BLOCKS = 50 };

static void flood(void *context, radio_callback *callback, void *source, struct error *error)
{
    static const uint8_t bytes[BLOCK_SAMPLES * 2];
    for (int i = 0; i < FLOOD_BLOCKS; i++) {
        callback(source, RADIO_NO_GAP, bytes, sizeof bytes);
    }
    stream(context, callback, source, error);
}

/* At this rate each block is hours ahead of real time, and the ring holds two. */
static void a_server_that_plays_a_recording_is_held_back_and_loses_nothing(void **state)
{
    (void)state;
    static struct block block;
    struct fake fake = {.cancels_needed = 1};
    const struct radio radio = {&fake, true,    open_fake,     flood,  cancel,
                                NULL,  nothing, wait_for_fake, nothing};
    const struct source_limits limits = {.ring_s = BLOCK_SAMPLES,
                                         .silence_s = NEVER_S,
                                         .cancel_s = NEVER_S,
                                         .open_s = NEVER_S,
                                         .first_back_off_s = 1,
                                         .last_back_off_s = 1};
    struct error error;
    struct source *source = source_create(radio, &limits, &error);
    for (size_t count = 0; count < FLOOD_BLOCKS * BLOCK_SAMPLES;) {
        sleep_for(0.001);
        if (source_read(source, &block, &error) == SOURCE_SAMPLES) {
            assert_int_equal(block.seam.dropped, 0);
            count += block.count;
        }
    }
    assert_true(source_destroy(source));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cancel_is_repeated_until_it_takes),
        cmocka_unit_test(hot_plug_cuts_the_back_off_short),
        cmocka_unit_test(a_server_that_plays_a_recording_is_held_back_and_loses_nothing),
        cmocka_unit_test(a_driver_that_hangs_in_open_is_given_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
