/* From soft bits to frames, and each way in which that could make up a beacon. */
#include "decoder/bits.h"
#include "demod/combiner.h"
#include "demod/fgb/validate.h"
#include "demod/plausibility.h"
#include "demod/sgb/validate.h"
#include "synth/message.h"
#include "tests/unit.h"

#include <stdlib.h>
#include <string.h>

/* Standard location, an EPIRB with a serial number, 5 minutes of arc from its coarse position. */
static struct synth_message located_beacon(unsigned serial, unsigned offset_seconds)
{
    struct synth_message message = {.generation = GENERATION_FGB};
    const unsigned fields[][3] = {
        {25, 26, 2},   {27, 36, 232}, {37, 40, 6},    {41, 50, 123}, {51, 64, serial},
        {66, 74, 200}, {76, 85, 16},  {107, 110, 13}, {114, 118, 5}, {119, 122, offset_seconds / 4},
        {123, 123, 1}, {124, 128, 5}, {129, 132, 3},
    };
    for (size_t i = 0; i < sizeof fields / sizeof fields[0]; i++) {
        bits_write(message.bits, fields[i][0], fields[i][1], fields[i][2]);
    }
    synth_message_seal(&message);
    return message;
}

static struct soft_bits soft_bits(const struct synth_message *message, float strength)
{
    const unsigned length = synth_message_length(message);
    struct soft_bits soft = {.long_llr = length == FGB_LONG_BITS ? 30 : -30};
    for (unsigned bit = 1; bit <= length; bit++) {
        soft.llr[bit] = message->bits[bit] != 0 ? strength : -strength;
    }
    return soft;
}

static struct fgb_verdict validate(const struct soft_bits *soft, struct frame *frame)
{
    const struct opinions only = {.soft = {*soft}, .odds = {1}};
    return fgb_validate(&only, ACCEPTED_ERROR_PROBABILITY, frame);
}

static struct sgb_verdict validate_sgb(const struct soft_bits *soft, struct frame *frame)
{
    return sgb_validate(&(struct opinions){.soft = {*soft}, .odds = {1}}, frame);
}

static void corrects_an_fgb_to_the_capacity_of_both_codes(void **state)
{
    (void)state;
    struct synth_random random = {1};
    const struct synth_message message = located_beacon(77, 20);
    for (unsigned trial = 0; trial < 5; trial++) {
        struct soft_bits soft = soft_bits(&message, 100);
        const unsigned ranges[][2] = {{25, 50}, {51, 80}, {81, 106}, {107, 125}, {126, 144}};
        for (size_t i = 0; i < 5; i++) {
            soft.llr[synth_random_integer(&random, ranges[i][0], ranges[i][1])] *= -1;
        }
        struct frame frame;
        assert_true(validate(&soft, &frame).accepted);
        assert_true(frame.complete);
        assert_int_equal(frame.corrected_bits, 5);
        assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
    }
}

static void corrects_an_sgb_to_capacity_and_no_further(void **state)
{
    (void)state;
    struct synth_random random = {2};
    const struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
    struct soft_bits soft = {0};
    for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
        soft.llr[bit] = (message.bits[bit] != 0) != (bit % 41 == 0) ? 100 : -100;
    }
    struct frame frame;
    assert_true(validate_sgb(&soft, &frame).accepted);
    assert_int_equal(frame.corrected_bits, 6);
    assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
    soft.llr[1] *= -1;
    assert_false(validate_sgb(&soft, &frame).accepted);
}

static void undoes_a_slip_of_an_sgb_where_one_may_have_happened(void **state)
{
    (void)state;
    enum { SLIP_BIT = 101 };
    struct synth_random random = {5};
    const struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
    struct soft_bits soft = {0};
    for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
        soft.llr[bit] = (message.bits[bit] != 0) != (bit >= SLIP_BIT) ? 12 : -12;
    }
    struct frame frame;
    assert_false(validate_sgb(&soft, &frame).accepted);
    soft.slips[soft.slip_count++] = (struct slip){.first_bit = 41, .odds = 0.5};
    soft.slips[soft.slip_count++] = (struct slip){.first_bit = SLIP_BIT, .odds = 0.01};
    assert_true(validate_sgb(&soft, &frame).accepted);
    assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
    assert_int_equal(frame.corrected_bits, 0);
}

/* Two slips with the bits between them flipped make the same codeword as none. */
static void an_sgb_is_no_rival_of_itself_across_a_drop_out(void **state)
{
    (void)state;
    enum { FIRST = 101, END = 113 };
    struct synth_random random = {6};
    const struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
    struct soft_bits soft = {.slips = {{FIRST, 0.9}, {END, 0.9}}, .slip_count = 2};
    for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
        soft.llr[bit] = bit >= FIRST && bit < END ? 0 : message.bits[bit] != 0 ? 12 : -12;
    }
    struct frame frame;
    assert_true(validate_sgb(&soft, &frame).accepted);
    assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
}

