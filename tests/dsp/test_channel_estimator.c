/* Fitting a channel model to symbols, and the soft bits that follow from it. */
#include "dsp/arithmetic.h"
#include "dsp/channel_filter.h"
#include "dsp/channel_fit.h"
#include "dsp/channel_smoother.h"
#include "synth/channel.h"
#include "synth/random.h"
#include "tests/unit.h"

#include <stdlib.h>

static struct arena arena;

enum { COUNT = 300, KNOWN = 50, PIECES = 2, RATE_HZ = 400 };

struct link {
    double symbol_ratio; /* the data's mean energy in a symbol, over the noise */
    bool has_pilot;      /* with half the data's amplitude */
    struct synth_channel channel;
};

struct tally {
    unsigned wrong;
    double expected; /* by the soft bits themselves */
    unsigned steady; /* bursts that were fitted as such */
    struct detection last;
};

static float complex noise(struct synth_random *random)
{
    const double real = synth_random_gaussian(random);
    return complex_of((float)real, (float)synth_random_gaussian(random)) * (float)M_SQRT1_2;
}

/* The pilot is in phase, and the data is a quarter turn from it with the sign of a biphase bit. */
static void send(const struct link *link, uint64_t seed, struct symbols *symbols, float bits[COUNT])
{
    struct synth_random random = {seed};
    struct synth_channel channel = link->channel;
    channel.seed = ~seed;
    struct synth_gain gain;
    assert_true(synth_gain_fill(&gain, &channel, SYNTH_PATH_FIRST, 1));
    *symbols = (struct symbols){.count = COUNT,
                                .known = KNOWN,
                                .required = COUNT,
                                .pieces_per_symbol = PIECES,
                                .rails = 1,
                                .paths = 1,
                                .has_pilot = link->has_pilot,
                                .piece_s = 1.0 / (RATE_HZ * PIECES)};
    const float complex carrier = (float)sqrt(link->symbol_ratio / PIECES) * phasor_of(0.3);
    const float pilot = link->has_pilot ? 0.5F : 0;
    for (size_t i = 0; i < (size_t)COUNT * PIECES; i++) {
        const size_t symbol = i / PIECES;
        if (i % PIECES == 0) {
            bits[symbol] = synth_random_integer(&random, 0, 1) != 0 ? 1 : -1;
        }
        const float complex data = complex_of(0, i % PIECES == 0 ? 1 : -1);
        const float complex sent = pilot + bits[symbol] * data;
        const float complex received =
            carrier * synth_gain_at(&gain, (double)i * symbols->piece_s) * sent + noise(&random);
        symbols->pieces[0][i] = (struct piece){
            .pilot = received * (symbol < KNOWN ? conjf(sent) : pilot),
            .data = {symbol < KNOWN ? 0 : received * conjf(data)},
            .energy = power_of(sent),
            .power = power_of(received),
        };
    }
    free(gain.values);
}

static struct tally receive(const struct link *link, unsigned bursts)
{
    static struct symbols symbols;
    struct channel_smoother *smoother = channel_smoother_create(&arena);
    struct tally tally = {0};
    for (unsigned seed = 0; seed < bursts; seed++) {
        float bits[COUNT];
        send(link, seed, &symbols, bits);
        struct channel_fit fit;
        channel_fit(&symbols, &(struct chirp){0}, &fit);
        channel_smoother_detect(smoother, &symbols, &fit.best, &tally.last);
        tally.steady += channel_is_steady(&fit.best);
        for (size_t i = KNOWN; i < COUNT; i++) {
            const float llr = tally.last.llr.of[i][0];
            tally.wrong += !(llr * bits[i] > 0);
            tally.expected += 1 / (1 + exp(fabs((double)llr)));
        }
    }
    arena_release(&arena);
    return tally;
}

