/* The audio of a narrow-band FM receiver that listens to a scene. With no signal it hisses, as
 * an open squelch does. Its filters' delay is taken out, so bursts keep their `start_s`. */
#pragma once

#include "synth/scene.h"

#define SYNTH_FM_MIN_RATE_HZ 8e3
#define SYNTH_FM_MAX_RATE_HZ 96e3
#define SYNTH_FM_BANDWIDTH_HZ 12.5e3

struct synth_fm_config {
    double rate_hz;  /* of the audio */
    double tuned_hz; /* 0: SYNTH_FGB_CHANNEL_HZ */
    uint64_t seed;
    bool noiseless;
    double clock_error_ppm;
    struct synth_mishaps mishaps; /* of the IQ, before the discriminator */
    double bandwidth_hz;          /* before the discriminator; 0: SYNTH_FM_BANDWIDTH_HZ */
    double deemphasis_s;          /* time constant, such as 750e-6; 0: none */
    double high_pass_hz;          /* second order, such as 300; 0: none */
    double low_pass_hz;           /* second order, such as 3000; 0: none */
    double full_scale_hz;         /* the deviation at which the audio clips at 1; 0: 5 kHz */
    bool inverted;
};

struct synth_fm;

/* NULL if the rate is out of range, or memory is short. */
struct synth_fm *synth_fm_create(const struct synth_fm_config *config);
void synth_fm_destroy(struct synth_fm *fm);

/* The scene to add signals to. It belongs to the receiver, which alone reads it. */
struct synth_scene *synth_fm_scene(struct synth_fm *fm);

void synth_fm_read(struct synth_fm *fm, float *audio, size_t count);
