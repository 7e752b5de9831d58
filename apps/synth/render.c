/* Writes the capture that a recipe describes. */
#include "apps/synth/recipe.h"
#include "decoder/message.h"
#include "synth/fm.h"

#include <math.h>

enum { BLOCK_SAMPLES = 8192 };

/* A burst joins the scene this long before it starts, which covers its ramp and the FM filters. */
#define LOOKAHEAD_S 0.1

struct renderer {
    const struct recipe *recipe;
    struct capture_writer *writer;
    struct synth_fm *fm; /* NULL for IQ */
    struct synth_scene *scene;
    struct synth_random random;
    uint64_t bursts_added;
};

static void annotate(const struct renderer *renderer, const struct synth_burst *burst)
{
    const struct synth_scene_config *scene = &renderer->recipe->scene;
    const double start_s = fmax(burst->start_s - synth_burst_lead_s(burst), 0);
    const double end_s =
        fmin(burst->start_s + synth_burst_duration_s(burst), renderer->recipe->duration_s);
    if (end_s <= start_s) {
        return;
    }
    const double carrier_hz = synth_apparent_hz(scene, burst->frequency_hz);
    const double shown_hz = scene->swap_iq ? 2 * scene->center_hz - carrier_hz : carrier_hz;
    const struct capture_annotation annotation = {
        .first_sample = (uint64_t)llround(start_s * scene->rate_hz),
        .sample_count = (uint64_t)llround((end_s - start_s) * scene->rate_hz),
        .low_hz = round(shown_hz - synth_burst_width_hz(burst) / 2),
        .high_hz = round(shown_hz + synth_burst_width_hz(burst) / 2),
        .label = generation_names[burst->message.generation],
    };
    capture_writer_annotate(renderer->writer, &annotation);
}

static bool add_bursts(struct renderer *renderer, double until_s, struct error *error)
{
    const struct recipe *recipe = renderer->recipe;
    for (; renderer->bursts_added < recipe->repeats * recipe->burst_count;
         renderer->bursts_added++) {
        const uint64_t repeat = renderer->bursts_added / recipe->burst_count;
        struct synth_burst burst = recipe->bursts[renderer->bursts_added % recipe->burst_count];
        burst.start_s += (double)repeat * recipe->period_s;
        if (burst.start_s - recipe_early_carrier_s(recipe) >=
            fmin(until_s + LOOKAHEAD_S, recipe->duration_s)) {
            break;
        }
        for (unsigned i = 0; i < recipe->copies; i++) {
            struct synth_burst copy = relay_copy(recipe, burst, i);
            copy.phase_rad = synth_random_uniform(&renderer->random, -M_PI, M_PI);
            copy.channel.seed =
                synth_random_at(~recipe->scene.seed, renderer->bursts_added * recipe->copies + i);
            if (!synth_scene_add_burst(renderer->scene, &copy)) {
                return fail(error, "out of memory");
            }
            annotate(renderer, &copy);
        }
    }
    return true;
}

static bool write_block(const struct renderer *renderer, size_t count, struct error *error)
{
    float values[2 * BLOCK_SAMPLES];
    if (renderer->fm != NULL) {
        synth_fm_read(renderer->fm, values, count);
    } else {
        synth_scene_read(renderer->scene, values, count);
    }
    return capture_writer_write(renderer->writer, values, count, error);
}

static bool write_capture(struct renderer *renderer, const char *description, struct error *error)
{
    const struct recipe *recipe = renderer->recipe;
    struct capture_writer_config config = recipe->capture;
    config.description = description;
    renderer->writer = capture_writer_create(recipe->path, &config, error);
    bool written = renderer->writer != NULL;
    const uint64_t total = (uint64_t)llround(recipe->duration_s * config.rate_hz);
    for (uint64_t done = 0; written && done < total; done += BLOCK_SAMPLES) {
        const size_t count = total - done < BLOCK_SAMPLES ? (size_t)(total - done) : BLOCK_SAMPLES;
        written = add_bursts(renderer, (double)(done + count) / config.rate_hz, error) &&
                  write_block(renderer, count, error);
    }
    written = written && capture_writer_finish(renderer->writer, error);
    capture_writer_destroy(renderer->writer);
    return written;
}

bool recipe_render(const struct recipe *recipe, const char *description, struct error *error)
{
    const struct synth_scene_config *scene = &recipe->scene;
    struct renderer renderer = {.recipe = recipe, .random = {scene->seed}};
    if (recipe->capture.audio) {
        renderer.fm = synth_fm_create(&(struct synth_fm_config){
            .rate_hz = scene->rate_hz,
            .tuned_hz = scene->center_hz,
            .seed = scene->seed,
            .noiseless = scene->noiseless,
            .clock_error_ppm = scene->clock_error_ppm,
            .deemphasis_s = recipe->deemphasis_us * 1e-6,
            .inverted = scene->swap_iq,
        });
        renderer.scene = renderer.fm != NULL ? synth_fm_scene(renderer.fm) : NULL;
    } else {
        renderer.scene = synth_scene_create(scene);
    }
    const bool built =
        renderer.scene != NULL && (isnan(recipe->tone.frequency_hz) ||
                                   synth_scene_add_carrier(renderer.scene, &recipe->tone));
    const bool written =
        (built || fail(error, "out of memory")) && write_capture(&renderer, description, error);
    if (renderer.fm != NULL) {
        synth_fm_destroy(renderer.fm);
    } else {
        synth_scene_destroy(renderer.scene);
    }
    return written;
}
