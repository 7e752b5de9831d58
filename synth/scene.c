#include "synth/scene.h"

#include "synth/modulator.h"
#include "synth/phasor.h"
#include "synth/quantise.h"

#include <stdlib.h>

enum { BLOCK = 1024 };

/* Covers the tails of an SGB's first and last pulses. */
#define PULSE_TAIL_S 1e-3
/* Later than any recording ends. */
#define FAR_FUTURE_S 1e8

/* A burst or a carrier, in the output's time and frequency. */
struct emission {
    bool is_burst;
    union {
        struct synth_burst burst;
        struct synth_carrier carrier;
    };
    double start_s;
    double on_s; /* the first and last moments with any power */
    double off_s;
    float amplitude;
    struct synth_gain gain; /* from `on_s` */
    double reference_s;     /* when the next two hold */
    double offset_hz;
    double phase_turns;
    double drift_hz_per_s;
};

struct synth_scene {
    struct synth_scene_config config;
    uint64_t noise_seed;
    uint64_t impulse_seed;
    int64_t recorded; /* the index of the next sample */
    int64_t position; /* and its index on the air */
    struct emission *emissions;
    size_t count;
    size_t capacity;
    struct synth_sgb_tables tables;
};

static double clock_ratio(const struct synth_scene_config *config)
{
    return 1 + config->clock_error_ppm * 1e-6;
}

static double noise_rms(const struct synth_scene_config *config)
{
    return config->noise_rms > 0 ? config->noise_rms : SYNTH_NOISE_RMS;
}

double synth_apparent_hz(const struct synth_scene_config *config, double frequency_hz)
{
    return frequency_hz / clock_ratio(config);
}

/* By bisection, since the time of the air rises with that of the recording but for short steps. */
double synth_scene_recorded_s(const struct synth_scene_config *config, double on_air_s)
{
    const struct synth_mishaps mishaps = config->mishaps;
    const double rate_hz = config->rate_hz;
    const int64_t wanted = (int64_t)floor(on_air_s * rate_hz);
    int64_t before = -1;
    int64_t reached = (int64_t)(FAR_FUTURE_S * rate_hz);
    while (reached - before > 1) {
        const int64_t middle = before + (reached - before) / 2;
        *(synth_stretch_from(mishaps, rate_hz, middle).on_air >= wanted ? &reached : &before) =
            middle;
    }
    const int64_t on_air = synth_stretch_from(mishaps, rate_hz, reached).on_air;
    const bool was_lost = on_air > wanted && wanted >= 0;
    return was_lost ? (double)reached / rate_hz : on_air_s - (double)(on_air - reached) / rate_hz;
}

double synth_amplitude(const struct synth_scene_config *config, double cn0_dbhz)
{
    return noise_rms(config) * sqrt(pow(10, cn0_dbhz / 10) / config->rate_hz);
}

struct synth_scene *synth_scene_create(const struct synth_scene_config *config)
{
    struct synth_scene *scene = config->rate_hz > 0 ? calloc(1, sizeof *scene) : NULL;
    if (scene != NULL) {
        scene->config = *config;
        scene->noise_seed = synth_random_at(config->seed, 1);
        scene->impulse_seed = synth_random_at(config->seed, 2);
        synth_sgb_tables_fill(&scene->tables);
    }
    return scene;
}

void synth_scene_destroy(struct synth_scene *scene)
{
    if (scene != NULL) {
        for (size_t i = 0; i < scene->count; i++) {
            free(scene->emissions[i].gain.values);
        }
        free(scene->emissions);
        free(scene);
    }
}

static bool add(struct synth_scene *scene, struct emission *emission, double frequency_hz,
                double cn0_dbhz)
{
    emission->amplitude = (float)synth_amplitude(&scene->config, cn0_dbhz);
    emission->offset_hz = synth_apparent_hz(&scene->config, frequency_hz) - scene->config.center_hz;
    if (!(fabs(emission->offset_hz) <= scene->config.rate_hz / 2)) {
        return false;
    }
    if (scene->count == scene->capacity) {
        const size_t capacity = 2 * scene->capacity + 8;
        struct emission *grown = reallocarray(scene->emissions, capacity, sizeof *grown);
        if (grown == NULL) {
            return false;
        }
        scene->emissions = grown;
        scene->capacity = capacity;
    }
    scene->emissions[scene->count++] = *emission;
    return true;
}

