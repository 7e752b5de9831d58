/* One transmission: its message, the transmitter's imperfections, and how it arrives. */
#pragma once

#include "synth/channel.h"
#include "synth/message.h"

/* T.001 section 2. The comments give the standard's tolerances; any other value works too. */
struct synth_fgb_waveform {
    double bit_rate_hz;   /* 400 within 1 % */
    double deviation_rad; /* 1.1 within 0.1 */
    double rise_s;        /* of the phase, from 10 to 90 %: 50 to 250 us */
    double asymmetry;     /* (t1 - t2) / (t1 + t2) of the two phases' widths: within 0.05 */
    double carrier_s;     /* before bit 1: 160 ms within 1 % */
    double ramp_s;        /* of the power, before the carrier and after the last bit: to 5 ms */
    unsigned last_bit;    /* 112 or 144; a self-test may stop at 112 with the long flag set */
};

enum synth_pulse { SYNTH_PULSE_HALF_SINE, SYNTH_PULSE_RRC, SYNTH_PULSE_SQUARE };

/* T.018 section 2. Square chips are outside the standard, but simple generators send them. */
struct synth_sgb_waveform {
    double chip_rate_hz;        /* at mid-burst: 38,400 within 0.6 */
    double chip_drift_hz_per_s; /* within 0.6 */
    double q_gain;              /* Q's amplitude over I's: 1 within 15 % */
    double q_delay_chips;       /* 0.5 within 0.01 */
    enum synth_pulse pulse;
};

/* Times, frequency and C/N0 mean what they do in `struct frame`. */
struct synth_burst {
    struct synth_message message;
    double start_s;      /* in the output; for an FGB, 160 ms before bit 1 whatever the carrier */
    double frequency_hz; /* of the carrier at mid-burst */
    double drift_hz_per_s;
    double phase_rad; /* at mid-burst */
    double cn0_dbhz;  /* through fading, the mean over many bursts */
    struct synth_fgb_waveform fgb;
    struct synth_sgb_waveform sgb;
    struct synth_channel channel;
};

#define SYNTH_FGB_CHANNEL_HZ 406.031e6

/* A perfect transmitter, starting at 0 s, on SYNTH_FGB_CHANNEL_HZ or the SGB frequency. */
struct synth_burst synth_burst_nominal(const struct synth_message *message, double cn0_dbhz);

/* Any transmitter that the standards allow, starting at 0 s: waveform, frequency, drift and phase
 * are uniform within their tolerances. An FGB is anywhere from 406.017 to 406.081 MHz. */
struct synth_burst synth_burst_random(struct synth_random *random,
                                      const struct synth_message *message, double cn0_dbhz);

/* How long before `start_s` the transmitter comes on. An FGB's short carrier makes it negative. */
double synth_burst_lead_s(const struct synth_burst *burst);

/* From `start_s` to the end of the last bit. */
double synth_burst_duration_s(const struct synth_burst *burst);

/* Of the main lobes. */
double synth_burst_width_hz(const struct synth_burst *burst);
