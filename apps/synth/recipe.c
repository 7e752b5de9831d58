#include "apps/synth/recipe.h"

#include "apps/sources/capture/names.h"
#include "decoder/view/hex_text.h"
#include "demod/receiver.h"
#include "synth/fm.h"

#include <string.h>

/* Leaves room under full scale for the noise and for the peaks of root-raised-cosine chips. */
#define LARGEST_AMPLITUDE 0.55

/* The bits go out as they were given, with any errors: that is how to try a receiver's BCH. */
static bool take_hex(const char *text, struct synth_message *sent, bool *is_distress,
                     struct error *error)
{
    struct message message;
    if (!hex_text_decode_one(text, &message)) {
        return fail(error,
                    "'%.70s' is neither an example (see --list) nor one message of 22, 28, 30, 36, "
                    "51 or 63 hex digits",
                    text);
    }
    if (message.origin == ORIGIN_ID) {
        return fail(error, "%s is a hex ID, which is only part of a message", message.hex_id);
    }
    *sent = (struct synth_message){.generation = message.generation, .mode = message.mode};
    memcpy(sent->bits, message.bits, sizeof sent->bits);
    for (size_t i = 0; i < message.corrected_bits && i < MESSAGE_MAX_CHANGED_BITS; i++) {
        sent->bits[message.changed_bits[i]] ^= 1U;
    }
    *is_distress = message.category == CATEGORY_DISTRESS;
    return true;
}

bool recipe_add_message(struct recipe *recipe, const char *text, struct error *error)
{
    if (recipe->burst_count == RECIPE_MAX_MESSAGES) {
        return fail(error, "the limit is %d messages", RECIPE_MAX_MESSAGES);
    }
    struct synth_message message;
    bool is_distress = false;
    if (!synth_message_example(text, &message) && !take_hex(text, &message, &is_distress, error)) {
        return false;
    }
    synth_message_set_mode(&message, recipe->self_test ? MODE_SELF_TEST : message.mode);
    recipe->has_distress |= is_distress && !recipe->self_test;
    recipe->bursts[recipe->burst_count++].message = message;
    return true;
}

static double first_known(double given, double named, double fallback)
{
    return !isnan(given) ? given : !isnan(named) ? named : fallback;
}

/* The name counts as it does for `replay`, so that the file never contradicts it. */
static bool complete_capture(struct recipe *recipe, struct error *error)
{
    struct capture_writer_config *capture = &recipe->capture;
    struct capture_facts named = capture_facts_of_name(recipe->path);
    capture->container = container_of_path(recipe->path);
    if (recipe->format_name != NULL &&
        !encoding_parse(recipe->format_name, &named.encoding, &named.content)) {
        return fail(error,
                    "--format: expected cu8, cs8, cs16 or cf32, or for audio u8, s16 or f32");
    }
    capture->audio |= named.content == CONTENT_AUDIO;
    capture->format =
        capture->audio || capture->container == CONTAINER_WAV ? SAMPLE_CS16 : SAMPLE_CU8;
    if (named.encoding.bytes != 0 && !encoding_is_native(named.encoding, &capture->format)) {
        return fail(error, "only cu8, cs8, cs16 and cf32 can be written");
    }
    capture->rate_hz = first_known(capture->rate_hz, named.rate_hz, capture->audio ? 48e3 : 250e3);
    const double channel_hz = first_known(recipe->frequency_hz, NAN, SYNTH_FGB_CHANNEL_HZ);
    capture->center_hz =
        first_known(capture->center_hz, named.center_hz,
                    capture->audio ? channel_hz : satellite_band_hz(recipe->satellite));

    const double lowest_hz = capture->audio ? SYNTH_FM_MIN_RATE_HZ : RECEIVER_MIN_RATE_HZ;
    const double highest_hz = capture->audio ? SYNTH_FM_MAX_RATE_HZ : RECEIVER_MAX_RATE_HZ;
    return (capture->rate_hz >= lowest_hz && capture->rate_hz <= highest_hz) ||
           fail(error, "%s needs a --rate from %.0f to %.0f", capture->audio ? "audio" : "IQ",
                lowest_hz, highest_hz);
}

static double power_ratio(double level_db)
{
    return pow(10, level_db / 10);
}

static bool complete_channel(struct recipe *recipe, struct error *error)
{
    const double km_h_per_m_s = 3.6;
    struct synth_channel *channel = &recipe->channel;
    channel->doppler_hz = SYNTH_DOPPLER_HZ_PER_M_S * recipe->speed_km_h / km_h_per_m_s;
    channel->rice_factor = isnan(recipe->direct_db) ? 0 : power_ratio(recipe->direct_db);
    channel->echo_delay_s = recipe->echo_delay_us * 1e-6;
    channel->echo_ratio =
        channel->echo_delay_s > 0 ? power_ratio(first_known(recipe->echo_db, NAN, 0)) : 0;
    if (!isnan(recipe->direct_db) && recipe->speed_km_h == 0) {
        return fail(error, "--direct needs --speed");
    }
    if (!isnan(recipe->echo_db) && recipe->echo_delay_us == 0) {
        return fail(error, "--echo-level needs --echo");
    }
    if (recipe->copies > 1 && relay_doppler_limit_hz(recipe) == 0) {
        return fail(error, "--copies needs --satellite galileo, beidou or glonass");
    }
    if (recipe->satellite != SATELLITE_NONE && recipe->capture.audio) {
        return fail(error, "--satellite makes IQ; leave out --audio");
    }
    return isnan(recipe->tone.cn0_dbhz) || !isnan(recipe->tone.frequency_hz) ||
           fail(error, "--tone-cn0 needs --tone");
}