static bool add_path(struct synth_scene *scene, const struct synth_burst *burst,
                     enum synth_path path)
{
    const double start_s =
        burst->start_s + (path == SYNTH_PATH_ECHO ? burst->channel.echo_delay_s : 0);
    const double duration_s = synth_burst_duration_s(burst) * clock_ratio(&scene->config);
    const bool is_fgb = burst->message.generation == GENERATION_FGB;
    const double tail_s = PULSE_TAIL_S + (is_fgb ? burst->fgb.ramp_s : 0);
    const double lead_s = synth_burst_lead_s(burst);
    struct emission emission = {
        .is_burst = true,
        .burst = *burst,
        .start_s = start_s,
        .on_s = start_s - lead_s - tail_s,
        .off_s = start_s + duration_s + tail_s,
        .reference_s = start_s + duration_s / 2,
        .phase_turns = burst->phase_rad / (2 * M_PI),
        .drift_hz_per_s = burst->drift_hz_per_s,
    };
    if (synth_gain_fill(&emission.gain, &burst->channel, path, emission.off_s - emission.on_s) &&
        add(scene, &emission, burst->frequency_hz, burst->cn0_dbhz)) {
        return true;
    }
    free(emission.gain.values);
    return false;
}

bool synth_scene_add_burst(struct synth_scene *scene, const struct synth_burst *burst)
{
    return add_path(scene, burst, SYNTH_PATH_FIRST) &&
           (burst->channel.echo_ratio == 0 || add_path(scene, burst, SYNTH_PATH_ECHO));
}

bool synth_scene_add_carrier(struct synth_scene *scene, const struct synth_carrier *carrier)
{
    struct emission emission = {
        .carrier = *carrier,
        .start_s = carrier->start_s,
        .on_s = carrier->start_s,
        .off_s = carrier->start_s + carrier->duration_s,
        .reference_s = carrier->start_s,
        .drift_hz_per_s = carrier->drift_hz_per_s,
    };
    return add(scene, &emission, carrier->frequency_hz, carrier->cn0_dbhz);
}

static float complex carrier_sample(const struct synth_carrier *carrier, double time_s)
{
    if (carrier->off_s > 0 && fmod(time_s, carrier->on_s + carrier->off_s) >= carrier->on_s) {
        return 0;
    }
    if (carrier->deviation_hz == 0) {
        return 1;
    }
    const double tone = cimagf(synth_phasor(synth_wrap_rad(carrier->tone_hz * time_s)));
    return synth_phasor(
        synth_wrap_rad(carrier->deviation_hz / (2 * M_PI * carrier->tone_hz) * tone));
}

static float complex baseband(const struct synth_scene *scene, const struct emission *emission,
                              double time_s)
{
    if (!emission->is_burst) {
        return carrier_sample(&emission->carrier, time_s);
    }
    return emission->burst.message.generation == GENERATION_FGB
               ? synth_fgb_sample(&emission->burst, time_s)
               : synth_sgb_sample(&scene->tables, &emission->burst, time_s);
}

static void mix(const struct synth_scene *scene, const struct emission *emission,
                float complex *block, size_t count)
{
    const double rate_hz = scene->config.rate_hz;
    const double position = (double)scene->position;
    const double first = fmax(ceil(emission->on_s * rate_hz) - position, 0);
    const double end = fmin(ceil(emission->off_s * rate_hz) - position, (double)count);
    if (!(first < end)) {
        return;
    }
    const double period_s = 1 / rate_hz;
    const double true_s_per_s = 1 / clock_ratio(&scene->config);
    for (int n = (int)first; n < (int)end; n++) {
        const double time_s = (position + n) * period_s;
        const double since_s = time_s - emission->reference_s;
        const double mean_hz = emission->offset_hz + emission->drift_hz_per_s * since_s / 2;
        float complex carrier =
            synth_phasor(synth_wrap_rad(emission->phase_turns + mean_hz * since_s));
        if (emission->gain.values != NULL) {
            carrier *= synth_gain_at(&emission->gain, time_s - emission->on_s);
        }
        block[n] += emission->amplitude * carrier *
                    baseband(scene, emission, (time_s - emission->start_s) * true_s_per_s);
    }
}

