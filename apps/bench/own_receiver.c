/* Plays a take to rx406's own receiver, with no file between them. */
#include "apps/bench/take.h"

#include "apps/sources/capture/encoding.h"
#include "apps/station/settings.h"
#include "synth/quantise.h"

struct listener {
    struct scorecard *card;
    struct receiver *receiver;
    const struct capture_writer_config *capture;
};

static void on_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)excerpt;
    scorecard_add_frame(context, frame);
}

static bool note_truth(void *context, const struct capture_annotation *truth, struct error *error)
{
    const struct listener *listener = context;
    return take_note_truth(listener->card, truth, error);
}

/* Rounded as they would be in a capture of the sweep's format. */
static bool feed(void *context, const float *values, size_t count, struct error *error)
{
    (void)error;
    const struct listener *listener = context;
    const struct capture_writer_config *capture = listener->capture;
    float rounded[2 * AUDIENCE_MAX_SAMPLES];
    synth_quantise(values, capture->audio ? count : 2 * count, capture->format, (uint8_t *)rounded);
    if (capture->audio) {
        float audio[AUDIENCE_MAX_SAMPLES];
        encoding_to_floats(encoding_of_format(capture->format), (const uint8_t *)rounded, count,
                           audio);
        receiver_execute(listener->receiver, audio, count);
    } else {
        receiver_execute(listener->receiver, rounded, count);
    }
    return true;
}

bool own_receiver_run(const struct sweep *sweep, const struct take *take, struct scorecard *card,
                      struct error *error)
{
    const struct capture_writer_config *capture = &take->recipe.capture;
    const struct station_settings settings = {
        .frequency_hz = NAN,
        .satellite = take->recipe.satellite,
        /* The SGB search has no bearing on an FGB, and would take most of the time. */
        .effort = sweep->generation == GENERATION_FGB ? EFFORT_FGB_ONLY : sweep->effort,
        .threads = 1};
    const struct stream stream = {.rate_hz = capture->rate_hz,
                                  .audio_channels = capture->audio,
                                  .format = capture->format,
                                  .center_hz = capture->center_hz};
    struct receiver_config config = station_receiver_config(&settings, &stream);
    config.on_frame = on_frame;
    config.context = card;
    const char *why = "";
    struct listener listener = {card, receiver_create(&config, &why), capture};
    if (listener.receiver == NULL) {
        return fail(error, "%s", why);
    }
    const bool played =
        recipe_play(&take->recipe, (struct audience){note_truth, feed, &listener}, error);
    receiver_flush(listener.receiver);
    receiver_destroy(listener.receiver);
    return played;
}