/* The highest amplitude that the signals are likely to reach together. */
static double peak_amplitude(const struct recipe *recipe)
{
    /* Rayleigh fading is above this for 1 part in 8,000 of the time. */
    const double fading_peak = 3;
    const struct synth_channel *channel = &recipe->channel;
    const double paths = channel->doppler_hz > 0   ? fading_peak
                         : channel->echo_ratio > 0 ? M_SQRT2
                                                   : 1;
    const double step = sqrt(power_ratio(fmax(channel->step_db, 0)));
    const double tone = isnan(recipe->tone.frequency_hz)
                            ? 0
                            : synth_amplitude(&recipe->scene, recipe->tone.cn0_dbhz);
    return recipe->copies * paths * step * synth_amplitude(&recipe->scene, recipe->cn0_dbhz) + tone;
}

static void complete_scene(struct recipe *recipe)
{
    struct synth_scene_config *scene = &recipe->scene;
    recipe->cn0_dbhz = first_known(recipe->cn0_dbhz, NAN, recipe->capture.audio ? 60 : 50);
    recipe->tone.cn0_dbhz = first_known(recipe->tone.cn0_dbhz, NAN, recipe->cn0_dbhz);
    scene->rate_hz = recipe->capture.rate_hz;
    scene->center_hz = recipe->capture.center_hz;
    scene->format = SAMPLE_CF32;
    scene->noise_rms = SYNTH_NOISE_RMS;
    const double room = LARGEST_AMPLITUDE / peak_amplitude(recipe);
    scene->noise_rms *= scene->noiseless ? room : fmin(room, 1);
}

static double captured_width_hz(const struct recipe *recipe)
{
    return recipe->capture.audio ? SYNTH_FM_BANDWIDTH_HZ : recipe->scene.rate_hz;
}

static bool check_fit(const struct recipe *recipe, const struct synth_burst *burst,
                      struct error *error)
{
    const bool is_fgb = burst->message.generation == GENERATION_FGB;
    if (recipe->capture.audio && !is_fgb) {
        return fail(error, "an FM receiver cannot hear an SGB; leave out --audio");
    }
    const double apparent_hz = synth_apparent_hz(&recipe->scene, burst->frequency_hz);
    const double width_hz = captured_width_hz(recipe);
    const double half_width_hz = synth_burst_width_hz(burst) / 2 + relay_doppler_limit_hz(recipe);
    return fabs(apparent_hz - recipe->scene.center_hz) + half_width_hz <= width_hz / 2 ||
           fail(error,
                "an %s at %.6f MHz, %.1f kHz wide, does not fit in %g kHz around %.6f MHz; change "
                "--frequency, --center or --rate",
                generation_names[burst->message.generation], apparent_hz / 1e6,
                2 * half_width_hz / 1e3, width_hz / 1e3, recipe->scene.center_hz / 1e6);
}

double recipe_early_carrier_s(const struct recipe *recipe)
{
    return fmax(recipe->carrier_s - FGB_CARRIER_S, 0);
}

bool recipe_complete(struct recipe *recipe, struct error *error)
{
    if (!complete_capture(recipe, error) || !complete_channel(recipe, error)) {
        return false;
    }
    complete_scene(recipe);
    if (fabs(synth_apparent_hz(&recipe->scene, recipe->tone.frequency_hz) -
             recipe->scene.center_hz) >= captured_width_hz(recipe) / 2) {
        return fail(error, "--tone is outside the %g kHz around %.6f MHz",
                    captured_width_hz(recipe) / 1e3, recipe->scene.center_hz / 1e6);
    }
    double end_s = 0;
    for (size_t i = 0; i < recipe->burst_count; i++) {
        struct synth_burst *burst = &recipe->bursts[i];
        *burst = synth_burst_nominal(&burst->message, recipe->cn0_dbhz);
        const bool is_fgb = burst->message.generation == GENERATION_FGB;
        burst->start_s = end_s + recipe->gap_s + (is_fgb ? recipe_early_carrier_s(recipe) : 0);
        burst->frequency_hz =
            first_known(recipe->frequency_hz, recipe->capture.audio ? recipe->scene.center_hz : NAN,
                        burst->frequency_hz);
        burst->frequency_hz += satellite_band_hz(recipe->satellite) - BAND_CENTER_HZ;
        burst->drift_hz_per_s = recipe->drift_hz_per_s;
        burst->fgb.bit_rate_hz = recipe->bit_rate_hz;
        burst->fgb.carrier_s = recipe->carrier_s;
        burst->fgb.deviation_rad = recipe->deviation_rad;
        burst->channel = recipe->channel;
        burst->sgb.pulse = recipe->pulse;
        if (!check_fit(recipe, burst, error)) {
            return false;
        }
        end_s = burst->start_s + synth_burst_duration_s(burst);
    }
    if (recipe->repeats > 1 && recipe->period_s < end_s - recipe->gap_s) {
        return fail(error, "the messages take %.2f s, so --period cannot be shorter",
                    end_s - recipe->gap_s);
    }
    const double whole_s = (recipe->repeats - 1) * recipe->period_s + end_s + recipe->gap_s;
    recipe->duration_s = first_known(recipe->duration_s, NAN, whole_s);
    return true;
}
