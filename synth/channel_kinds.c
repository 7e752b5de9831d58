#include "synth/channel_kinds.h"

#include <math.h>

static double doppler_hz(struct synth_random *random, double low_km_h, double high_km_h)
{
    return synth_doppler_hz(synth_random_uniform(random, low_km_h, high_km_h));
}

static double moment_s(struct synth_random *random, const struct synth_burst *burst)
{
    return synth_random_uniform(random, 0, synth_burst_duration_s(burst));
}

static void walking(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.doppler_hz = doppler_hz(random, 1, 8);
}

static void driving(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.doppler_hz = doppler_hz(random, 15, 120);
}

static void flying_blind(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.doppler_hz = doppler_hz(random, 150, 300);
}

static void flying(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.doppler_hz = doppler_hz(random, 150, 600);
    burst->channel.rice_factor = synth_random_uniform(random, 2, 10);
}

static void mountains(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.doppler_hz = doppler_hz(random, 1, 100);
    burst->channel.echo_delay_s = synth_random_uniform(random, 0.2, 2) / SGB_CHIP_RATE_HZ;
    burst->channel.echo_ratio = pow(10, synth_random_uniform(random, -6, 3) / 10);
}

static void settling(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.settling_hz = synth_random_uniform(random, -100, 100);
    burst->channel.settling_s = synth_random_uniform(random, 0.03, 0.3);
}

static void wander(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.linewidth_hz = synth_random_uniform(random, 0.5, 5);
}

static void hum(struct synth_random *random, struct synth_burst *burst)
{
    const double mains_hz[] = {50, 60, 100, 120};
    burst->channel.hum_hz = mains_hz[synth_random_integer(random, 0, 3)];
    burst->channel.hum_rad = synth_random_uniform(random, 0.2, 1);
}

static void step(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.step_at_s = moment_s(random, burst);
    burst->channel.step_rad = synth_random_uniform(random, -M_PI, M_PI);
    burst->channel.step_db = synth_random_uniform(random, -10, 10);
}

static void dropout(struct synth_random *random, struct synth_burst *burst)
{
    burst->channel.dropout_at_s = moment_s(random, burst);
    burst->channel.dropout_s = synth_random_uniform(random, 0.002, 0.015);
}

static void out_of_tolerance(struct synth_random *random, struct synth_burst *burst)
{
    burst->fgb.bit_rate_hz = FGB_BIT_RATE_HZ * synth_random_uniform(random, 0.95, 1.05);
    burst->fgb.carrier_s = synth_random_uniform(random, 0.05, 0.6);
}

const char *const synth_channel_kind_names[] = {
    "steady", "walking", "driving", "flying",  "flying-blind",     "mountains", "settling",
    "wander", "hum",     "step",    "dropout", "out-of-tolerance", "any-two",   NULL};

/* In the order of the names, but for the first and the last. */
static void (*const draws[])(struct synth_random *random, struct synth_burst *burst) = {
    walking, driving, flying, flying_blind, mountains,       settling,
    wander,  hum,     step,   dropout,      out_of_tolerance};
enum { DRAWS = sizeof draws / sizeof *draws, ANY_TWO = DRAWS + 1 };
_Static_assert(sizeof synth_channel_kind_names / sizeof(char *) == ANY_TWO + 2, "each has a name");

void synth_channel_draw(int kind, struct synth_random *random, struct synth_burst *burst)
{
    if (kind == ANY_TWO) {
        const uint32_t first = synth_random_integer(random, 0, DRAWS - 1);
        draws[first](random, burst);
        draws[(first + synth_random_integer(random, 1, DRAWS - 1)) % DRAWS](random, burst);
    } else if (kind > 0) {
        draws[kind - 1](random, burst);
    }
}