static void refuses_random_data_after_a_perfect_sync_word(void **state)
{
    (void)state;
    struct synth_random random = {3};
    struct synth_message message = located_beacon(1, 0);
    for (unsigned trial = 0; trial < 400; trial++) {
        struct soft_bits soft = soft_bits(&message, 40);
        for (unsigned bit = FGB_FIELD1_FIRST; bit <= FGB_LONG_BITS; bit++) {
            soft.llr[bit] = synth_random_integer(&random, 0, 1) != 0 ? 40 : -40;
        }
        struct frame frame;
        assert_false(validate(&soft, &frame).accepted);
    }
}

/* The error probabilities that frames claim rest on these two bounds. */
static void random_first_fields_are_as_implausible_as_assumed(void **state)
{
    (void)state;
    enum { TRIALS = 4000 };
    struct synth_random random = {6};
    double prior_sum = 0;
    unsigned faultless_long = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        struct synth_message message = {.generation = GENERATION_FGB};
        for (unsigned bit = FGB_FIELD1_FIRST; bit <= FGB_FIELD1_LAST; bit++) {
            message.bits[bit] = (uint8_t)synth_random_integer(&random, 0, 1);
        }
        synth_message_seal(&message);
        const double prior = message_prior(GENERATION_FGB, message.bits, false);
        prior_sum += prior;
        faultless_long += prior == 1 && message.bits[FGB_FORMAT_BIT] != 0;
    }
    assert_true(prior_sum / TRIALS <= FGB_RANDOM_PRIOR);
    assert_true(faultless_long > 0 && faultless_long <= FGB_FAULTLESS_SHARE * TRIALS);
}

static void an_unassigned_country_is_received_but_trusted_less(void **state)
{
    (void)state;
    enum { UNASSIGNED = 800 };
    struct synth_random random = {7};
    struct frame frame;
    for (enum synth_kind kind = SYNTH_FGB_SHORT; kind <= SYNTH_FGB_LONG; kind++) {
        struct synth_message message = synth_message_random(&random, kind, MODE_NORMAL);
        struct soft_bits soft = soft_bits(&message, 8);
        assert_true(validate(&soft, &frame).accepted);
        const double usual_error = frame.error_probability;

        bits_write(message.bits, 27, 36, UNASSIGNED);
        synth_message_seal(&message);
        soft = soft_bits(&message, 8);
        assert_true(validate(&soft, &frame).accepted && frame.complete);
        assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
        assert_true(frame.error_probability > usual_error);
    }

    struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
    bits_write(message.bits, 31, 40, UNASSIGNED);
    synth_message_seal(&message);
    struct soft_bits soft = {0};
    for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
        soft.llr[bit] = message.bits[bit] != 0 ? 8 : -8;
    }
    assert_true(validate_sgb(&soft, &frame).accepted);
    assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
}

static void refuses_all_zeros_and_silence(void **state)
{
    (void)state;
    struct synth_message message = {.generation = GENERATION_FGB};
    synth_message_seal(&message);
    struct soft_bits soft = soft_bits(&message, 40);
    struct frame frame;
    assert_false(validate(&soft, &frame).accepted);
    assert_int_equal(validate(&(struct soft_bits){0}, &frame).rejection, REJECTION_NO_SYNC);

    struct soft_bits sgb = {0};
    assert_false(validate_sgb(&sgb, &frame).accepted);
    for (unsigned bit = 1; bit <= SGB_BITS; bit++) {
        sgb.llr[bit] = -40;
    }
    assert_false(validate_sgb(&sgb, &frame).accepted);
}

static void refuses_a_frame_that_has_slipped(void **state)
{
    (void)state;
    struct synth_random random = {4};
    for (unsigned trial = 0; trial < 60; trial++) {
        const struct synth_message message =
            synth_message_random(&random, SYNTH_FGB_LONG, trial % 2);
        const struct soft_bits sent = soft_bits(&message, 40);
        const int slip = (int)(trial / 2 % 3 + 1) * (trial < 30 ? 1 : -1);
        struct soft_bits soft = {.long_llr = 30};
        for (int bit = 1; bit <= FGB_LONG_BITS; bit++) {
            soft.llr[bit] =
                bit + slip >= 1 && bit + slip <= FGB_LONG_BITS ? sent.llr[bit + slip] : 0;
        }
        struct frame frame;
        assert_false(validate(&soft, &frame).accepted);
    }
}

