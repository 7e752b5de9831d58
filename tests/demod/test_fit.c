/* The test of the fit on made-up symbols, and what its doubts do to a frame. */
#include "demod/fgb/validate.h"
#include "demod/sgb/validate.h"
#include "dsp/arithmetic.h"
#include "synth/message.h"
#include "tests/unit.h"

#include <string.h>

enum { KNOWN = 64, COUNT = KNOWN + FGB_LONG_BITS, PIECES = 4, AT = KNOWN + 70 };

enum flaw { FLAW_NONE, FLAW_FADING, FLAW_STEP, FLAW_GAP, FLAW_OTHER_WAVEFORM, FLAW_STALE };

/* A plain carrier, 13 dB over the noise in each piece, with a flaw from symbol AT on. */
static struct fit_test test_carrier(enum flaw flaw)
{
    static struct symbols symbols = {.count = COUNT,
                                     .known = COUNT,
                                     .pieces_per_symbol = PIECES,
                                     .rails = 1,
                                     .paths = 1,
                                     .piece_s = 1 / 1600.0};
    struct synth_random random = {flaw};
    for (size_t i = 0; i < COUNT * PIECES; i++) {
        const size_t symbol = i / PIECES;
        const bool turned = (flaw == FLAW_STEP && symbol >= AT) ||
                            (flaw == FLAW_STALE && symbol >= AT && symbol < AT + 10) ||
                            (flaw == FLAW_OTHER_WAVEFORM && symbol >= AT && i % 8 < 2);
        float complex value = 4.5F * (turned ? phasor_of(0.3) : 1);
        value *= flaw == FLAW_FADING ? 1 + 0.8F * phasor_of((double)i / 90) : 1;
        value += (float)M_SQRT1_2 * complex_of((float)synth_random_gaussian(&random),
                                               (float)synth_random_gaussian(&random));
        const bool missing = flaw == FLAW_GAP && symbol >= AT && symbol < AT + 3;
        symbols.pieces[0][i] =
            missing ? (struct piece){0}
                    : (struct piece){.pilot = value, .energy = 1, .power = power_of(value)};
    }
    struct residual residual;
    residual_measure(&symbols, COUNT, &(struct chirp){0}, &(struct symbol_values){0}, &residual);
    residual.known = KNOWN;
    struct fit_test test;
    fit_test_execute(&residual, &test);
    return test;
}

static void noise_and_fading_fit(void **state)
{
    (void)state;
    for (enum flaw flaw = FLAW_NONE; flaw <= FLAW_FADING; flaw++) {
        const struct fit_test test = test_carrier(flaw);
        assert_false(test.doubts.is_poor);
        assert_int_equal(test.doubts.suspect_count, 0);
    }
}

static void a_step_or_a_gap_is_a_break_and_puts_what_follows_in_doubt(void **state)
{
    (void)state;
    for (enum flaw flaw = FLAW_STEP; flaw <= FLAW_GAP; flaw++) {
        const struct fit_test test = test_carrier(flaw);
        assert_near(test.breaks[AT - 1] + test.breaks[AT], 1, 0.05);
        assert_false(test.doubts.is_poor);
        assert_int_equal(test.doubts.suspect_count, 1);
        assert_in_range(test.doubts.suspects[0].first, AT - 1, AT);
        assert_true(test.doubts.suspects[0].last >= COUNT - 1);
    }
}

static void another_waveform_is_a_poor_fit_from_where_it_begins(void **state)
{
    (void)state;
    const struct fit_test test = test_carrier(FLAW_OTHER_WAVEFORM);
    assert_true(test.doubts.is_poor);
    assert_in_range(test.doubts.suspects[0].first, AT - 3, AT);
}

static void what_lies_between_two_breaks_is_suspect(void **state)
{
    (void)state;
    const struct fit_test test = test_carrier(FLAW_STALE);
    assert_in_range(test.doubts.suspects[0].first, AT - 1, AT);
    assert_in_range(test.doubts.suspects[0].last, AT + 9, AT + 10);
}

static void a_lone_misfit_is_a_break_unless_the_burst_is_full_of_clicks(void **state)
{
    (void)state;
    for (size_t clicks = 2; clicks <= 8; clicks += 6) {
        struct residual residual = {.count = COUNT, .known = KNOWN, .freedom = 8};
        for (size_t symbol = 0; symbol < COUNT; symbol++) {
            residual.of[symbol] = (struct symbol_residual){.present = true,
                                                           .had_click = symbol < clicks,
                                                           .left = symbol == AT ? 200 : 8,
                                                           .signal = 60};
        }
        struct fit_test test;
        fit_test_execute(&residual, &test);
        assert_near(test.breaks[AT], clicks == 2, 0.02);
    }
}

