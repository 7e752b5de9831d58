#include "apps/synth/recipe.h"

#include "apps/sources/capture/names.h"
#include "demod/receiver.h"

/* Leaves room under full scale for the noise and for the peaks of root-raised-cosine chips. */
#define LARGEST_AMPLITUDE 0.55

static double first_known(double given, double named, double fallback)
{
    return !isnan(given) ? given : !isnan(named) ? named : fallback;
}

/* The name counts as it does for `replay`, so that the file never contradicts it. */
bool recipe_complete_capture(struct recipe *recipe, struct error *error)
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
    const double channel_hz = first_known(recipe->sender.frequency_hz, NAN, SYNTH_FGB_CHANNEL_HZ);
    capture->center_hz =
        first_known(capture->center_hz, named.center_hz,
                    capture->audio ? channel_hz : satellite_band_hz(recipe->satellite));

    struct synth_scene_config *scene = &recipe->recorder.scene;
    scene->rate_hz = capture->rate_hz;
    scene->center_hz = capture->center_hz;
    scene->format = SAMPLE_CF32;
    recipe->recorder.audio = capture->audio;
    recipe->recorder.deemphasis_s = recipe->deemphasis_us * 1e-6;

    if (recipe->satellite != SATELLITE_NONE && capture->audio) {
        return fail(error, "--satellite makes IQ; leave out --audio");
    }
    const double lowest_hz = capture->audio ? SYNTH_FM_MIN_RATE_HZ : RECEIVER_MIN_RATE_HZ;
    const double highest_hz = capture->audio ? SYNTH_FM_MAX_RATE_HZ : RECEIVER_MAX_RATE_HZ;
    return (capture->rate_hz >= lowest_hz && capture->rate_hz <= highest_hz) ||
           fail(error, "%s needs a --rate from %.0f to %.0f", capture->audio ? "audio" : "IQ",
                lowest_hz, highest_hz);
}

/* How high so many signals of one amplitude are likely to reach together: all in phase if they are
 * few, and otherwise twice their root mean square. */
static double crest(double count)
{
    return fmin(count, 2 * sqrt(count));
}

static double peak_amplitude(const struct recipe *recipe, unsigned at_once)
{
    const struct synth_scene_config *scene = &recipe->recorder.scene;
    const struct cast *cast = recipe->cast;
    double strongest = 0;
    for (const struct sender *sender = cast->senders; sender < cast->senders + cast->sender_count;
         sender++) {
        strongest = fmax(strongest, sender_peak_ratio(sender) *
                                        synth_amplitude(scene, sender->burst.cn0_dbhz));
    }
    const double neighbours = (double)cast->neighbour_count;
    double mean_power = 0;
    for (size_t i = 0; i < cast->neighbour_count; i++) {
        mean_power += pow(synth_amplitude(scene, cast->neighbours[i].cn0_dbhz), 2) / neighbours;
    }
    return crest(at_once) * strongest + crest(neighbours) * sqrt(mean_power);
}

void recipe_complete_levels(struct recipe *recipe, unsigned at_once)
{
    struct synth_scene_config *scene = &recipe->recorder.scene;
    scene->mishaps = (struct synth_mishaps){recipe->cast->mishaps, recipe->cast->mishap_count};
    scene->clip_level = first_known(pow(10, recipe->clip_dbfs / 20), NAN, 0);
    scene->noise_rms = SYNTH_NOISE_RMS;
    const double room = LARGEST_AMPLITUDE / peak_amplitude(recipe, at_once);
    scene->noise_rms =
        first_known(pow(10, recipe->noise_dbfs / 20), NAN,
                    SYNTH_NOISE_RMS * (scene->noiseless && isfinite(room) ? room : fmin(room, 1)));
}

bool recipe_holds(const struct recipe *recipe, const struct synth_burst *burst, double reach_hz,
                  struct error *error)
{
    const struct synth_recorder_config *recorder = &recipe->recorder;
    if (recorder->audio && burst->message.generation != GENERATION_FGB) {
        return fail(error, "an FM receiver cannot hear an SGB; leave out --audio");
    }
    const double half_width_hz = synth_burst_width_hz(burst) / 2 + reach_hz;
    return half_width_hz <= synth_recorder_room_hz(recorder, burst->frequency_hz) ||
           fail(error,
                "an %s at %.6f MHz, %.1f kHz wide, does not fit in %g kHz around %.6f MHz; change "
                "--frequency, --center or --rate",
                generation_names[burst->message.generation],
                synth_apparent_hz(&recorder->scene, burst->frequency_hz) / 1e6,
                2 * half_width_hz / 1e3, synth_recorder_width_hz(recorder) / 1e3,
                recorder->scene.center_hz / 1e6);
}

static double default_cn0_dbhz(const struct recipe *recipe)
{
    return first_known(recipe->sender.cn0_dbhz, NAN, recipe->capture.audio ? 60 : 50);
}

