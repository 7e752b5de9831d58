#include "tests/demod/faults.h"

#include <math.h>
#include <string.h>

static double draw(struct reception *reception, double low, double high)
{
    return synth_random_uniform(&reception->random, low, high);
}

static void lose(struct reception *reception, double at_s, double lost_s)
{
    reception_break(reception, (struct break_in_stream){.at_s = at_s, .lost_s = lost_s});
}

static void lost(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    lose(reception, moment_s, draw(reception, 30e-6, 3e-3));
}

static void lost_long(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    lose(reception, moment_s, draw(reception, 3e-3, 25e-3));
}

/* These leave an FGB's bit clock as it was. */
static void lost_bits(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    lose(reception, moment_s,
         synth_random_integer(&reception->random, 1, 6) / (2 * FGB_BIT_RATE_HZ));
}

static void lost_twice(struct reception *reception, size_t first, double moment_s)
{
    lost(reception, first, moment_s);
    lost(reception, first, moment_s + draw(reception, 5e-3, 0.15));
}

static void doubled(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    lose(reception, moment_s, -draw(reception, 30e-6, 10e-3));
}

static void zeroed(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    reception_break(reception,
                    (struct break_in_stream){moment_s, draw(reception, 1e-4, 20e-3), BREAK_ZEROED});
}

/* A buffer is read again before it has been filled afresh. */
static void stale(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    const double length_s = draw(reception, 1e-3, 40e-3);
    const double age_s = length_s * synth_random_integer(&reception->random, 1, 4);
    lose(reception, moment_s, -age_s);
    lose(reception, moment_s - age_s + length_s, age_s);
}

/* The stream goes on in the middle of another beacon's burst, on nearly the same frequency. */
static void spliced(struct reception *reception, size_t first, double moment_s)
{
    const size_t end = reception->sent_count;
    const double later_s = FAULT_SPAN_S;
    for (size_t i = first; i < end; i++) {
        const struct synth_burst *burst = &reception->sent[i];
        const bool is_sgb = burst->message.generation == GENERATION_SGB;
        struct synth_burst *other = reception_add(reception, is_sgb ? SYNTH_SGB : SYNTH_FGB_LONG,
                                                  burst->cn0_dbhz, burst->start_s + later_s);
        other->start_s += draw(reception, -0.03, 0.03);
        other->cn0_dbhz += draw(reception, -10, 10);
        other->frequency_hz = burst->frequency_hz + draw(reception, -30, 30);
    }
    lose(reception, moment_s, later_s);
}

/* The last draw holds for the whole reception. */
static void pumped(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    (void)moment_s;
    struct synth_pulsing *pumping = &reception->scene.pumping;
    pumping->period_s = 1 / draw(reception, 3, 40);
    pumping->duty = draw(reception, 0.2, 0.7);
    pumping->change_db = -draw(reception, 8, 22);
    pumping->recovery_s = fmax(0, draw(reception, -0.3, 0.3)) * pumping->period_s;
}

static void crashes(struct reception *reception, size_t first, double moment_s)
{
    (void)first;
    (void)moment_s;
    struct synth_pulsing *crashes = &reception->scene.crashes;
    crashes->period_s = 1 / draw(reception, 3, 100);
    crashes->duty = draw(reception, 0.02, 0.15);
    crashes->change_db = draw(reception, 6, 20);
}

static void neighbour(struct reception *reception, size_t first, double moment_s)
{
    /* Leaves the converter room for one beside each of many bursts. */
    reception->scene.noise_rms = SYNTH_NOISE_RMS / 2;
    for (size_t i = first; i < reception->sent_count; i++) {
        const double side = draw(reception, -1, 1) < 0 ? -1 : 1;
        struct synth_carrier *carrier = &reception->carriers[reception->carrier_count++];
        *carrier = (struct synth_carrier){.start_s = moment_s};
        carrier->duration_s = draw(reception, 0.05, 0.6);
        carrier->frequency_hz = reception->sent[i].frequency_hz + side * draw(reception, 1e3, 3e3);
        carrier->cn0_dbhz = draw(reception, 55, 66);
    }
}

static const struct fault_kind kinds[] = {
    {"lost", lost, false},           {"lost-long", lost_long, false},
    {"lost-bits", lost_bits, false}, {"lost-twice", lost_twice, false},
    {"doubled", doubled, false},     {"zeroed", zeroed, false},
    {"stale", stale, false},         {"spliced", spliced, true},
    {"pumped", pumped, false},       {"crashes", crashes, false},
    {"neighbour", neighbour, false},
};

const struct fault_kind *fault_kind_named(const char *name)
{
    for (size_t i = 0; i < sizeof kinds / sizeof kinds[0]; i++) {
        if (strcmp(kinds[i].name, name) == 0) {
            return &kinds[i];
        }
    }
    return NULL;
}
