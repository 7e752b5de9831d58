#include "synth/recorder.h"

#include <math.h>

bool synth_recorder_open(struct synth_recorder *recorder,
                         const struct synth_recorder_config *config)
{
    const struct synth_scene_config *scene = &config->scene;
    if (!config->audio) {
        *recorder = (struct synth_recorder){.scene = synth_scene_create(scene)};
        return recorder->scene != NULL;
    }
    recorder->fm = synth_fm_create(&(struct synth_fm_config){
        .rate_hz = scene->rate_hz,
        .tuned_hz = scene->center_hz,
        .seed = scene->seed,
        .noiseless = scene->noiseless,
        .clock_error_ppm = scene->clock_error_ppm,
        .mishaps = scene->mishaps,
        .deemphasis_s = config->deemphasis_s,
        .inverted = scene->swap_iq,
    });
    recorder->scene = recorder->fm != NULL ? synth_fm_scene(recorder->fm) : NULL;
    return recorder->scene != NULL;
}

void synth_recorder_close(struct synth_recorder *recorder)
{
    if (recorder->fm != NULL) {
        synth_fm_destroy(recorder->fm);
    } else {
        synth_scene_destroy(recorder->scene);
    }
}

void synth_recorder_read(struct synth_recorder *recorder, void *samples, size_t count)
{
    if (recorder->fm != NULL) {
        synth_fm_read(recorder->fm, samples, count);
    } else {
        synth_scene_read(recorder->scene, samples, count);
    }
}

double synth_recorder_width_hz(const struct synth_recorder_config *config)
{
    return config->audio ? SYNTH_FM_BANDWIDTH_HZ : config->scene.rate_hz;
}

double synth_recorder_room_hz(const struct synth_recorder_config *config, double frequency_hz)
{
    return synth_recorder_width_hz(config) / 2 -
           fabs(synth_apparent_hz(&config->scene, frequency_hz) - config->scene.center_hz);
}