/* As they are heard when so many are lost before bit `at`, with all that shows of that. */
static struct opinions slipped(const struct synth_message *message, unsigned at, unsigned lost)
{
    struct opinions opinions = {.soft = {{.long_llr = 30}}, .odds = {1}};
    for (unsigned bit = 1; bit <= FGB_HEARD_BITS; bit++) {
        const unsigned sent = bit < at ? bit : bit + lost;
        if (sent <= FGB_LONG_BITS) {
            opinions.soft[OPINION_BEST].llr[bit] = message->bits[sent] != 0 ? 25 : -25;
        }
        opinions.fit.modulation_llr[bit] = sent <= FGB_LONG_BITS ? 4 : -4;
    }
    opinions.fit.breaks[at] = 1;
    return opinions;
}

static bool is_wrong(const struct fgb_reading *reading, const struct synth_message *message)
{
    return reading->verdict.accepted &&
           memcmp(reading->frame.bits, message->bits,
                  1 + (reading->frame.complete ? FGB_LONG_BITS : FGB_FIELD1_LAST)) != 0;
}

/* The codes are cyclic, so a slip where a field begins often leaves a codeword. */
static void a_slip_is_found_and_never_read_as_another_message(void **state)
{
    (void)state;
    enum { TRIALS = 200 };
    struct synth_random random = {1};
    unsigned wrong_untested = 0;
    unsigned found = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        const struct synth_message message =
            synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
        const unsigned lost = 1 + trial % 3;
        struct opinions opinions =
            slipped(&message, trial % 2 == 0 ? FGB_FIELD1_FIRST : 111 + trial % 23, lost);
        struct fgb_reading reading;
        reading.verdict = fgb_validate(&opinions, 1e-3, &reading.frame);
        assert_false(is_wrong(&reading, &message));
        found += fgb_find_slip(&opinions, &reading).account.lost == (int)lost;

        /* A beacon's last edge and its ramp can pass for sure bits. */
        opinions.fit = (struct burst_fit){0};
        for (unsigned bit = FGB_LONG_BITS + 1 - lost; bit <= FGB_LONG_BITS; bit++) {
            opinions.soft[OPINION_BEST].llr[bit] = 10;
        }
        reading.verdict = fgb_validate(&opinions, 1e-3, &reading.frame);
        wrong_untested += is_wrong(&reading, &message);
    }
    assert_true(wrong_untested > 0);
    assert_true(found > 0.95 * TRIALS);
}

static void a_slip_that_leaves_no_trace_shows_in_an_early_end(void **state)
{
    (void)state;
    enum { TRIALS = 80 };
    struct synth_random random = {5};
    unsigned wrong_in_fading = 0;
    unsigned found = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        const struct synth_message message =
            synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
        const unsigned at = trial % 2 == 0 ? FGB_FIELD2_FIRST : 30 + trial % 60;
        const unsigned lost = trial % 4 == 1 ? 7 : 1;
        struct opinions opinions = slipped(&message, at, lost);
        opinions.fit.breaks[at] = 0;
        struct fgb_reading reading;
        reading.verdict = fgb_validate(&opinions, 1e-2, &reading.frame);
        assert_false(is_wrong(&reading, &message));
        found +=
            at < FGB_FIELD2_FIRST && fgb_find_slip(&opinions, &reading).account.lost == (int)lost;

        opinions.fit.fades = true;
        reading.verdict = fgb_validate(&opinions, 1e-2, &reading.frame);
        wrong_in_fading += is_wrong(&reading, &message);
    }
    assert_true(wrong_in_fading > 0); /* so it was the end that told */
    assert_true(found > 0.45 * TRIALS);
}

static void with_no_carrier_wrong_data_in_the_second_field_may_be_a_slip(void **state)
{
    (void)state;
    enum { TRIALS = 20 };
    struct synth_random random = {6};
    unsigned whole[2] = {0};
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        const struct synth_message message =
            synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
        struct opinions opinions = slipped(&message, 1, 0);
        opinions.soft[OPINION_BEST].llr[125] *= -1;
        for (unsigned is_audio = 0; is_audio <= 1; is_audio++) {
            opinions.fit.has_no_carrier = is_audio;
            struct frame frame;
            assert_true(fgb_validate(&opinions, 1e-3, &frame).accepted);
            whole[is_audio] += frame.complete;
        }
    }
    assert_true(whole[0] > TRIALS / 2);
    assert_int_equal(whole[1], 0);
}

