/* What happens to a burst between the modulator and the receiver: propagation, and the faults of an
 * oscillator or an antenna. A channel of zeros changes nothing. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SYNTH_KM_H_PER_M_S 3.6

/* The largest Doppler shift at 406 MHz, which has 1.354 wavelengths in a metre. */
static inline double synth_doppler_hz(double speed_km_h)
{
    return 1.354 * speed_km_h / SYNTH_KM_H_PER_M_S;
}

/* Times count from when the transmitter comes on. */
struct synth_channel {
    uint64_t seed; /* of the fading, the wander and the phase of the hum */

    /* Echoes from all round, after Clarke. Their mean power and the direct ray's add up to 1. */
    double doppler_hz;  /* the largest shift */
    double rice_factor; /* the direct ray's power over theirs; 0 for Rayleigh fading */
    /* Unless it is aimed, the direct ray comes from any side. If it is, it has this shift, which
     * the burst's frequency includes already. */
    bool is_aimed;
    double aimed_hz;

    /* A second path, which fades on its own. The two share the mean power. */
    double echo_delay_s;
    double echo_ratio; /* its power over the first path's */

    /* The carrier starts this far off, and closes in with this time constant. */
    double settling_hz;
    double settling_s;

    double linewidth_hz; /* of a random walk of the phase */
    double hum_rad;      /* the peak of a sinusoidal phase */
    double hum_hz;

    double step_at_s;
    double step_db;
    double step_rad;

    double dropout_at_s;
    double dropout_s;
};

bool synth_channel_is_plain(const struct synth_channel *channel);

enum synth_path { SYNTH_PATH_FIRST, SYNTH_PATH_ECHO };

/* The complex gain of one path, tabulated. */
struct synth_gain {
    float complex *values; /* NULL for a gain of 1 */
    size_t count;
};

/* Covers `duration_s`. Returns false when out of memory. The caller frees `values`. */
bool synth_gain_fill(struct synth_gain *gain, const struct synth_channel *channel,
                     enum synth_path path, double duration_s);

float complex synth_gain_at(const struct synth_gain *gain, double time_s);
