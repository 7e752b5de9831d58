/* The truth of a burst: what a perfect receiver would make of the capture. */
#include "apps/synth/recipe.h"
#include "decoder/decode.h"
#include "decoder/encode.h"

#include <math.h>
#include <string.h>

double passage_begin_s(const struct passage *passage)
{
    double start_s = INFINITY;
    for (unsigned i = 0; i < passage->copy_count; i++) {
        start_s = fmin(start_s, passage->copies[i].start_s);
    }
    return start_s - synth_burst_lead_s(passage->copies);
}

double passage_end_s(const struct recipe *recipe, const struct passage *passage)
{
    double start_s = -INFINITY;
    for (unsigned i = 0; i < passage->copy_count; i++) {
        start_s = fmax(start_s, passage->copies[i].start_s);
    }
    return start_s + synth_burst_duration_s(passage->copies) *
                         (1 + recipe->recorder.scene.clock_error_ppm * 1e-6);
}

/* With any bit errors corrected that the codes can. */
static void take_message(const struct synth_message *sent, struct frame *frame)
{
    struct message message;
    char hex[MESSAGE_HEX_SIZE];
    message_from_bits(&message, sent->generation, sent->mode, sent->bits, true, 0);
    message_whole_hex(&message, hex);
    message_from_hex(&message, hex);
    frame->generation = sent->generation;
    frame->mode = sent->mode;
    frame->complete = message.complete;
    memcpy(frame->bits, message.bits, sizeof frame->bits);
}

static double level_dbfs(const struct synth_scene_config *scene, const struct frame *frame)
{
    float complex amplitude = (float)synth_amplitude(scene, frame->cn0_dbhz);
    synth_mishaps_scale(scene->mishaps, SYNTH_GAIN, scene->rate_hz,
                        llround((frame->offset_s + frame->duration_s / 2) * scene->rate_hz),
                        &amplitude, 1);
    return 20 * log10f(crealf(amplitude));
}

static struct frame perfect_frame(const struct recipe *recipe, const struct passage *passage)
{
    const struct synth_scene_config *scene = &recipe->recorder.scene;
    const struct synth_burst *first = passage->copies;
    struct frame frame = {.offset_s = synth_scene_recorded_s(scene, first->start_s),
                          .duration_s = synth_burst_duration_s(first),
                          .frequency_hz = synth_apparent_hz(scene, first->frequency_hz),
                          .drift_hz_per_s = first->drift_hz_per_s,
                          .cn0_dbhz = first->cn0_dbhz,
                          .relayed = recipe->satellite != SATELLITE_NONE};
    take_message(&first->message, &frame);
    frame.level_dbfs = recipe->capture.audio ? NAN : level_dbfs(scene, &frame);
    frame.copy_count = frame.relayed ? passage->copy_count : 0;
    for (unsigned i = 0; i < frame.copy_count; i++) {
        const struct synth_burst *copy = &passage->copies[i];
        frame.copies[i] =
            (struct copy){.delay_s = synth_scene_recorded_s(scene, copy->start_s) - frame.offset_s,
                          .frequency_hz = synth_apparent_hz(scene, copy->frequency_hz),
                          .cn0_dbhz = copy->cn0_dbhz};
    }
    return frame;
}

bool passage_annotation(const struct recipe *recipe, const struct passage *passage,
                        struct capture_annotation *annotation)
{
    const struct synth_scene_config *scene = &recipe->recorder.scene;
    const double begin_s = fmax(synth_scene_recorded_s(scene, passage_begin_s(passage)), 0);
    const double end_s =
        fmin(synth_scene_recorded_s(scene, passage_end_s(recipe, passage)), recipe->duration_s);
    if (end_s <= begin_s) {
        return false;
    }
    *annotation = (struct capture_annotation){
        .first_sample = (uint64_t)llround(begin_s * scene->rate_hz),
        .sample_count = (uint64_t)llround((end_s - begin_s) * scene->rate_hz),
        .low_hz = INFINITY,
        .high_hz = -INFINITY,
        .label = generation_names[passage->copies->message.generation],
        .origin = ANNOTATION_SENT,
        .frame = perfect_frame(recipe, passage),
        .channel = &passage->copies->channel,
        .place = isnan(passage->place.latitude_deg) ? NULL : &passage->place,
        .beacon = passage->sender->name,
        .satellite = recipe->satellite != SATELLITE_NONE ? satellite_keys[recipe->satellite] : NULL,
    };
    for (unsigned i = 0; i < passage->copy_count; i++) {
        const struct synth_burst *copy = &passage->copies[i];
        const double carrier_hz = synth_apparent_hz(scene, copy->frequency_hz);
        const double shown_hz = scene->swap_iq ? 2 * scene->center_hz - carrier_hz : carrier_hz;
        annotation->low_hz = fmin(annotation->low_hz, shown_hz - synth_burst_width_hz(copy) / 2);
        annotation->high_hz = fmax(annotation->high_hz, shown_hz + synth_burst_width_hz(copy) / 2);
    }
    return true;
}
