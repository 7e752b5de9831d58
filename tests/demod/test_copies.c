/* One burst through several satellites. */
#include "tests/demod/expect.h"

#include <string.h>

/* Where each satellite puts its copy. */
static const struct {
    double delay_s;
    double shift_hz;
} paths[] = {{0.021, 1700}, {0, -3900}, {0.038, 4300}, {0.009, -1100}};
enum { PATHS = sizeof paths / sizeof paths[0] };

static struct reception *downlink(uint64_t seed, enum effort effort)
{
    struct reception *reception = reception_create(seed);
    reception->relayed = true;
    reception->modes = SEND_NORMAL;
    reception->effort = effort;
    reception->block = 250; /* so that a frame's delay is known to a millisecond */
    return reception;
}

/* Sends a new burst through the first `count` paths. Returns the first copy; the others follow. */
static struct synth_burst *relay(struct reception *reception, enum synth_kind kind, size_t count,
                                 double cn0_dbhz, double start_s)
{
    struct synth_burst *first = reception_add(reception, kind, cn0_dbhz, start_s);
    for (size_t i = 1; i < count; i++) {
        reception_repeat(reception, first, start_s);
    }
    for (size_t i = 0; i < count; i++) {
        first[i].start_s += paths[i].delay_s;
        first[i].frequency_hz += paths[i].shift_hz;
    }
    return first;
}

static struct score run(struct reception *reception)
{
    struct score score = {0};
    reception_run(reception);
    reception_score(reception, &score);
    assert_int_equal(score.wrong, 0);
    assert_true(reception->longest_delay_s < 0.7);
    return score;
}

/* Whether the copy was truly sent, with the frame's message. */
static bool was_sent(const struct reception *reception, const struct frame *frame,
                     const struct copy *copy)
{
    bool found = false;
    for (const struct synth_burst *burst = reception->sent;
         burst < reception->sent + reception->sent_count; burst++) {
        found |= memcmp(burst->message.bits + 1, frame->bits + 1, FGB_FIELD1_LAST) == 0 &&
                 fabs(frame->offset_s + copy->delay_s - burst->start_s) < 1e-3 &&
                 fabs(copy->frequency_hz - burst->frequency_hz) < 20;
    }
    return found;
}

static unsigned count_true_copies(const struct reception *reception)
{
    unsigned count = 0;
    for (const struct frame *frame = reception->frames;
         frame < reception->frames + reception->frame_count; frame++) {
        for (unsigned i = 0; i < frame->copy_count; i++, count++) {
            assert_true(was_sent(reception, frame, &frame->copies[i]));
        }
    }
    return count;
}

static void one_frame_lists_each_copy_strongest_first(void **state)
{
    (void)state;
    const enum synth_kind kinds[] = {SYNTH_FGB_LONG, SYNTH_SGB};
    for (size_t kind = 0; kind < 2; kind++) {
        struct reception *reception = downlink(1, kind == 0 ? EFFORT_FGB_ONLY : EFFORT_QUARTER);
        struct synth_burst *sent = relay(reception, kinds[kind], PATHS, 0, 0.2);
        for (size_t i = 0; i < PATHS; i++) {
            sent[i].cn0_dbhz = 43 - 2.5 * (double)i;
        }
        if (kinds[kind] == SYNTH_SGB) {
            sent[2].start_s = sent[0].start_s; /* two satellites can be equally far */
        }
        reception->duration_s = 1.5;
        assert_int_equal(run(reception).whole, 1);
        assert_int_equal(reception->frame_count, 1);
        const struct frame *frame = &reception->frames[0];
        assert_true(frame->relayed);
        assert_int_equal(frame->bursts, 1);
        assert_int_equal(frame->copy_count, PATHS);
        assert_near(frame->frequency_hz, sent[0].frequency_hz, 1);
        for (size_t i = 0; i < PATHS; i++) {
            assert_near(frame->offset_s + frame->copies[i].delay_s, sent[i].start_s, 1e-4);
            assert_near(frame->copies[i].frequency_hz, sent[i].frequency_hz, 1);
            assert_near(frame->copies[i].cn0_dbhz, sent[i].cn0_dbhz, 1.2);
        }
        free(reception);
    }
}

