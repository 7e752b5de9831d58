/* The watchdog and the back-off, with short limits and a radio that does as it is told. */
#include "apps/sources/radio/streamer.h"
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

static void stream(void *context, radio_callback *callback, void *streamer, struct error *error)
{
    struct fake *fake = context;
    fake->cancels = 0;
    callback(streamer, RADIO_NO_GAP, (const uint8_t[]){1, 2}, 2);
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

static struct streamer *create(struct fake *fake, struct streamer_limits limits)
{
    const struct radio radio = {fake, false,   open_fake,     stream, cancel,
                                NULL, nothing, wait_for_fake, nothing};
    struct error error;
    limits.ring_s = 10 * BLOCK_SAMPLES;
    return streamer_create(radio, &limits, &error);
}

static void await(struct streamer *streamer, enum streamer_event wanted, struct error *error)
{
    static struct block block;
    const double deadline_s = monotonic_now() + 90;
    while (streamer_read(streamer, &block, error) != wanted) {
        assert_true(monotonic_now() < deadline_s);
    }
}

static void a_cancel_is_repeated_until_it_takes(void **state)
{
    (void)state;
    struct fake fake = {.cancels_needed = 3};
    struct streamer *streamer = create(&fake, (struct streamer_limits){.ring_s = 0,
                                                                       .silence_s = 0.05,
                                                                       .cancel_s = NEVER_S,
                                                                       .open_s = NEVER_S,
                                                                       .first_back_off_s = 0.01,
                                                                       .last_back_off_s = 1});
    struct error error;
    await(streamer, STREAMER_SAMPLES, &error);
    await(streamer, STREAMER_SAMPLES, &error);
    assert_true(streamer_destroy(streamer));
    assert_true(fake.opens >= 2);
}

static void hot_plug_cuts_the_back_off_short(void **state)
{
    (void)state;
    struct fake fake = {.cancels_needed = 0};
    struct streamer *streamer = create(&fake, (struct streamer_limits){.ring_s = 0,
                                                                       .silence_s = NEVER_S,
                                                                       .cancel_s = NEVER_S,
                                                                       .open_s = NEVER_S,
                                                                       .first_back_off_s = NEVER_S,
                                                                       .last_back_off_s = NEVER_S});
    struct error error;
    for (int i = 0; i < 3; i++) {
        await(streamer, STREAMER_LOST, &error);
    }
    assert_int_equal(fake.opens, 1);
    fake.plugged_in = true;
    await(streamer, STREAMER_SAMPLES, &error);
    assert_true(streamer_destroy(streamer));
    assert_int_equal(fake.opens, 2);
}

static void a_driver_that_hangs_in_open_is_given_up(void **state)
{
    (void)state;
    static struct fake fake = {.hangs_in_open = true};
    struct streamer *streamer = create(&fake, (struct streamer_limits){.ring_s = 0,
                                                                       .silence_s = NEVER_S,
                                                                       .cancel_s = 0.05,
                                                                       .open_s = 0.05,
                                                                       .first_back_off_s = 1,
                                                                       .last_back_off_s = 1});
    struct error error;
    await(streamer, STREAMER_FAILED, &error);
    assert_non_null(strstr(error.text, "stuck"));
    assert_false(streamer_destroy(streamer));
}

enum { FLOOD_BLOCKS = 50 };

static void flood(void *context, radio_callback *callback, void *streamer, struct error *error)
{
    static const uint8_t bytes[BLOCK_SAMPLES * 2];
    for (int i = 0; i < FLOOD_BLOCKS; i++) {
        callback(streamer, RADIO_NO_GAP, bytes, sizeof bytes);
    }
    stream(context, callback, streamer, error);
}

/* At this rate each block is hours ahead of real time, and the ring holds two. */
static void a_server_that_plays_a_recording_is_held_back_and_loses_nothing(void **state)
{
    (void)state;
    static struct block block;
    struct fake fake = {.cancels_needed = 1};
    const struct radio radio = {&fake, true,    open_fake,     flood,  cancel,
                                NULL,  nothing, wait_for_fake, nothing};
    const struct streamer_limits limits = {.ring_s = BLOCK_SAMPLES,
                                           .silence_s = NEVER_S,
                                           .cancel_s = NEVER_S,
                                           .open_s = NEVER_S,
                                           .first_back_off_s = 1,
                                           .last_back_off_s = 1};
    struct error error;
    struct streamer *streamer = streamer_create(radio, &limits, &error);
    for (size_t count = 0; count < FLOOD_BLOCKS * BLOCK_SAMPLES;) {
        sleep_for(0.001);
        if (streamer_read(streamer, &block, &error) == STREAMER_SAMPLES) {
            assert_int_equal(block.seam.dropped, 0);
            count += block.count;
        }
    }
    assert_true(streamer_destroy(streamer));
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
