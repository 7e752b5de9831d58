/* Fits an SGB's known chips to the input: the chip clock, the carrier, a pulse of any shape for
 * each rail, and a gain for each symbol. */
#pragma once

#include "demod/measure/sgb_baseband.h"
#include "demod/measure/sgb_trend.h"

enum {
    SGB_FIT_STEPS = 4,        /* samples in a chip */
    SGB_FIT_PULSE_CHIPS = 13, /* with the chip itself in the middle */
    SGB_FIT_PULSE_TAPS = SGB_FIT_STEPS * SGB_FIT_PULSE_CHIPS,
    SGB_FIT_SAMPLES = SGB_FIT_STEPS * SGB_CHIPS,
};

struct sgb_fit_symbol {
    bool is_usable; /* it is in the input, has not faded, and has the bits that were decoded */
    float complex gain;
    float complex rail_gains[SGB_RAILS];
    double late_chips[SGB_RAILS];
};

struct sgb_fit {
    struct arena *arena; /* that it lives in */
    struct sgb_baseband baseband;
    double carrier_hz; /* what the baseband was mixed by */

    /* Parabolas over the burst, as in struct trend. */
    double time_s[TREND_TERMS];
    double phase_rad[TREND_TERMS];
    /* What the last pass added to them, with the uncertainty that remains. */
    struct trend late_chips;
    struct trend turn_rad;

    float complex pulses[SGB_RAILS][SGB_FIT_PULSE_TAPS];
    struct sgb_fit_symbol symbols[SGB_SYMBOLS];
    double symbol_phase_rad[SGB_SYMBOLS]; /* unwrapped, from `phase_rad`; NAN if not usable */

    int8_t chips[SGB_RAILS][SGB_CHIPS];
    float complex samples[SGB_FIT_SAMPLES];
    float complex models[SGB_RAILS][SGB_FIT_SAMPLES];
};

/* If too few symbols are usable, the trends are NAN. */
struct sgb_fit *sgb_fit_create(struct arena *arena, const struct frame *frame,
                               const struct burst_samples *input);

/* When a chip starts. It need not be one of the burst's. */
double sgb_fit_time_s(const struct sgb_fit *fit, double chip);

/* What the fit leaves of a sample. */
float complex sgb_fit_residual(const struct sgb_fit *fit, size_t sample);

double sgb_fit_pulse_energy(const struct sgb_fit *fit, enum sgb_rail rail);

/* The middle of the pulses' spectrum, from the carrier, in the sense of the input. */
double sgb_fit_centroid_hz(const struct sgb_fit *fit, bool is_inverted);

/* How far Q's pulse must be moved to lie on I's. */
double sgb_fit_offset_chips(const struct sgb_fit *fit);

/* A chip as it was sent, over what it should be: 1 if it is right and -1 if it is wrong. The chip
 * is at least SGB_FIT_PULSE_CHIPS from both ends of the burst. */
double sgb_fit_chip_level(const struct sgb_fit *fit, enum sgb_rail rail, size_t chip);