/* The sync word is seen `slip` bits early. Its last bits lay in a fade, and so leave that open. */
static struct soft_bits faded_sync(const struct synth_message *message, int slip)
{
    const struct soft_bits sent = soft_bits(message, 20);
    struct soft_bits soft = {.long_llr = sent.long_llr};
    for (int bit = 1; bit <= FGB_LONG_BITS; bit++) {
        const bool is_faded = bit >= 13 && bit <= FGB_SYNC_BITS;
        const bool is_held = bit + slip >= 1 && bit + slip <= FGB_LONG_BITS;
        /* What is left of the faded bits happens to fit the place that is tried. */
        soft.llr[bit] = is_faded ? sent.llr[bit] / 20 : is_held ? sent.llr[bit + slip] : 0;
    }
    return soft;
}

static void the_codes_place_a_frame_whose_sync_word_faded(void **state)
{
    (void)state;
    enum { TRIALS = 200 };
    struct synth_random random = {5};
    unsigned accepted = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        const struct synth_message message = synth_message_random(
            &random, trial % 4 < 2 ? SYNTH_FGB_LONG : SYNTH_FGB_SHORT, trial % 2);
        for (int slip = -3; slip <= 3; slip++) {
            const struct opinions opinions = {.soft = {faded_sync(&message, slip)}, .odds = {1}};
            struct frame frame;
            if (fgb_validate(&opinions, 1e-3, &frame).accepted) {
                assert_memory_equal(frame.bits, message.bits, FGB_FIELD2_FIRST);
                accepted += slip == 0;
            }
        }
    }
    assert_true(accepted > TRIALS / 2); /* some messages do pass in two places */
}

static void an_unsure_second_field_leaves_the_frame_incomplete(void **state)
{
    (void)state;
    const struct synth_message message = located_beacon(5, 8);
    struct soft_bits soft = soft_bits(&message, 20);
    memset(soft.llr + 115, 0, 16 * sizeof soft.llr[0]);
    struct frame frame;
    assert_true(validate(&soft, &frame).accepted);
    assert_false(frame.complete);
    assert_true(frame.error_probability < 1e-6);
    assert_memory_equal(frame.bits, message.bits, FGB_FIELD2_FIRST);
}

static struct fgb_verdict weigh_against(const struct synth_message *fitted,
                                        const struct synth_message *other, struct frame *frame)
{
    const struct opinions opinions = {
        .soft =
            {[OPINION_BEST] = soft_bits(fitted, 20), [OPINION_DIFFERENTIAL] = soft_bits(other, 8)},
        .odds = {[OPINION_BEST] = 1, [OPINION_DIFFERENTIAL] = 0.01},
    };
    return fgb_validate(&opinions, 1e-3, frame);
}

static void a_second_opinion_can_overrule_a_sure_fit(void **state)
{
    (void)state;
    const struct synth_message fitted = located_beacon(5, 8);
    struct frame frame;
    assert_true(weigh_against(&fitted, &fitted, &frame).accepted && frame.complete);

    struct synth_message other = located_beacon(6, 8);
    assert_false(weigh_against(&fitted, &other, &frame).accepted);

    other = located_beacon(5, 40);
    assert_true(weigh_against(&fitted, &other, &frame).accepted);
    assert_false(frame.complete);

    other = fitted;
    synth_message_set_mode(&other, MODE_SELF_TEST);
    assert_false(weigh_against(&fitted, &other, &frame).accepted);
}

static void unprotected_bits_are_read_only_when_they_are_sure(void **state)
{
    (void)state;
    /* A serial user EPIRB that reports sinking. */
    struct synth_message sent = {.generation = GENERATION_FGB};
    const unsigned fields[][3] = {{26, 26, 1}, {27, 36, 232},  {37, 39, 3},
                                  {40, 42, 2}, {44, 63, 1234}, {107, 112, 0x36}};
    for (size_t i = 0; i < sizeof fields / sizeof fields[0]; i++) {
        bits_write(sent.bits, fields[i][0], fields[i][1], fields[i][2]);
    }
    synth_message_seal(&sent);

    struct message message;
    struct soft_bits soft = soft_bits(&sent, 20);
    struct frame frame;
    assert_true(validate(&soft, &frame).accepted);
    frame_message(&frame, &message);
    assert_string_equal(message.emergency, "sinking");

    soft.llr[110] /= 4;
    assert_true(validate(&soft, &frame).accepted && frame.complete);
    frame_message(&frame, &message);
    assert_null(message.emergency);
    assert_int_equal(message.findings[message.finding_count - 1].code, FINDING_UNVERIFIED_BITS);
}

/* The caller frees it. */
static struct combiner *combiner_on_the_ground(void)
{
    static struct deduplicator empty;
    struct combiner *combiner = calloc(1, sizeof *combiner);
    combiner->deduplicator = &empty;
    return combiner;
}

