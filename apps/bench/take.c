#include "apps/bench/take.h"

#include <math.h>
#include <stdio.h>

/* Each row of bursts has a slot, and begins this far into it, at random. */
static const double slots_s[] = {[GENERATION_FGB] = 0.75, [GENERATION_SGB] = 1.4};
static const double earliest_start_s[] = {[GENERATION_FGB] = 0.2, [GENERATION_SGB] = 0.1};
static const double start_spread_s = 0.2;
/* For the longest carrier of a faulty FGB, and for another decoder to settle. */
static const double slot_lead_s = 0.45;
/* For a burst in the last slot to be followed by some noise. */
static const double tail_s = 0.4;
/* A receiver that has just started searches harder, until it knows the quiet band. */
static const double low_effort_lead_s = 4;
static const double least_repeat_period_s = 5;
/* From one burst of a beacon to another. */
static const double unsteady_hz = 3;

unsigned sweep_take_count(const struct sweep *sweep)
{
    return (sweep->trials + sweep->batch - 1) / sweep->batch;
}

static double within(struct take *take, double tolerance)
{
    return synth_random_uniform(&take->random, -tolerance, tolerance);
}

struct sender *take_add_sender(struct take *take, const struct sweep *sweep)
{
    const bool is_fgb = sweep->generation == GENERATION_FGB;
    const enum synth_kind kind = !is_fgb           ? SYNTH_SGB
                                 : sweep->is_short ? SYNTH_FGB_SHORT
                                                   : SYNTH_FGB_LONG;
    struct sender *sender = &take->cast.senders[take->cast.sender_count++];
    *sender = sweep->recipe.sender;
    const struct synth_message message =
        synth_message_random(&take->random, kind, sender->self_test ? MODE_SELF_TEST : MODE_NORMAL);
    sender->burst = sweep->is_nominal ? synth_burst_nominal(&message, take->cn0_dbhz)
                                      : synth_burst_random(&take->random, &message, take->cn0_dbhz);
    sender->burst.frequency_hz = sweep->carrier_hz;
    if (!sweep->is_nominal) {
        sender->burst.frequency_hz += within(take, sweep_tolerance_hz(sweep));
        sender->unsteady_hz = unsteady_hz;
    }
    return sender;
}

/* Returns the time that they take. */
static double line_up(struct take *take, const struct sweep *sweep, double first_s)
{
    const enum generation generation = sweep->generation;
    const bool needs_lead =
        sweep->abreast == 1 ? generation == GENERATION_FGB : sweep->recipe.sender.channel_kind != 0;
    const double lead_s = needs_lead ? slot_lead_s : 0;
    const double slot_s = lead_s + slots_s[generation];
    const size_t rows = (take->cast.sender_count + sweep->abreast - 1) / sweep->abreast;
    const double period_s = fmax((double)rows * slot_s, least_repeat_period_s);
    for (size_t i = 0; i < take->cast.sender_count; i++) {
        struct sender *sender = &take->cast.senders[i];
        const size_t row = i / sweep->abreast;
        sender->burst.start_s = first_s + (double)row * slot_s + lead_s +
                                earliest_start_s[generation] +
                                synth_random_uniform(&take->random, 0, start_spread_s);
        sender->period_s = period_s;
    }
    return (sweep->recipe.sender.repeats - 1) * period_s + (double)rows * slot_s + tail_s;
}

/* The fault falls anywhere in each burst, but for its first 100 ms. */
static double strike(struct take *take, const struct sweep *sweep, double first_s)
{
    const double moment_s = first_s + FAULT_SPAN_S;
    for (size_t i = 0; i < take->cast.sender_count; i++) {
        struct synth_burst *burst = &take->cast.senders[i].burst;
        burst->start_s =
            moment_s - synth_random_uniform(&take->random, 0.1, synth_burst_duration_s(burst));
    }
    fault_strike(take, sweep, moment_s);
    return 2 * FAULT_SPAN_S;
}

void take_cast(struct take *take, const struct sweep *sweep, double cn0_dbhz, unsigned number)
{
    /* By the level itself, so that it has the same bursts in any range. */
    const uint64_t level_seed =
        synth_random_at(sweep->recipe.recorder.scene.seed, (uint64_t)llround(1000 * cn0_dbhz));
    take->cn0_dbhz = cn0_dbhz;
    take->number = number;
    take->random.state = synth_random_at(level_seed, number);
    take->recipe = sweep->recipe;
    take->recipe.cast = &take->cast;
    take->cast.sender_count = take->cast.neighbour_count = take->cast.mishap_count = 0;

    struct synth_scene_config *scene = &take->recipe.recorder.scene;
    scene->seed = synth_random_next(&take->random);
    if (sweep_crystal_ppm(sweep) > 0) {
        scene->clock_error_ppm = within(take, sweep_crystal_ppm(sweep));
    }
    const unsigned first = number * sweep->batch;
    for (unsigned i = 0; i < sweep->batch && first + i < sweep->trials; i++) {
        struct sender *sender = take_add_sender(take, sweep);
        snprintf(take->names[i], sizeof take->names[i], "trial %u", first + i + 1);
        sender->name = take->names[i];
        sender->burst.frequency_hz +=
            (i % sweep->abreast - (sweep->abreast - 1) / 2.0) * FGB_LANE_HZ;
    }
    const double first_s = sweep->effort == EFFORT_LOW ? low_effort_lead_s : 0;
    take->recipe.duration_s =
        first_s + (sweep->fault != 0 ? strike : line_up)(take, sweep, first_s);
    recipe_complete_levels(&take->recipe, sweep->abreast);
}

bool take_note_truth(void *card, const struct capture_annotation *truth, struct error *error)
{
    const struct stated stated = {.frame = truth->frame, .mode_known = true};
    return scorecard_add_burst(card, &stated, truth->beacon, error);
}
