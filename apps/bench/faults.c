/* The faults of a radio that a sweep can strike each burst with. docs/bench.md describes each. */
#include "apps/bench/take.h"

#include <math.h>

struct strike {
    struct take *take;
    const struct sweep *sweep;
    double moment_s;
};

static double draw(const struct strike *strike, double low, double high)
{
    return synth_random_uniform(&strike->take->random, low, high);
}

static struct synth_mishap *add(const struct strike *strike, enum synth_mishap_kind kind,
                                double after_s, double length_s)
{
    struct cast *cast = &strike->take->cast;
    cast->mishaps[cast->mishap_count] = (struct synth_mishap){
        .kind = kind, .at_s = strike->moment_s + after_s, .length_s = length_s};
    return &cast->mishaps[cast->mishap_count++];
}

static void lost(const struct strike *strike)
{
    add(strike, SYNTH_LOST, 0, draw(strike, 30e-6, 3e-3));
}

/* These leave an FGB's bit clock as it was. */
static void lost_bits(const struct strike *strike)
{
    add(strike, SYNTH_LOST, 0,
        synth_random_integer(&strike->take->random, 1, 6) / (2 * FGB_BIT_RATE_HZ));
}

static void lost_long(const struct strike *strike)
{
    add(strike, SYNTH_LOST, 0, draw(strike, 3e-3, 25e-3));
}

static void lost_twice(const struct strike *strike)
{
    lost(strike);
    const double after_s = draw(strike, 5e-3, 0.15);
    add(strike, SYNTH_LOST, after_s, draw(strike, 30e-6, 3e-3));
}

static void doubled(const struct strike *strike)
{
    add(strike, SYNTH_DOUBLED, 0, draw(strike, 30e-6, 10e-3));
}

static void zeroed(const struct strike *strike)
{
    add(strike, SYNTH_ZEROED, 0, draw(strike, 1e-4, 20e-3));
}

/* A buffer is read again before it has been filled afresh. */
static void stale(const struct strike *strike)
{
    const double length_s = draw(strike, 1e-3, 40e-3);
    const double age_s = length_s * synth_random_integer(&strike->take->random, 1, 4);
    add(strike, SYNTH_DOUBLED, 0, age_s);
    add(strike, SYNTH_LOST, length_s, age_s);
}

/* The stream goes on in the middle of another beacon's burst, on nearly the same frequency. The two
 * are one trial, and either message is right. */
static void spliced(const struct strike *strike)
{
    const size_t count = strike->take->cast.sender_count;
    for (size_t i = 0; i < count; i++) {
        const struct sender *first = &strike->take->cast.senders[i];
        struct sender *other = take_add_sender(strike->take, strike->sweep);
        other->name = first->name;
        other->burst.start_s = first->burst.start_s + FAULT_SPAN_S + draw(strike, -0.03, 0.03);
        other->burst.cn0_dbhz += draw(strike, -10, 10);
        other->burst.frequency_hz = first->burst.frequency_hz + draw(strike, -30, 30);
    }
    add(strike, SYNTH_LOST, 0, FAULT_SPAN_S);
}

static struct synth_mishap *add_pulsing(const struct strike *strike, enum synth_mishap_kind kind,
                                        double most_per_s, double least_duty, double most_duty)
{
    const double period_s = 1 / draw(strike, 3, most_per_s);
    struct synth_mishap *mishap =
        add(strike, kind, -strike->moment_s, period_s * draw(strike, least_duty, most_duty));
    mishap->every_s = period_s;
    return mishap;
}

/* As by an AGC that follows a pulsed neighbour. */
static void pumped(const struct strike *strike)
{
    struct synth_mishap *mishap = add_pulsing(strike, SYNTH_GAIN, 40, 0.2, 0.7);
    mishap->change_db = -draw(strike, 8, 22);
    mishap->recovery_s = fmax(0, draw(strike, -0.3, 0.3)) * mishap->every_s;
}

static void crashes(const struct strike *strike)
{
    struct synth_mishap *mishap = add_pulsing(strike, SYNTH_CRASH, 100, 0.02, 0.15);
    mishap->change_db = draw(strike, 6, 20);
}

static void neighbour(const struct strike *strike)
{
    struct cast *cast = &strike->take->cast;
    for (size_t i = 0; i < cast->sender_count; i++) {
        const double carrier_hz = cast->senders[i].burst.frequency_hz;
        const double apart_hz = draw(strike, 1e3, 3e3);
        const double above_hz = draw(strike, -1, 1) < 0 ? -apart_hz : apart_hz;
        const bool fits =
            synth_recorder_room_hz(&strike->take->recipe.recorder, carrier_hz + above_hz) > 0;
        struct synth_carrier *carrier = &cast->neighbours[cast->neighbour_count++];
        *carrier =
            (struct synth_carrier){.start_s = strike->moment_s,
                                   .frequency_hz = carrier_hz + (fits ? above_hz : -above_hz)};
        carrier->duration_s = draw(strike, 0.05, 0.6);
        carrier->cn0_dbhz = draw(strike, 55, 66);
    }
}

const char *const fault_names[] = {"none",    "lost",      "lost-bits", "lost-long", "lost-twice",
                                   "doubled", "zeroed",    "stale",     "spliced",   "pumped",
                                   "crashes", "neighbour", NULL};

/* In the order of the names after the first. */
static void (*const strikes[])(const struct strike *strike) = {
    lost,  lost_bits, lost_long, lost_twice, doubled,  zeroed,
    stale, spliced,   pumped,    crashes,    neighbour};
_Static_assert(sizeof fault_names / sizeof *fault_names == sizeof strikes / sizeof *strikes + 2,
               "each has a name");

void fault_strike(struct take *take, const struct sweep *sweep, double moment_s)
{
    strikes[sweep->fault - 1](&(struct strike){take, sweep, moment_s});
}