static void a_sum_has_the_break_of_a_burst_that_outweighs_the_rest(void **state)
{
    (void)state;
    struct synth_random random = {7};
    const struct synth_message message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
    const struct opinions broken = slipped(&message, 110, 1);
    struct opinions intact = slipped(&message, 1, 0);
    const struct opinions *const bursts[] = {&intact, &broken, &intact};
    assert_near(opinions_sum(bursts, 3).fit.breaks[110], 0, 0.01);
    for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
        intact.soft[OPINION_BEST].llr[bit] /= 5;
    }
    assert_near(opinions_sum(bursts, 3).fit.breaks[110], 1, 0.01);
}

static void a_poor_fit_raises_the_risk_then_costs_a_field_then_the_frame(void **state)
{
    (void)state;
    struct synth_random random = {2};
    const struct synth_message message = synth_message_random(&random, SYNTH_FGB_LONG, MODE_NORMAL);
    struct opinions opinions = slipped(&message, 1, 0);
    struct frame good;
    assert_true(fgb_validate(&opinions, 1e-3, &good).accepted && good.fit == FIT_GOOD);

    struct frame frame;
    opinions.fit.doubts = (struct fit_doubts){
        .is_poor = true, .suspect_count = 1, .suspects = {{1, 110, FGB_LONG_BITS}}};
    assert_true(fgb_validate(&opinions, 1e-3, &frame).accepted && frame.complete);
    assert_true(frame.fit == FIT_POOR && frame.error_probability > 100 * good.error_probability);

    memset(opinions.soft[OPINION_BEST].llr + 120, 0, 6 * sizeof(float));
    assert_true(fgb_validate(&opinions, 1e-3, &frame).accepted && !frame.complete);
    assert_true(fgb_validate(&opinions, 0.1, &frame).accepted && !frame.complete);

    opinions.fit.doubts.suspects[0].first = 40;
    memset(opinions.soft[OPINION_BEST].llr + 118, 0, 12 * sizeof(float));
    memset(opinions.soft[OPINION_BEST].llr + 60, 0, 16 * sizeof(float));
    const struct fgb_verdict verdict = fgb_validate(&opinions, 1e-3, &frame);
    assert_false(verdict.accepted);
    assert_int_equal(verdict.rejection, REJECTION_POOR_FIT);
    opinions.fit.doubts = (struct fit_doubts){0};
    assert_true(fgb_validate(&opinions, 1e-3, &frame).accepted);
}

static void a_break_near_bits_that_have_no_code_leaves_them_unsure(void **state)
{
    (void)state;
    struct synth_random random = {3};
    const struct synth_message message =
        synth_message_random(&random, SYNTH_FGB_SHORT, MODE_NORMAL);
    for (unsigned at = 50; at <= 108; at += 58) {
        struct opinions opinions = slipped(&message, at, 0);
        opinions.soft[OPINION_BEST].long_llr = -30;
        struct frame frame;
        assert_true(fgb_validate(&opinions, 1e-3, &frame).accepted);
        assert_int_equal(frame.unprotected_bits_unsure, at > FGB_FIELD1_LAST);
    }
}

static void an_sgb_with_little_parity_to_spare_needs_a_good_fit(void **state)
{
    (void)state;
    struct synth_random random = {4};
    const struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
    struct opinions opinions = {.odds = {1}};
    for (unsigned bit = 1; bit <= SGB_BITS - 44; bit++) {
        opinions.soft[OPINION_BEST].llr[bit] = message.bits[bit] != 0 ? 25 : -25;
    }
    struct frame frame;
    assert_true(sgb_validate(&opinions, &frame).accepted && frame.fit == FIT_GOOD);
    opinions.fit.doubts =
        (struct fit_doubts){.suspect_count = 1, .suspects = {{1, 60, SGB_SYMBOLS}}};
    assert_false(sgb_validate(&opinions, &frame).accepted);
    assert_int_equal(frame.fit, FIT_POOR);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_and_fading_fit),
        cmocka_unit_test(a_step_or_a_gap_is_a_break_and_puts_what_follows_in_doubt),
        cmocka_unit_test(another_waveform_is_a_poor_fit_from_where_it_begins),
        cmocka_unit_test(what_lies_between_two_breaks_is_suspect),
        cmocka_unit_test(a_lone_misfit_is_a_break_unless_the_burst_is_full_of_clicks),
        cmocka_unit_test(a_slip_is_found_and_never_read_as_another_message),
        cmocka_unit_test(a_slip_that_leaves_no_trace_shows_in_an_early_end),
        cmocka_unit_test(with_no_carrier_wrong_data_in_the_second_field_may_be_a_slip),
        cmocka_unit_test(a_sum_has_the_break_of_a_burst_that_outweighs_the_rest),
        cmocka_unit_test(a_poor_fit_raises_the_risk_then_costs_a_field_then_the_frame),
        cmocka_unit_test(a_break_near_bits_that_have_no_code_leaves_them_unsure),
        cmocka_unit_test(an_sgb_with_little_parity_to_spare_needs_a_good_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
