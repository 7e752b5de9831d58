/* A scene as it is recorded: as IQ, or as the audio of an FM receiver. */
#pragma once

#include "synth/fm.h"

struct synth_recorder_config {
    /* For audio, the rate is the audio's, the centre is where the receiver is tuned, and swapping I
     * and Q inverts it. It is always floats. */
    struct synth_scene_config scene;
    bool audio;
    double deemphasis_s;
};

struct synth_recorder {
    struct synth_scene *scene; /* to add signals to */
    struct synth_fm *fm;       /* NULL for IQ */
};

/* False if the rate is out of range, or memory is short. Close it even then. */
bool synth_recorder_open(struct synth_recorder *recorder,
                         const struct synth_recorder_config *config);
void synth_recorder_close(struct synth_recorder *recorder);

/* The next `count` IQ pairs, or values of audio. */
void synth_recorder_read(struct synth_recorder *recorder, void *samples, size_t count);

/* Of the band that it hears. */
double synth_recorder_width_hz(const struct synth_recorder_config *config);

/* How far a carrier at this frequency appears inside the nearer edge of that band. */
double synth_recorder_room_hz(const struct synth_recorder_config *config, double frequency_hz);
