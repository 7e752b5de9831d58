/* What a receiver would record: bursts, interference and noise, as an endless stream.
 *
 * Each sample is a function of the seed and of its own index, so the stream is the same however
 * it is cut into blocks. Signals may be added at any time, and are forgotten once they have ended.
 * Their times are those of the air.
 *
 *     struct synth_random random = {seed};
 *     struct synth_message message = synth_message_random(&random, SYNTH_SGB, MODE_NORMAL);
 *     struct synth_burst burst = synth_burst_random(&random, &message, 35);
 *     burst.start_s = 0.5;
 *     struct synth_scene *scene = synth_scene_create(&(struct synth_scene_config){
 *         .rate_hz = 250e3, .center_hz = BAND_CENTER_HZ, .format = SAMPLE_CU8, .seed = seed});
 *     synth_scene_add_burst(scene, &burst);
 *     synth_scene_read(scene, samples, count);
 */
#pragma once

#include "dsp/sample_format.h"
#include "synth/burst.h"
#include "synth/mishap.h"

/* 4.5 steps of an 8-bit sample in each of I and Q: quantisation then adds under 0.02 dB. */
#define SYNTH_NOISE_RMS 0.05

struct synth_scene_config {
    double rate_hz;
    double center_hz;
    enum sample_format format; /* full scale is 1; the integer formats clip there */
    uint64_t seed;
    double noise_rms; /* of I and Q together, and the reference for C/N0; 0: SYNTH_NOISE_RMS */
    bool noiseless;   /* leaves the noise out, and the signals at the same level */
    bool swap_iq;
    /* One crystal sets the tuning and the sample rate. If it is fast, carriers appear low and
     * bursts long. */
    double clock_error_ppm;
    double impulses_per_s; /* single samples, at random times */
    double impulse_rms;
    double clip_level;            /* of I and of Q, in any format; 0: none */
    struct synth_mishaps mishaps; /* they must outlast the scene */
};

/* A spur or a keyed transmitter. */
struct synth_carrier {
    double start_s;
    double duration_s;   /* may be INFINITY */
    double frequency_hz; /* at `start_s` */
    double drift_hz_per_s;
    double cn0_dbhz;
    double on_s; /* keyed on and off in turn, unless `off_s` is 0 */
    double off_s;
    double deviation_hz; /* of frequency modulation by a tone */
    double tone_hz;
};

struct synth_scene;

/* NULL if the rate is not positive, or memory is short. */
struct synth_scene *synth_scene_create(const struct synth_scene_config *config);
void synth_scene_destroy(struct synth_scene *scene);

/* False if the carrier is outside the sampled band, or memory is short. */
bool synth_scene_add_burst(struct synth_scene *scene, const struct synth_burst *burst);
bool synth_scene_add_carrier(struct synth_scene *scene, const struct synth_carrier *carrier);

/* The next `count` IQ pairs. */
void synth_scene_read(struct synth_scene *scene, void *samples, size_t count);

/* Passes over `count` IQ pairs at no cost, as when a source loses them. */
void synth_scene_skip(struct synth_scene *scene, uint64_t count);

/* Where the recording has a moment of the air, or for one that was lost, where that happened. It
 * never falls as the moment rises. */
double synth_scene_recorded_s(const struct synth_scene_config *config, double on_air_s);

/* Where a frequency appears to a receiver that trusts the scene's clock. */
double synth_apparent_hz(const struct synth_scene_config *config, double frequency_hz);

/* The amplitude of a signal at some C/N0, with full scale as 1. */
double synth_amplitude(const struct synth_scene_config *config, double cn0_dbhz);