static void forget_ended(struct synth_scene *scene)
{
    size_t kept = 0;
    for (size_t i = 0; i < scene->count; i++) {
        if ((scene->emissions[i].off_s + SYNTH_LONGEST_DOUBLING_S) * scene->config.rate_hz >
            (double)scene->position) {
            if (kept != i) {
                scene->emissions[kept] = scene->emissions[i];
            }
            kept++;
        } else {
            free(scene->emissions[i].gain.values);
        }
    }
    scene->count = kept;
}

/* Box-Muller, with 40 random bits for the radius and 24 for the angle. Its power is 1. */
static float complex gaussian(uint64_t bits)
{
    const float uniform = (float)(int64_t)((bits >> 24U) + 1) * 0x1p-40F;
    const float angle_rad = (float)(int32_t)(uint32_t)(bits << 8U) * (float)(M_PI * 0x1p-31);
    return sqrtf(-logf(uniform)) * synth_phasor(angle_rad);
}

static void suffer(const struct synth_scene *scene, enum synth_mishap_kind kind,
                   float complex *block, size_t count)
{
    synth_mishaps_scale(scene->config.mishaps, kind, scene->config.rate_hz, scene->recorded, block,
                        count);
}

static void fill_noise(const struct synth_scene *scene, float complex *block, size_t count)
{
    const struct synth_scene_config *config = &scene->config;
    const float rms = (float)noise_rms(config);
    const uint64_t first = (uint64_t)scene->position;
    for (size_t n = 0; n < count; n++) {
        block[n] =
            config->noiseless ? 0 : rms * gaussian(synth_random_at(scene->noise_seed, first + n));
    }
    suffer(scene, SYNTH_CRASH, block, count);
    if (config->impulses_per_s > 0) {
        const uint64_t chance =
            (uint64_t)(fmin(config->impulses_per_s / config->rate_hz, 1) * 0x1p63);
        for (size_t n = 0; n < count; n++) {
            const uint64_t bits = synth_random_at(scene->impulse_seed, first + n);
            if (bits / 2 < chance) {
                block[n] += (float)config->impulse_rms * gaussian(synth_random_at(bits, 0));
            }
        }
    }
}

static void convert(const struct synth_scene *scene, float complex *block, size_t count,
                    uint8_t *bytes)
{
    const struct synth_scene_config *config = &scene->config;
    suffer(scene, SYNTH_GAIN, block, count);
    suffer(scene, SYNTH_ZEROED, block, count);
    for (size_t n = 0; config->swap_iq && n < count; n++) {
        block[n] = cimagf(block[n]) + crealf(block[n]) * I;
    }
    float *values = (float *)block;
    const float limit = (float)config->clip_level;
    for (size_t n = 0; limit > 0 && n < 2 * count; n++) {
        values[n] = fmaxf(-limit, fminf(values[n], limit));
    }
    synth_quantise(values, 2 * count, config->format, bytes);
}

void synth_scene_read(struct synth_scene *scene, void *samples, size_t count)
{
    uint8_t *bytes = samples;
    while (count > 0) {
        float complex block[BLOCK];
        const struct synth_stretch stretch =
            synth_stretch_from(scene->config.mishaps, scene->config.rate_hz, scene->recorded);
        const size_t most = stretch.count < BLOCK ? (size_t)stretch.count : BLOCK;
        const size_t length = count < most ? count : most;
        scene->position = stretch.on_air;
        fill_noise(scene, block, length);
        for (size_t i = 0; i < scene->count; i++) {
            mix(scene, &scene->emissions[i], block, length);
        }
        convert(scene, block, length, bytes);
        bytes += length * sample_format_bytes(scene->config.format);
        count -= length;
        scene->recorded += (int64_t)length;
    }
    forget_ended(scene);
}

void synth_scene_skip(struct synth_scene *scene, uint64_t count)
{
    scene->recorded += (int64_t)count;
}
