#include "demod/receiver_config.h"
#include "lib/objects.h"
#include "lib/rx406.h"
#include "synth/recorder.h"

#include <math.h>
#include <stdlib.h>

enum { SETTING_COUNT = RX406_SYNTH_ECHO_DB + 1 };

/* The ranges are those of the options of `rx406 synth`. */
static const struct setting {
    double standard;
    double least;
    double most;
} settings[SETTING_COUNT] = {
    [RX406_SYNTH_DRIFT_HZ_PER_S] = {0, -1e4, 1e4},
    [RX406_SYNTH_BIT_RATE_HZ] = {FGB_BIT_RATE_HZ, 360, 440},
    [RX406_SYNTH_DEVIATION_RAD] = {FGB_DEVIATION_RAD, 0.1, 1.6},
    [RX406_SYNTH_SPEED_KM_H] = {0, 0, 2000},
    [RX406_SYNTH_DIRECT_DB] = {-INFINITY, -INFINITY, 60},
    [RX406_SYNTH_ECHO_DELAY_S] = {0, 0, 1e-3},
    [RX406_SYNTH_ECHO_DB] = {0, -40, 40},
};
static const double highest_cn0_dbhz = 140;

struct rx406_synth {
    struct synth_recorder_config config;
    struct synth_recorder recorder;
    struct synth_random random;
    double values[SETTING_COUNT];
    uint64_t position; /* of the next sample */
};

static struct rx406_synth *create(const struct synth_recorder_config *config, const char **error)
{
    struct rx406_synth *synth = calloc(1, sizeof *synth);
    if (synth == NULL || !synth_recorder_open(&synth->recorder, config)) {
        rx406_synth_destroy(synth);
        return refuse(error, "out of memory");
    }
    synth->config = *config;
    synth->random.state = ~config->scene.seed;
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        synth->values[i] = settings[i].standard;
    }
    return synth;
}

struct rx406_synth *rx406_synth_create(enum rx406_sample_format format, double rate_hz,
                                       double center_hz, uint64_t seed, const char **error)
{
    const struct synth_recorder_config config = {.scene = {.rate_hz = rate_hz,
                                                           .center_hz = center_hz,
                                                           .format = (enum sample_format)format,
                                                           .seed = seed}};
    if ((unsigned)format > RX406_CF32) {
        return refuse(error, "the sample format is unknown");
    }
    if (!(rate_hz >= RECEIVER_MIN_RATE_HZ && rate_hz <= RECEIVER_MAX_RATE_HZ)) {
        return refuse(error, "the sample rate must be from 12 kS/s to 10 MS/s");
    }
    return create(&config, error);
}

struct rx406_synth *rx406_synth_create_audio(double rate_hz, double tuned_hz, double deemphasis_s,
                                             uint64_t seed, const char **error)
{
    if (!(rate_hz >= SYNTH_FM_MIN_RATE_HZ && rate_hz <= SYNTH_FM_MAX_RATE_HZ)) {
        return refuse(error, "audio needs a sample rate from 8 to 96 kHz");
    }
    if (!(tuned_hz > 0 && deemphasis_s >= 0)) {
        return refuse(error, "the receiver needs a frequency, and a de-emphasis of 0 or more");
    }
    return create(
        &(struct synth_recorder_config){
            .scene = {.rate_hz = rate_hz, .center_hz = tuned_hz, .seed = seed},
            .audio = true,
            .deemphasis_s = deemphasis_s},
        error);
}

void rx406_synth_destroy(struct rx406_synth *synth)
{
    if (synth != NULL) {
        synth_recorder_close(&synth->recorder);
        free(synth);
    }
}

bool rx406_synth_set(struct rx406_synth *synth, enum rx406_synth_setting setting, double value)
{
    const bool is_allowed = (size_t)setting < SETTING_COUNT && value >= settings[setting].least &&
                            value <= settings[setting].most;
    if (is_allowed) {
        synth->values[setting] = value;
    }
    return is_allowed;
}

static void apply_settings(struct rx406_synth *synth, struct synth_burst *burst)
{
    const double *values = synth->values;
    burst->phase_rad = synth_random_uniform(&synth->random, -M_PI, M_PI);
    burst->drift_hz_per_s = values[RX406_SYNTH_DRIFT_HZ_PER_S];
    burst->fgb.bit_rate_hz = values[RX406_SYNTH_BIT_RATE_HZ];
    burst->fgb.deviation_rad = values[RX406_SYNTH_DEVIATION_RAD];
    burst->channel = (struct synth_channel){
        .seed = synth_random_next(&synth->random),
        .doppler_hz = synth_doppler_hz(values[RX406_SYNTH_SPEED_KM_H]),
        .rice_factor = pow(10, values[RX406_SYNTH_DIRECT_DB] / 10),
        .echo_delay_s = values[RX406_SYNTH_ECHO_DELAY_S],
        .echo_ratio =
            values[RX406_SYNTH_ECHO_DELAY_S] > 0 ? pow(10, values[RX406_SYNTH_ECHO_DB] / 10) : 0};
}

/* NULL if there is none. */
static const char *fault_of(const struct rx406_synth *synth, const struct synth_burst *burst)
{
    if (synth->config.audio && burst->message.generation != GENERATION_FGB) {
        return "an FM receiver cannot hear an SGB";
    }
    if (!(burst->cn0_dbhz >= 0 && burst->cn0_dbhz <= highest_cn0_dbhz)) {
        return "the C/N0 must be from 0 to 140 dB-Hz";
    }
    if (!(isfinite(burst->start_s) &&
          burst->start_s >= (double)synth->position / synth->config.scene.rate_hz)) {
        return "the burst must not start before the next sample";
    }
    return synth_burst_width_hz(burst) / 2 <=
                   synth_recorder_room_hz(&synth->config, burst->frequency_hz)
               ? NULL
               : "the burst does not fit in the band of the samples";
}

bool rx406_synth_add_burst(struct rx406_synth *synth, const struct rx406_message *message,
                           double start_s, double frequency_hz, double cn0_dbhz, const char **error)
{
    const struct synth_message sent = synth_message_as_given(&message->decoded);
    struct synth_burst burst = synth_burst_nominal(&sent, cn0_dbhz);
    burst.start_s = start_s;
    burst.frequency_hz = frequency_hz;
    const char *why = message->decoded.origin == ORIGIN_ID ? "a hex ID is only part of a message"
                                                           : fault_of(synth, &burst);
    if (why == NULL) {
        apply_settings(synth, &burst);
        why = synth_scene_add_burst(synth->recorder.scene, &burst) ? NULL : "out of memory";
    }
    if (why != NULL) {
        refuse(error, why);
    }
    return why == NULL;
}

void rx406_synth_read(struct rx406_synth *synth, void *samples, size_t count)
{
    synth_recorder_read(&synth->recorder, samples, count);
    synth->position += count;
}
