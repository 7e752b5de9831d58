#include "tests/demod/audio/trial.h"

#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SPEAKER .deemphasis_s = 750e-6, .high_pass_hz = 300, .low_pass_hz = 3000
#define VOICE .high_pass_hz = 300, .low_pass_hz = 2700

const struct radio radios[] = {
    {"discriminator", .fm = {.rate_hz = 48000}},
    {"speaker", .fm = {.rate_hz = 22050, SPEAKER}},
    {"clipped", .fm = {.rate_hz = 44100, SPEAKER, .full_scale_hz = 30, .inverted = true}},
    {"telephone", .fm = {.rate_hz = 8000, .high_pass_hz = 600, .low_pass_hz = 2400}},
    {"mistuned", .fm = {.rate_hz = 24000, .full_scale_hz = 8000}, .mistuning_hz = 3000},
    {"room", .fm = {.rate_hz = 16000, SPEAKER}, .hum = 0.02, .echo = 0.5},
    {"usb", .fm = {.rate_hz = 48000, VOICE}, .mistuning_hz = 900, .mode = RADIO_USB},
    {"lsb", .fm = {.rate_hz = 11025, VOICE}, .mistuning_hz = 900, .mode = RADIO_LSB},
    {"cw", .fm = {.rate_hz = 8000, .high_pass_hz = 200, .low_pass_hz = 1200}, .mistuning_hz = 100,
     .mode = RADIO_USB},
};
const size_t radio_count = sizeof radios / sizeof *radios;

struct synth_burst trial_burst(uint64_t seed, double cn0_dbhz)
{
    struct synth_random random = {synth_random_at(seed, 0)};
    const uint32_t kind = synth_random_integer(&random, 0, 15);
    const struct synth_message message =
        synth_message_random(&random, kind % 4 == 0 ? SYNTH_FGB_SHORT : SYNTH_FGB_LONG,
                             kind / 4 == 0 ? MODE_SELF_TEST : MODE_NORMAL);
    struct synth_burst burst = synth_burst_random(&random, &message, cn0_dbhz);
    burst.start_s = synth_random_uniform(&random, 0.1, 0.3);
    return burst;
}

static void record_fm(struct take *take, const struct radio *radio, uint64_t seed)
{
    struct synth_fm_config config = radio->fm;
    config.seed = seed;
    struct synth_fm *fm = synth_fm_create(&config);
    if (fm == NULL || !synth_scene_add_burst(synth_fm_scene(fm), &take->burst)) {
        abort();
    }
    synth_fm_read(fm, take->audio, take->count);
    synth_fm_destroy(fm);
}

/* The passband is cut out of the air with skirts of 200 Hz, and moved to where it is heard. */
static void record_sideband(struct take *take, const struct radio *radio, uint64_t seed)
{
    const double width_hz = radio->fm.low_pass_hz - radio->fm.high_pass_hz;
    const double middle_hz = radio->fm.high_pass_hz + width_hz / 2;
    const unsigned delay = (unsigned)(0.009 * take->rate_hz);
    struct synth_scene *scene =
        synth_scene_create(&(struct synth_scene_config){.rate_hz = take->rate_hz,
                                                        .center_hz = SYNTH_FGB_CHANNEL_HZ,
                                                        .format = SAMPLE_CF32,
                                                        .seed = seed,
                                                        .noise_rms = 1e-3});
    if (scene == NULL || !synth_scene_add_burst(scene, &take->burst)) {
        abort();
    }
    firfilt_crcf filter =
        firfilt_crcf_create_kaiser(2 * delay + 1, (float)(width_hz / 2 / take->rate_hz), 60, 0);
    for (size_t n = 0; n < delay + take->count; n++) {
        float complex sample = 0;
        synth_scene_read(scene, &sample, 1);
        firfilt_crcf_push(filter, sample);
        if (n >= delay) {
            firfilt_crcf_execute(filter, &sample);
            take->audio[n - delay] =
                (float)creal((radio->mode == RADIO_USB ? sample : conjf(sample)) *
                             cexp(2 * M_PI * I * middle_hz * (double)n / take->rate_hz));
        }
    }
    firfilt_crcf_destroy(filter);
    synth_scene_destroy(scene);
}

