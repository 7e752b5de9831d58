/* Plays a recipe. It holds each sender's next burst, and no more of the future or the past. */
#include "apps/synth/recipe.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCK_SAMPLES = AUDIENCE_MAX_SAMPLES };

/* A burst joins the scene this long before it begins, which covers its ramp and the FM filters. */
#define LOOKAHEAD_S (0.1 + SYNTH_LONGEST_DOUBLING_S)

struct part {
    struct sender_run run;
    struct passage next;
    double begin_s; /* of that, on the air; INFINITY after the last */
};

struct renderer {
    const struct recipe *recipe;
    struct audience audience;
    struct synth_recorder recorder;
    struct part *parts;
    struct part *earliest; /* NULL when all are over */
    double due_s;          /* when it must join, in the capture */
    struct synth_random random;
    uint64_t copies_added;
};

static void cue(const struct recipe *recipe, struct part *part)
{
    const struct sender *sender = part->run.sender;
    struct synth_burst burst;
    part->begin_s = INFINITY;
    if (sender_next(&part->run, &burst)) {
        part->next.sender = sender;
        relay_burst(recipe, &burst, &part->next);
        part->begin_s = part->next.copy_count > 0 ? passage_begin_s(&part->next) : burst.start_s;
    }
}

static void find_earliest(struct renderer *renderer)
{
    double begin_s = INFINITY;
    renderer->earliest = NULL;
    for (size_t i = 0; i < renderer->recipe->cast->sender_count; i++) {
        if (renderer->parts[i].begin_s < begin_s) {
            renderer->earliest = &renderer->parts[i];
            begin_s = renderer->earliest->begin_s;
        }
    }
    renderer->due_s = isinf(begin_s) ? INFINITY
                                     : synth_scene_recorded_s(&renderer->recipe->recorder.scene,
                                                              begin_s - LOOKAHEAD_S);
}

static bool add_passage(struct renderer *renderer, struct passage *passage, struct error *error)
{
    const struct recipe *recipe = renderer->recipe;
    if (passage->copy_count == 0) {
        return true;
    }
    struct capture_annotation truth;
    /* A scene's schedules run on past its end, and no decoder could be blamed for the last stub. */
    const bool is_stub =
        recipe->scene_path != NULL &&
        synth_scene_recorded_s(&recipe->recorder.scene, passage_end_s(recipe, passage)) >
            recipe->duration_s;
    if (is_stub || !passage_annotation(recipe, passage, &truth)) {
        return true;
    }
    for (unsigned i = 0; i < passage->copy_count; i++) {
        struct synth_burst *copy = &passage->copies[i];
        /* A true orbit or a fast beacon can shift a copy further than the recipe allowed for. */
        if (recipe->sky.orbits_path != NULL && !recipe_holds(recipe, copy, 0, error)) {
            return false;
        }
        copy->phase_rad = synth_random_uniform(&renderer->random, -M_PI, M_PI);
        copy->channel.seed =
            synth_random_at(~recipe->recorder.scene.seed, renderer->copies_added++);
        if (!synth_scene_add_burst(renderer->recorder.scene, copy)) {
            return fail(error, "out of memory");
        }
    }
    return renderer->audience.burst(renderer->audience.context, &truth, error);
}

static bool add_bursts(struct renderer *renderer, double until_s, struct error *error)
{
    for (; renderer->earliest != NULL && renderer->due_s < until_s; find_earliest(renderer)) {
        if (!add_passage(renderer, &renderer->earliest->next, error)) {
            return false;
        }
        cue(renderer->recipe, renderer->earliest);
    }
    return true;
}

static bool set_stage(struct renderer *renderer)
{
    const struct recipe *recipe = renderer->recipe;
    const struct cast *cast = recipe->cast;
    renderer->parts = calloc(cast->sender_count + 1, sizeof *renderer->parts);
    if (!synth_recorder_open(&renderer->recorder, &recipe->recorder) || renderer->parts == NULL) {
        return false;
    }
    /* A sequence apart from those of the noise, the satellites and the fading. */
    const uint64_t seed = synth_random_at(recipe->recorder.scene.seed, FRAME_MAX_COPIES);
    for (size_t i = 0; i < cast->sender_count; i++) {
        renderer->parts[i].run =
            (struct sender_run){.sender = &cast->senders[i], .random = {synth_random_at(seed, i)}};
        cue(recipe, &renderer->parts[i]);
    }
    find_earliest(renderer);
    bool added = true;
    for (size_t i = 0; i < cast->neighbour_count; i++) {
        added &= synth_scene_add_carrier(renderer->recorder.scene, &cast->neighbours[i]);
    }
    return added;
}

bool recipe_play(const struct recipe *recipe, struct audience audience, struct error *error)
{
    struct renderer renderer = {
        .recipe = recipe, .audience = audience, .random = {recipe->recorder.scene.seed}};
    bool played = set_stage(&renderer) || fail(error, "out of memory");
    const double rate_hz = recipe->capture.rate_hz;
    const uint64_t total = (uint64_t)llround(recipe->duration_s * rate_hz);
    for (uint64_t done = 0; played && done < total; done += BLOCK_SAMPLES) {
        const size_t count = total - done < BLOCK_SAMPLES ? (size_t)(total - done) : BLOCK_SAMPLES;
        float values[2 * BLOCK_SAMPLES];
        played = add_bursts(&renderer, (double)(done + count) / rate_hz, error);
        synth_recorder_read(&renderer.recorder, values, count);
        played = played && audience.samples(audience.context, values, count, error);
    }
    synth_recorder_close(&renderer.recorder);
    free(renderer.parts);
    return played;
}

struct scribe {
    struct capture_writer *writer;
    struct audience witness;
    bool has_truth;
};

static bool write_truth(void *context, const struct capture_annotation *truth, struct error *error)
{
    const struct scribe *scribe = context;
    const struct audience *witness = &scribe->witness;
    return (witness->burst == NULL || witness->burst(witness->context, truth, error)) &&
           (!scribe->has_truth || capture_writer_annotate(scribe->writer, truth, error));
}

static bool write_samples(void *context, const float *values, size_t count, struct error *error)
{
    const struct scribe *scribe = context;
    return capture_writer_write(scribe->writer, values, count, error);
}

bool recipe_write(const struct recipe *recipe, struct audience witness, struct error *error)
{
    struct scribe scribe = {capture_writer_create(recipe->path, &recipe->capture, error), witness,
                            recipe->capture.has_truth};
    const bool written =
        scribe.writer != NULL &&
        recipe_play(recipe, (struct audience){write_truth, write_samples, &scribe}, error) &&
        capture_writer_finish(scribe.writer, error);
    capture_writer_destroy(scribe.writer);
    return written;
}
