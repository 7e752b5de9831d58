#include "synth/burst.h"

#include <math.h>

struct synth_burst synth_burst_nominal(const struct synth_message *message, double cn0_dbhz)
{
    const bool is_fgb = message->generation == GENERATION_FGB;
    return (struct synth_burst){
        .message = *message,
        .frequency_hz = is_fgb ? SYNTH_FGB_CHANNEL_HZ : BAND_CENTER_HZ,
        .cn0_dbhz = cn0_dbhz,
        .fgb = {.bit_rate_hz = FGB_BIT_RATE_HZ,
                .deviation_rad = FGB_DEVIATION_RAD,
                .rise_s = 150e-6,
                .carrier_s = FGB_CARRIER_S,
                .ramp_s = 1e-3,
                .last_bit = is_fgb ? synth_message_length(message) : 0},
        .sgb = {.chip_rate_hz = SGB_CHIP_RATE_HZ, .q_gain = 1, .q_delay_chips = 0.5},
    };
}

static double within(struct synth_random *random, double tolerance)
{
    return synth_random_uniform(random, -tolerance, tolerance);
}

static void vary_fgb(struct synth_random *random, struct synth_burst *burst)
{
    /* The outermost channels of T.012, after five years of ageing. */
    burst->frequency_hz = synth_random_uniform(random, 406.022e6 - 5e3, 406.076e6 + 5e3);
    burst->drift_hz_per_s = within(random, 2e-9 * BAND_CENTER_HZ / 0.1);
    burst->fgb.bit_rate_hz *= 1 + within(random, 0.01);
    burst->fgb.deviation_rad += within(random, 0.1);
    burst->fgb.rise_s += within(random, 100e-6);
    burst->fgb.asymmetry = within(random, 0.05);
    burst->fgb.carrier_s *= 1 + within(random, 0.01);
    burst->fgb.ramp_s = synth_random_uniform(random, 0, 5e-3);
}

static void vary_sgb(struct synth_random *random, struct synth_burst *burst)
{
    burst->frequency_hz += within(random, 1200);
    burst->drift_hz_per_s = within(random, 7.4e-9 * BAND_CENTER_HZ / 0.1667);
    /* The chip rate is within its tolerance at both ends of the burst. */
    const double first_hz = within(random, 0.6);
    const double last_hz =
        synth_random_uniform(random, fmax(first_hz - 0.6, -0.6), fmin(first_hz + 0.6, 0.6));
    burst->sgb.chip_rate_hz += (first_hz + last_hz) / 2;
    burst->sgb.chip_drift_hz_per_s = last_hz - first_hz;
    burst->sgb.q_gain = pow(1.15, within(random, 1));
    burst->sgb.q_delay_chips += within(random, 0.01);
    burst->sgb.pulse = within(random, 1) < 0 ? SYNTH_PULSE_HALF_SINE : SYNTH_PULSE_RRC;
}

struct synth_burst synth_burst_random(struct synth_random *random,
                                      const struct synth_message *message, double cn0_dbhz)
{
    struct synth_burst burst = synth_burst_nominal(message, cn0_dbhz);
    burst.phase_rad = within(random, M_PI);
    if (message->generation == GENERATION_FGB) {
        vary_fgb(random, &burst);
    } else {
        vary_sgb(random, &burst);
    }
    return burst;
}

double synth_burst_lead_s(const struct synth_burst *burst)
{
    const bool is_fgb = burst->message.generation == GENERATION_FGB;
    return is_fgb ? burst->fgb.carrier_s - FGB_CARRIER_S : 0;
}

double synth_burst_duration_s(const struct synth_burst *burst)
{
    if (burst->message.generation == GENERATION_FGB) {
        return FGB_CARRIER_S + burst->fgb.last_bit / burst->fgb.bit_rate_hz;
    }
    return SGB_CHIPS / burst->sgb.chip_rate_hz;
}

double synth_burst_width_hz(const struct synth_burst *burst)
{
    return burst->message.generation == GENERATION_FGB
               ? 8 * burst->fgb.bit_rate_hz
               : (1 + SGB_RRC_ROLL_OFF) * burst->sgb.chip_rate_hz;
}
