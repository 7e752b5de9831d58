/* What a made-up FGB's carrier says about a splice, and what that does to its frame. */
#include "demod/fgb/joints.h"
#include "dsp/arithmetic.h"
#include "synth/message.h"
#include "tests/unit.h"

enum { PIECES_PER_BIT = 4, CARRIER_BITS = 64, BIT_SAMPLES = 384 };

static const float no_breaks[FGB_LONG_BITS + 1];
static struct fgb_burst burst;

/* A strong burst whose carrier changes after a bit, with so many bits erased there by a cut. */
static void make_burst(int after_bit, int erased, double change_db, double change_hz)
{
    burst = (struct fgb_burst){.opinions = {.soft = {{.long_llr = 30}}, .odds = {1}},
                               .bit_s = 1 / 400.0,
                               .model.jumps_per_s = 1,
                               .cn0_dbhz = 45};
    struct channel_estimate *estimate = &burst.estimate;
    estimate->count = (size_t)PIECES_PER_BIT * (CARRIER_BITS + FGB_LONG_BITS);
    estimate->piece_s = burst.bit_s / PIECES_PER_BIT;
    estimate->start_s = -CARRIER_BITS * burst.bit_s;
    for (size_t i = 0; i < estimate->count; i++) {
        const double time_s = estimate->start_s + (double)i * estimate->piece_s;
        estimate->gains[0][i] =
            time_s < after_bit * burst.bit_s
                ? 1
                : (float)pow(10, change_db / 20) * phasor_of(change_hz * time_s);
    }
    struct synth_random random = {1};
    const struct synth_message message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
    for (int bit = 1; bit <= FGB_LONG_BITS; bit++) {
        const bool is_erased = bit > after_bit && bit <= after_bit + erased;
        burst.opinions.soft[OPINION_BEST].llr[bit] = is_erased ? 0 : message.bits[bit] ? 25 : -25;
    }
    burst.mend.cut_count = erased > 0;
    burst.mend.cuts[0] = (struct cut){.first = (int64_t)after_bit * BIT_SAMPLES,
                                      .end = (int64_t)(after_bit + erased) * BIT_SAMPLES};
}

static unsigned fields_read(const float *earlier_breaks)
{
    struct frame frame;
    fgb_weigh_splices(&burst, 0, earlier_breaks);
    return fgb_validate(&burst.opinions, 3e-4, &frame).accepted ? 1U + frame.complete : 0;
}

static void a_cut_near_a_joint_needs_the_same_carrier_on_both_sides(void **state)
{
    (void)state;
    static const struct {
        int after_bit;
        int erased;
        double change_db;
        double change_hz;
        unsigned fields;
    } cases[] = {
        {25, 2, 0, 0, 2},  {25, 2, 3, 0, 0},  {25, 2, 0, 6, 0}, {25, 8, 0, 0, 0},
        {104, 2, 0, 0, 2}, {104, 2, 3, 0, 1}, {60, 2, 3, 6, 2}, {60, 8, 0, 0, 2},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        make_burst(cases[i].after_bit, cases[i].erased, cases[i].change_db, cases[i].change_hz);
        assert_int_equal(fields_read(no_breaks), cases[i].fields);
    }
}

static void after_a_splice_the_second_field_does_not_vouch_for_the_first(void **state)
{
    (void)state;
    make_burst(55, 14, 0, 0);
    assert_int_equal(fields_read(no_breaks), 2);
    make_burst(55, 14, 6, 0);
    assert_int_equal(fields_read(no_breaks), 0);
}

static void a_slip_that_the_codes_chose_must_outweigh_a_splice_by_its_own_odds(void **state)
{
    (void)state;
    for (int change_db = 0; change_db <= 3; change_db += 3) {
        make_burst(66, 6, change_db, 0);
        assert_int_equal(fields_read(no_breaks), 2);
        make_burst(66, 6, change_db, 0);
        fgb_weigh_splices(&burst, -log(0.04), no_breaks);
        struct frame frame;
        assert_int_equal(fgb_validate(&burst.opinions, 3e-4, &frame).accepted, change_db == 0);
    }
}

static void a_break_that_only_an_earlier_reading_saw_still_shows_a_splice(void **state)
{
    (void)state;
    const float breaks[FGB_LONG_BITS + 1] = {[110] = 1};
    make_burst(110, 0, 6, 0);
    assert_int_equal(fields_read(breaks), 2);
    make_burst(110, 0, 0, 10);
    assert_int_equal(fields_read(no_breaks), 2);
    assert_int_equal(fields_read(breaks), 1);
}

static void a_sync_word_that_turns_over_gives_no_frame_in_the_other_mode(void **state)
{
    (void)state;
    for (unsigned first = FGB_FIRST_MODE_BIT - 1; first <= FGB_FIRST_MODE_BIT; first++) {
        make_burst(0, 0, 0, 0);
        for (unsigned bit = first; bit <= FGB_SYNC_BITS; bit++) {
            burst.opinions.soft[OPINION_BEST].llr[bit] /= -5;
        }
        assert_int_equal(fields_read(no_breaks), first == FGB_FIRST_MODE_BIT ? 2 : 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_near_a_joint_needs_the_same_carrier_on_both_sides),
        cmocka_unit_test(after_a_splice_the_second_field_does_not_vouch_for_the_first),
        cmocka_unit_test(a_slip_that_the_codes_chose_must_outweigh_a_splice_by_its_own_odds),
        cmocka_unit_test(a_break_that_only_an_earlier_reading_saw_still_shows_a_splice),
        cmocka_unit_test(a_sync_word_that_turns_over_gives_no_frame_in_the_other_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