void trial_record(struct take *take, const struct radio *radio, struct synth_burst burst,
                  uint64_t seed)
{
    struct synth_random random = {seed};
    burst.frequency_hz = SYNTH_FGB_CHANNEL_HZ +
                         synth_random_uniform(&random, -radio->mistuning_hz, radio->mistuning_hz);
    take->burst = burst;
    take->rate_hz = radio->fm.rate_hz;
    take->count = (size_t)take->rate_hz;

    (radio->mode == RADIO_FM ? record_fm : record_sideband)(take, radio, seed);

    const size_t delay = (size_t)(3e-3 * take->rate_hz);
    for (size_t n = take->count; n-- > delay;) {
        take->audio[n] += (float)radio->echo * take->audio[n - delay];
        for (int harmonic = 1; radio->hum > 0 && harmonic <= 3; harmonic++) {
            take->audio[n] +=
                (float)(radio->hum * sin(2 * M_PI * 50 * harmonic * (double)n / take->rate_hz));
        }
    }
}

const char *const overrun_names[OVERRUNS] = {"none",      "lost",    "lost-bits",
                                             "lost-long", "doubled", "zeroed"};

void trial_overrun(struct take *take, enum overrun overrun, uint64_t seed)
{
    static const double lengths_s[OVERRUNS][2] = {[OVERRUN_LOST] = {1e-4, 3e-3},
                                                  [OVERRUN_LOST_BITS] = {1.25e-3, 8.75e-3},
                                                  [OVERRUN_LOST_LONG] = {3e-3, 25e-3},
                                                  [OVERRUN_DOUBLED] = {1e-4, 10e-3},
                                                  [OVERRUN_ZEROED] = {1e-4, 20e-3}};
    struct synth_random random = {synth_random_at(seed, 1)};
    const double at_s =
        take->burst.start_s +
        synth_random_uniform(&random, FGB_CARRIER_S, synth_burst_duration_s(&take->burst));
    double length_s = synth_random_uniform(&random, lengths_s[overrun][0], lengths_s[overrun][1]);
    if (overrun == OVERRUN_LOST_BITS) {
        length_s = round(length_s * FGB_BIT_RATE_HZ) / FGB_BIT_RATE_HZ;
    }
    float *at = take->audio + (size_t)(at_s * take->rate_hz);
    const size_t count = (size_t)(length_s * take->rate_hz);
    const size_t rest = (size_t)(take->audio + take->count - at);
    if (overrun == OVERRUN_ZEROED) {
        memset(at, 0, count * sizeof *at);
    } else if (overrun == OVERRUN_DOUBLED) {
        memmove(at, at - count, rest * sizeof *at);
    } else {
        memmove(at, at + count, (rest - count) * sizeof *at);
        take->count -= count;
    }
}

static void on_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)excerpt;
    struct received *received = context;
    if (received->count < RECEIVED_MAX) {
        received->frames[received->count] = *frame;
    }
    received->count++;
}

struct receiver *trial_receiver(double rate_hz, unsigned channels, struct received *received)
{
    const char *why = NULL;
    struct receiver *receiver =
        receiver_create(&(struct receiver_config){.rate_hz = rate_hz,
                                                  .audio_channels = channels,
                                                  .on_frame = on_frame,
                                                  .context = received},
                        &why);
    if (receiver == NULL) {
        abort();
    }
    return receiver;
}

struct received trial_listen(const float *audio, size_t count, double rate_hz, unsigned channels)
{
    struct received received = {0};
    struct receiver *receiver = trial_receiver(rate_hz, channels, &received);
    receiver_execute(receiver, audio, count);
    receiver_flush(receiver);
    receiver_destroy(receiver);
    return received;
}

void trial_score(const struct synth_burst *burst, const struct received *received,
                 struct score *score)
{
    score->sent++;
    if (received->count == 0) {
        return;
    }
    const struct frame *frame = received->frames;
    const bool is_right = vouches_only_for(frame, burst);
    score->whole += is_right && frame->complete;
    score->partial += is_right && !frame->complete;
    score->wrong += (unsigned)received->count - is_right;
}

struct score trial_run(const struct radio *radio, enum overrun overrun, double cn0_dbhz,
                       unsigned bursts, uint64_t seed)
{
    static struct take take;
    struct score score = {0};
    for (unsigned i = 0; i < bursts; i++) {
        const uint64_t own_seed = synth_random_at(seed, i);
        trial_record(&take, radio, trial_burst(own_seed, cn0_dbhz), own_seed);
        trial_overrun(&take, overrun, own_seed);
        const struct received received = trial_listen(take.audio, take.count, take.rate_hz, 1);
        trial_score(&take.burst, &received, &score);
    }
    return score;
}