static void sidebands_and_images_are_not_copies(void **state)
{
    (void)state;
    struct reception *reception = downlink(2, EFFORT_FGB_ONLY);
    for (unsigned i = 0; i < 3; i++) {
        relay(reception, SYNTH_FGB_LONG, 1, 50 + 25 * i, 0.2 + 0.8 * i);
    }
    expect_every_burst(reception);
    assert_int_equal(count_true_copies(reception), 3);
    free(reception);
}

static void a_frame_from_the_ground_has_no_copies(void **state)
{
    (void)state;
    struct reception *reception = downlink(3, EFFORT_FGB_ONLY);
    reception->relayed = false;
    relay(reception, SYNTH_FGB_LONG, 2, 40, 0.2);
    assert_int_equal(run(reception).whole, 1);
    assert_false(reception->frames[0].relayed);
    assert_int_equal(reception->frames[0].copy_count, 0);
    free(reception);
}

static void weak_fgb_copies_are_combined(void **state)
{
    (void)state;
    enum { BURSTS = 8 };
    struct reception *reception = downlink(4, EFFORT_FGB_ONLY);
    for (unsigned i = 0; i < BURSTS; i++) {
        relay(reception, SYNTH_FGB_LONG, PATHS, 26.5, 0.2 + 0.7 * i);
    }
    assert_in_range(run(reception).whole, BURSTS - 1, BURSTS);
    assert_in_range(reception->frame_count, BURSTS - 1, BURSTS);
    assert_in_range(count_true_copies(reception), 3 * BURSTS, PATHS * BURSTS);
    for (size_t i = 0; i < reception->frame_count; i++) {
        assert_int_equal(reception->frames[i].bursts, 1);
    }
    free(reception);
}

/* Three in four of the weak ones are listed, and none that is another beacon's. */
static void a_weak_copy_is_listed_beside_a_strong_one(void **state)
{
    (void)state;
    enum { BURSTS = 4 };
    struct reception *reception = downlink(5, EFFORT_FGB_ONLY);
    for (unsigned i = 0; i < BURSTS; i++) {
        struct synth_burst *sent = relay(reception, SYNTH_FGB_LONG, 3, 27, 0.2 + 0.7 * i);
        sent[0].cn0_dbhz = 36;
        sent[2].message = synth_message_random(&reception->random, SYNTH_FGB_LONG, MODE_NORMAL);
    }
    run(reception);
    assert_in_range(count_true_copies(reception) - reception->frame_count, BURSTS - 1, BURSTS);
    free(reception);
}

/* The five bits that are left can never pass for a sync word, so only a guided look lists it. */
static void a_copy_that_lost_its_sync_word_is_timed_by_the_others(void **state)
{
    (void)state;
    enum { BURSTS = 12, LOST_BITS = FGB_SYNC_BITS - 5 };
    const double slot_s = 0.7;
    struct reception *reception = downlink(10, EFFORT_FGB_ONLY);
    for (unsigned i = 0; i < BURSTS; i++) {
        struct synth_burst *struck = relay(reception, SYNTH_FGB_LONG, PATHS, 27, 0.2 + slot_s * i);
        struck->cn0_dbhz = 29;
        struck->channel.dropout_at_s = FGB_CARRIER_S;
        struck->channel.dropout_s = LOST_BITS / FGB_BIT_RATE_HZ;
    }
    run(reception);
    count_true_copies(reception);
    unsigned listed = 0;
    for (size_t i = 0; i < reception->frame_count; i++) {
        const struct frame *frame = &reception->frames[i];
        const size_t slot = (size_t)(frame->offset_s / slot_s);
        const double struck_hz = reception->sent[PATHS * slot].frequency_hz;
        for (unsigned copy = 0; copy < frame->copy_count; copy++) {
            listed += fabs(frame->copies[copy].frequency_hz - struck_hz) < 20;
        }
    }
    assert_in_range(listed, 3, BURSTS);
    free(reception);
}