static bool hear(struct combiner *combiner, const struct soft_bits *soft, double time_s,
                 double frequency_hz, struct frame *frame)
{
    const struct weak_burst burst = {
        .time_s = time_s,
        .reading = {.generation = GENERATION_FGB, .frequency_hz = frequency_hz},
        .opinions = {.soft = {*soft}, .odds = {1}}};
    return combiner_execute(combiner, &burst, false, frame);
}

/* However strong the earlier bursts, a burst that says little gets no identity from them. */
static void repeats_lend_no_identity(void **state)
{
    (void)state;
    const struct synth_message first = located_beacon(9, 8);
    const struct synth_message neighbour = located_beacon(10, 8);
    const struct soft_bits earlier = soft_bits(&first, 12);
    for (unsigned tenths = 1; tenths <= 25; tenths++) {
        struct combiner *repeats = combiner_on_the_ground();
        struct frame frame = {0};
        hear(repeats, &earlier, 0, 406.03e6, &frame);
        hear(repeats, &earlier, 50, 406.03e6, &frame);
        const struct soft_bits latest = soft_bits(&neighbour, (float)tenths / 10);
        assert_false(hear(repeats, &latest, 100, 406.03e6, &frame));
        free(repeats);
    }
}

static void repeats_combine_only_when_they_can_be_one_beacon(void **state)
{
    (void)state;
    const struct synth_message message = located_beacon(9, 8);
    const struct soft_bits soft = soft_bits(&message, 2);
    const struct {
        double gap_s;
        double shift_hz;
        bool combines;
    } cases[] = {{50, 20, true}, {0.1, 0, false}, {50, 400, false}, {3600, 0, false}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct combiner *repeats = combiner_on_the_ground();
        struct frame frame = {0};
        assert_false(validate(&soft, &frame).accepted);
        assert_false(hear(repeats, &soft, 10, 406.03e6, &frame));
        assert_int_equal(
            hear(repeats, &soft, 10 + cases[i].gap_s, 406.03e6 + cases[i].shift_hz, &frame),
            cases[i].combines);
        assert_int_equal(frame.bursts, cases[i].combines ? 2 : 1);
        free(repeats);
    }
}

static void a_changed_position_is_neither_blended_nor_stale(void **state)
{
    (void)state;
    struct combiner *repeats = combiner_on_the_ground();
    unsigned whole = 0;
    for (unsigned burst = 0; burst < 12; burst++) {
        const struct synth_message message = located_beacon(9, burst / 3 * 4);
        const struct soft_bits soft = soft_bits(&message, 1.9F);
        struct frame frame = {0};
        assert_int_equal(hear(repeats, &soft, 50.0 * burst, 406.03e6, &frame), burst > 0);
        assert_true(burst % 3 != 0 || !frame.complete);
        if (frame.complete) {
            assert_memory_equal(frame.bits, message.bits, BITS_SIZE);
            whole++;
        }
    }
    assert_int_equal(whole, 8);
    free(repeats);
}

static void the_oldest_repeat_makes_way(void **state)
{
    (void)state;
    const struct synth_message message = located_beacon(9, 8);
    const struct soft_bits soft = soft_bits(&message, 2);
    struct combiner *repeats = combiner_on_the_ground();
    struct frame frame = {0};
    for (unsigned i = 0; i <= COMBINER_CAPACITY; i++) {
        assert_false(hear(repeats, &soft, 0, 406e6 + 300 * i, &frame));
    }
    assert_true(hear(repeats, &soft, 50, 406e6 + 300, &frame));
    assert_false(hear(repeats, &soft, 50, 406e6, &frame));
    free(repeats);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(corrects_an_fgb_to_the_capacity_of_both_codes),
        cmocka_unit_test(corrects_an_sgb_to_capacity_and_no_further),
        cmocka_unit_test(undoes_a_slip_of_an_sgb_where_one_may_have_happened),
        cmocka_unit_test(an_sgb_is_no_rival_of_itself_across_a_drop_out),
        cmocka_unit_test(refuses_random_data_after_a_perfect_sync_word),
        cmocka_unit_test(random_first_fields_are_as_implausible_as_assumed),
        cmocka_unit_test(an_unassigned_country_is_received_but_trusted_less),
        cmocka_unit_test(refuses_all_zeros_and_silence),
        cmocka_unit_test(refuses_a_frame_that_has_slipped),
        cmocka_unit_test(the_codes_place_a_frame_whose_sync_word_faded),
        cmocka_unit_test(an_unsure_second_field_leaves_the_frame_incomplete),
        cmocka_unit_test(a_second_opinion_can_overrule_a_sure_fit),
        cmocka_unit_test(unprotected_bits_are_read_only_when_they_are_sure),
        cmocka_unit_test(repeats_lend_no_identity),
        cmocka_unit_test(repeats_combine_only_when_they_can_be_one_beacon),
        cmocka_unit_test(a_changed_position_is_neither_blended_nor_stale),
        cmocka_unit_test(the_oldest_repeat_makes_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
