#include "synth/fm.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>

#define MIN_SCENE_RATE_HZ 48e3
#define STOP_BAND_DB 60.0F

enum {
    MAX_DECIMATION = 6,
    FILTER_DELAY = 16, /* of each of the two FIR filters, in audio samples */
};

struct synth_fm {
    struct synth_scene *scene;
    unsigned decimation;
    firfilt_crcf channel_filter;
    firfilt_rrrf audio_filter;
    iirfilt_rrrf high_pass; /* these two may be NULL */
    iirfilt_rrrf low_pass;
    float deemphasis_weight;
    float gain;
    float complex previous;
    float deemphasised;
    bool started;
};

static iirfilt_rrrf butterworth(liquid_iirdes_bandtype band, double cutoff)
{
    if (!(cutoff > 0 && cutoff < 0.5)) {
        return NULL;
    }
    return iirfilt_rrrf_create_prototype(LIQUID_IIRDES_BUTTER, band, LIQUID_IIRDES_SOS, 2,
                                         (float)cutoff, 0, 1, STOP_BAND_DB);
}

static double or_default(double value, double fallback)
{
    return value > 0 ? value : fallback;
}

struct synth_fm *synth_fm_create(const struct synth_fm_config *config)
{
    const bool in_range =
        config->rate_hz >= SYNTH_FM_MIN_RATE_HZ && config->rate_hz <= SYNTH_FM_MAX_RATE_HZ;
    struct synth_fm *fm = in_range ? calloc(1, sizeof *fm) : NULL;
    if (fm == NULL) {
        return NULL;
    }
    fm->decimation = (unsigned)ceil(MIN_SCENE_RATE_HZ / config->rate_hz);
    const double rate_hz = config->rate_hz * fm->decimation;
    fm->scene = synth_scene_create(&(struct synth_scene_config){
        .rate_hz = rate_hz,
        .center_hz = or_default(config->tuned_hz, SYNTH_FGB_CHANNEL_HZ),
        .format = SAMPLE_CF32,
        .seed = config->seed,
        .noiseless = config->noiseless,
        .clock_error_ppm = config->clock_error_ppm,
        .mishaps = config->mishaps});
    if (fm->scene == NULL) {
        free(fm);
        return NULL;
    }
    const unsigned taps = 2 * FILTER_DELAY * fm->decimation + 1;
    const double channel_cutoff =
        fmin(or_default(config->bandwidth_hz, SYNTH_FM_BANDWIDTH_HZ) / 2 / rate_hz, 0.45);
    const float audio_cutoff = 0.45F / (float)fm->decimation;
    fm->channel_filter = firfilt_crcf_create_kaiser(taps, (float)channel_cutoff, STOP_BAND_DB, 0);
    fm->audio_filter = firfilt_rrrf_create_kaiser(taps, audio_cutoff, STOP_BAND_DB, 0);
    firfilt_rrrf_set_scale(fm->audio_filter, 2 * audio_cutoff);
    fm->high_pass = butterworth(LIQUID_IIRDES_HIGHPASS, config->high_pass_hz / config->rate_hz);
    fm->low_pass = butterworth(LIQUID_IIRDES_LOWPASS, config->low_pass_hz / config->rate_hz);
    fm->deemphasis_weight =
        config->deemphasis_s > 0 ? (float)-expm1(-1 / (config->deemphasis_s * rate_hz)) : 1;
    fm->gain = (float)((config->inverted ? -rate_hz : rate_hz) /
                       (2 * M_PI * or_default(config->full_scale_hz, 5e3)));
    return fm;
}

void synth_fm_destroy(struct synth_fm *fm)
{
    if (fm == NULL) {
        return;
    }
    if (fm->high_pass != NULL) {
        iirfilt_rrrf_destroy(fm->high_pass);
    }
    if (fm->low_pass != NULL) {
        iirfilt_rrrf_destroy(fm->low_pass);
    }
    firfilt_rrrf_destroy(fm->audio_filter);
    firfilt_crcf_destroy(fm->channel_filter);
    synth_scene_destroy(fm->scene);
    free(fm);
}

struct synth_scene *synth_fm_scene(struct synth_fm *fm)
{
    return fm->scene;
}

static void discriminate(struct synth_fm *fm, float complex sample)
{
    firfilt_crcf_push(fm->channel_filter, sample);
    firfilt_crcf_execute(fm->channel_filter, &sample);
    const float complex turn = sample * conjf(fm->previous);
    fm->previous = sample;
    const float step_rad = turn != 0 ? cargf(turn) : 0;
    fm->deemphasised += fm->deemphasis_weight * (step_rad - fm->deemphasised);
    firfilt_rrrf_push(fm->audio_filter, fm->deemphasised);
}

static float next_sample(struct synth_fm *fm)
{
    float complex samples[MAX_DECIMATION];
    synth_scene_read(fm->scene, samples, fm->decimation);

    float audio = 0;
    discriminate(fm, samples[0]);
    firfilt_rrrf_execute(fm->audio_filter, &audio);
    for (unsigned i = 1; i < fm->decimation; i++) {
        discriminate(fm, samples[i]);
    }
    if (fm->high_pass != NULL) {
        iirfilt_rrrf_execute(fm->high_pass, audio, &audio);
    }
    if (fm->low_pass != NULL) {
        iirfilt_rrrf_execute(fm->low_pass, audio, &audio);
    }
    return fmaxf(-1, fminf(fm->gain * audio, 1));
}

void synth_fm_read(struct synth_fm *fm, float *audio, size_t count)
{
    for (unsigned i = 0; !fm->started && i < 2 * FILTER_DELAY; i++) {
        next_sample(fm);
    }
    fm->started = true;
    for (size_t i = 0; i < count; i++) {
        audio[i] = next_sample(fm);
    }
}