static void a_steady_carrier_is_nearly_ideal_and_knows_how_good_it_is(void **state)
{
    (void)state;
    enum { BURSTS = 40 };
    const double ratio = 1.3 * 1.3;
    const struct tally tally = receive(&(struct link){.symbol_ratio = ratio}, BURSTS);
    assert_true(tally.wrong < 1.2 * BURSTS * (COUNT - KNOWN) * erfc(sqrt(ratio)) / 2);
    assert_true(fabs(tally.wrong / tally.expected - 1) < 0.15);
    assert_in_range(tally.steady, BURSTS - 2, BURSTS);
}

/* With the gain known, Rayleigh fading gives (1 - sqrt(r / (1 + r))) / 2 errors a bit. */
static void fading_costs_little_more_than_it_must_and_the_soft_bits_stay_true(void **state)
{
    (void)state;
    enum { BURSTS = 30 };
    const double ratio = 15;
    const struct tally tally = receive(
        &(struct link){.symbol_ratio = ratio, .has_pilot = true, .channel = {.doppler_hz = 15}},
        BURSTS);
    assert_true(tally.wrong < 1.8 * BURSTS * (COUNT - KNOWN) * (1 - sqrt(ratio / (1 + ratio))) / 2);
    assert_true(fabs(tally.wrong / tally.expected - 1) < 0.3);
    assert_int_equal(tally.steady, 0);
}

static void a_wandering_phase_is_followed_without_a_pilot(void **state)
{
    (void)state;
    const struct link link = {.symbol_ratio = 16, .channel = {.hum_rad = 2.2, .hum_hz = 2.7}};
    assert_int_equal(receive(&link, 3).wrong, 0);
}

/* Once the gain is taken for its negative, only the pilot can tell. */
static void a_half_turn_of_the_phase_inverts_nothing_that_follows(void **state)
{
    (void)state;
    const struct link link = {
        .symbol_ratio = 16, .has_pilot = true, .channel = {.step_at_s = 0.4, .step_rad = M_PI}};
    assert_in_range(receive(&link, 5).wrong, 0, 2);
}

static void a_strong_symbol_that_is_missing_says_nothing(void **state)
{
    (void)state;
    enum { MISSING = 200 };
    const struct link link = {
        .symbol_ratio = 400,
        .has_pilot = true,
        .channel = {.dropout_at_s = (MISSING - 0.25) / RATE_HZ, .dropout_s = 1.0 / RATE_HZ}};
    const struct tally tally = receive(&link, 1);
    assert_true(fabsf(tally.last.llr.of[MISSING][0]) < 1);
    assert_true(fabsf(tally.last.llr.of[MISSING + 1][0]) > 10);
}

static void the_falling_power_of_a_strong_burst_is_no_tail(void **state)
{
    (void)state;
    enum { TAIL = 32, FALLING = 2 };
    static struct symbols symbols;
    float bits[COUNT];
    send(&(struct link){.symbol_ratio = 1000, .has_pilot = true}, 1, &symbols, bits);
    symbols.required = COUNT - TAIL;
    const struct channel_model steady = {.power = {500}, .noise = 1};
    assert_true(channel_likelihood(&symbols, &steady).tail > 100);

    for (size_t i = 0; i < TAIL * PIECES; i++) {
        struct piece *piece = &symbols.pieces[0][symbols.required * PIECES + i];
        const float share = fmaxf(0, 1 - (float)i / (FALLING * PIECES));
        piece->pilot *= share;
        piece->data[0] *= share;
        piece->power = fmaxf(1, piece->power * share * share);
    }
    assert_true(channel_likelihood(&symbols, &steady).tail < -100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_steady_carrier_is_nearly_ideal_and_knows_how_good_it_is),
        cmocka_unit_test(fading_costs_little_more_than_it_must_and_the_soft_bits_stay_true),
        cmocka_unit_test(a_wandering_phase_is_followed_without_a_pilot),
        cmocka_unit_test(a_half_turn_of_the_phase_inverts_nothing_that_follows),
        cmocka_unit_test(a_strong_symbol_that_is_missing_says_nothing),
        cmocka_unit_test(the_falling_power_of_a_strong_burst_is_no_tail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