static void weak_sgb_copies_are_combined(void **state)
{
    (void)state;
    enum { BURSTS = 3 };
    struct reception *reception = downlink(6, EFFORT_NORMAL);
    for (unsigned i = 0; i < BURSTS; i++) {
        relay(reception, SYNTH_SGB, PATHS, 26, 0.1 + 1.1 * i);
    }
    assert_in_range(run(reception).whole, BURSTS - 1, BURSTS);
    assert_true(count_true_copies(reception) >= 2 * reception->frame_count);
    free(reception);
}

static void repeats_are_combined_although_doppler_moves_them(void **state)
{
    (void)state;
    enum { BEACONS = 4 };
    struct reception *reception = downlink(7, EFFORT_FGB_ONLY);
    for (unsigned i = 0; i < BEACONS; i++) {
        const struct synth_burst *first = relay(reception, SYNTH_FGB_SHORT, 1, 27, 0.1 + 0.6 * i);
        for (unsigned repeat = 1; repeat < 3; repeat++) {
            reception_repeat(reception, first, first->start_s + 2.4 * repeat)->frequency_hz +=
                paths[repeat].shift_hz;
        }
    }
    run(reception);
    unsigned combined = 0;
    for (size_t i = 0; i < reception->frame_count; i++) {
        combined += reception->frames[i].bursts > 1;
    }
    assert_true(combined >= BEACONS);
    count_true_copies(reception);
    free(reception);
}

/* Pairs of beacons from one batch send at once, with serial numbers one bit apart. */
static void a_crowd_of_weak_beacons_gives_no_wrong_frame_or_copy(void **state)
{
    (void)state;
    enum { BURSTS = 8, SERIAL_BIT = 52 };
    struct reception *reception = downlink(8, EFFORT_FGB_ONLY);
    for (unsigned i = 0; i < BURSTS; i++) {
        struct synth_burst *sent = relay(reception, SYNTH_FGB_LONG, PATHS, 26.5, 0.2 + 0.7 * i);
        for (size_t path = 2; path < PATHS; path++) {
            sent[path].message.bits[SERIAL_BIT + i] ^= 1U;
            synth_message_seal(&sent[path].message);
        }
    }
    const struct score score = run(reception);
    assert_true(score.whole + score.partial >= BURSTS / 2);
    count_true_copies(reception);
    free(reception);
}

/* The copies of the stronger beacons must not use up the turns of the weaker. */
static void every_sgb_of_a_crowd_is_heard(void **state)
{
    (void)state;
    enum { BEACONS = 4 };
    struct reception *reception = downlink(9, EFFORT_HALF);
    for (unsigned i = 0; i < BEACONS; i++) {
        relay(reception, SYNTH_SGB, PATHS, 39 - 1.5 * i, 0.27 + 0.07 * i);
    }
    assert_int_equal(run(reception).whole, BEACONS);
    assert_int_equal(reception->frame_count, BEACONS);
    assert_int_equal(count_true_copies(reception), BEACONS * PATHS);
    free(reception);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_frame_lists_each_copy_strongest_first),
        cmocka_unit_test(sidebands_and_images_are_not_copies),
        cmocka_unit_test(a_frame_from_the_ground_has_no_copies),
        cmocka_unit_test(weak_fgb_copies_are_combined),
        cmocka_unit_test(a_weak_copy_is_listed_beside_a_strong_one),
        cmocka_unit_test(a_copy_that_lost_its_sync_word_is_timed_by_the_others),
        cmocka_unit_test(weak_sgb_copies_are_combined),
        cmocka_unit_test(repeats_are_combined_although_doppler_moves_them),
        cmocka_unit_test(a_crowd_of_weak_beacons_gives_no_wrong_frame_or_copy),
        cmocka_unit_test(every_sgb_of_a_crowd_is_heard),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