static bool complete_neighbours(struct recipe *recipe, struct error *error)
{
    struct cast *cast = recipe->cast;
    if (!isnan(recipe->tone.frequency_hz)) {
        cast->neighbours[cast->neighbour_count++] = recipe->tone;
    } else if (!isnan(recipe->tone.cn0_dbhz)) {
        return fail(error, "--tone-cn0 needs --tone");
    }
    for (size_t i = 0; i < cast->neighbour_count; i++) {
        struct synth_carrier *neighbour = &cast->neighbours[i];
        neighbour->cn0_dbhz = first_known(neighbour->cn0_dbhz, NAN, default_cn0_dbhz(recipe));
        if (synth_recorder_room_hz(&recipe->recorder, neighbour->frequency_hz) <= 0) {
            return fail(
                error, "%s at %.6f MHz is outside the %g kHz around %.6f MHz",
                neighbour->frequency_hz == recipe->tone.frequency_hz ? "--tone" : "a neighbour",
                neighbour->frequency_hz / 1e6, synth_recorder_width_hz(&recipe->recorder) / 1e3,
                recipe->capture.center_hz / 1e6);
        }
    }
    return true;
}

bool recipe_complete_path(const struct recipe *recipe, struct sender *sender, struct error *error)
{
    if (sender->copies == 0) {
        sender->copies = recipe->sky.orbits_path != NULL ? FRAME_MAX_COPIES : 1;
    }
    return recipe_check_voyage(recipe, sender, error) && sender_complete_channel(sender, error) &&
           (sender->copies == 1 || relay_doppler_limit_hz(recipe) > 0 ||
            fail(error, "--copies needs --satellite galileo, beidou or glonass"));
}

static bool complete_sender(const struct recipe *recipe, struct sender *sender, struct error *error)
{
    const bool fills_scene = recipe->scene_path != NULL && !isnan(recipe->duration_s);
    sender->repeats = sender->repeats > 0 ? sender->repeats : fills_scene ? UINT_MAX : 1;
    sender->cn0_dbhz = first_known(sender->cn0_dbhz, NAN, default_cn0_dbhz(recipe));
    sender_complete_burst(sender, recipe->capture.audio ? recipe->capture.center_hz : NAN);
    sender->burst.frequency_hz += satellite_band_hz(recipe->satellite) - BAND_CENTER_HZ;
    return recipe_complete_path(recipe, sender, error) &&
           recipe_holds(recipe, &sender->burst,
                        relay_doppler_limit_hz(recipe) +
                            (sender->channel.is_aimed ? sender->channel.doppler_hz : 0),
                        error);
}

static bool check_period(const struct sender *sender, double round_s, struct error *error)
{
    return sender->repeats == 1 || sender->period_s - sender->jitter_s >= round_s ||
           fail(error, "the messages take %.2f s, so --period%s cannot be shorter", round_s,
                sender->jitter_s > 0 ? " less --jitter" : "");
}

static bool blame(const struct recipe *recipe, const struct sender *sender,
                  const struct error *cause, struct error *error)
{
    return recipe->scene_path != NULL ? fail(error, "line %u: %s", sender->line, cause->text)
                                      : fail(error, "%s", cause->text);
}

/* Leaves in `last_s` the latest that a burst can end. */
static bool complete_senders(const struct recipe *recipe, double *last_s, struct error *error)
{
    const bool is_scene = recipe->scene_path != NULL;
    double end_s = 0;
    for (size_t i = 0; i < recipe->cast->sender_count; i++) {
        struct sender *sender = &recipe->cast->senders[i];
        sender->at_s = first_known(sender->at_s, NAN, end_s + recipe->gap_s);
        struct error cause;
        const bool is_sound = complete_sender(recipe, sender, &cause);
        end_s = sender->burst.start_s + synth_burst_duration_s(&sender->burst);
        const bool ends_round = is_scene || i + 1 == recipe->cast->sender_count;
        const double round_s = end_s - (is_scene ? sender->at_s : recipe->gap_s);
        if (!is_sound || (ends_round && !check_period(sender, round_s, &cause))) {
            return blame(recipe, sender, &cause, error);
        }
        *last_s =
            fmax(*last_s, (sender->repeats - 1) * (sender->period_s + sender->jitter_s) + end_s);
    }
    return true;
}

static bool check_views(const struct recipe *recipe, struct error *error)
{
    for (size_t i = 0; i < recipe->cast->sender_count; i++) {
        struct error cause;
        if (!recipe_check_view(recipe, &recipe->cast->senders[i], &cause)) {
            return blame(recipe, &recipe->cast->senders[i], &cause, error);
        }
    }
    return true;
}

bool recipe_complete(struct recipe *recipe, struct error *error)
{
    double last_s = 0;
    if (!recipe_check_sky(recipe, error) || !recipe_complete_capture(recipe, error) ||
        !complete_neighbours(recipe, error) || !complete_senders(recipe, &last_s, error)) {
        return false;
    }
    if (recipe->capture.truth_path != NULL && recipe->capture.container == CONTAINER_SIGMF) {
        return fail(error, "SigMF has its truth in its metadata; leave out --truth");
    }
    /* In a scene, two of the strongest bursts may meet. */
    recipe_complete_levels(recipe, recipe->scene_path != NULL ? 2 : 1);
    recipe->duration_s = first_known(recipe->duration_s, NAN, last_s + recipe->gap_s);
    if (recipe->duration_s > MAX_DURATION_S && recipe->scene_path != NULL) {
        return fail(error, "it would last for more than 30 days; give it a duration");
    }
    return recipe_check_orbits(recipe, error) && check_views(recipe, error);
}
