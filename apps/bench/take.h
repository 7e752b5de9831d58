/* One capture of a sweep. */
#pragma once

#include "apps/bench/scorecard.h"
#include "apps/bench/sweep_plan.h"

/* It is too large for a stack. */
struct take {
    double cn0_dbhz;
    unsigned number; /* among those of its level */
    struct recipe recipe;
    struct cast cast;
    struct synth_random random;
    char names[TAKE_MAX_TRIALS][sizeof "trial 4294967295"];
};

unsigned sweep_take_count(const struct sweep *sweep);

/* Its trials are random messages from random transmitters, each under a name of its own. */
void take_cast(struct take *take, const struct sweep *sweep, double cn0_dbhz, unsigned number);

/* Adds another beacon of the sweep's kind to the cast, to be put in its place. */
struct sender *take_add_sender(struct take *take, const struct sweep *sweep);

/* What a take's audience does with the truth. The context is a struct scorecard. */
bool take_note_truth(void *card, const struct capture_annotation *truth, struct error *error);

/* The first is "none". NULL ends them. */
extern const char *const fault_names[];

/* Strikes the radio at random, at a moment that all of the cast's bursts span. */
void fault_strike(struct take *take, const struct sweep *sweep, double moment_s);
#define FAULT_SPAN_S 1.3

bool own_receiver_run(const struct sweep *sweep, const struct take *take, struct scorecard *card,
                      struct error *error);

struct decoder_run {
    enum ending ending;
    struct error account; /* of an ending that was not clean */
};

/* Writes the take into a folder of its own in `folder`, and runs the sweep's decoder on it. Fails
 * only if that cannot be done at all. */
bool other_decoder_run(const struct sweep *sweep, const struct take *take, const char *folder,
                       struct scorecard *card, struct decoder_run *run, struct error *error);
