/* Expectation-maximisation: the equaliser's soft decisions are the next fit's training bits. */
#include "demod/audio/soft_bits.h"

#include "demod/audio/wander.h"

#include <math.h>
#include <string.h>

/* Neighbouring bits err together, and the model is itself an estimate. This scale brings the
 * ratios into line with the error rates of simulated radios. */
#define LLR_SCALE 0.5
/* A block that is trusted less than this holds a click or the like. */
#define UPSET_TRUST 0.5
/* Of those blocks, the share that turn a bit over and still look sure of it, in simulated radios.
 */
#define OVERTURNED_SHARE 0.02
/* In samples; it moves the ends of a message by a fortieth of a bit. */
#define PERIOD_STEP (AUDIO_BIT_SAMPLES * 4e-4)

enum { FOLDS = 8, WANDER_ROUNDS = 3 };

static unsigned block_count(const struct audio_learner *learner)
{
    return learner->likelihoods.message_bits + AUDIO_TAPS - 1;
}

static void decide(struct audio_learner *learner)
{
    audio_weigh_blocks(&learner->likelihoods, &learner->model, &learner->blocks, 0,
                       block_count(learner));
    audio_equalize(&learner->likelihoods, learner->mode, FGB_SYNC_BITS, &learner->decisions);
}

static void iterate(struct audio_learner *learner, enum audio_detail detail, int times)
{
    for (int n = 0; n < times; n++) {
        audio_model_fit(&learner->model, &learner->blocks, &learner->decisions.weights, detail);
        decide(learner);
    }
}

static void learn_from_sync(struct audio_learner *learner, enum audio_detail detail)
{
    struct audio_weights *weights = &learner->training;
    memset(weights, 0, sizeof *weights);
    weights->message_bits = FGB_SHORT_BITS;
    unsigned branch = 0;
    for (unsigned block = 0; block < FGB_SYNC_BITS; block++) {
        branch = (2 * branch + fgb_sync_bit(learner->mode, block + 1)) % AUDIO_BRANCHES;
        weights->of[block][branch] = 1;
    }
    /* The last sync bit's own block also hears the first unknown bit. */
    branch = 2 * branch % AUDIO_BRANCHES;
    weights->of[FGB_SYNC_BITS][branch] = weights->of[FGB_SYNC_BITS][branch + 1] = 0.5;

    audio_model_fit(&learner->model, &learner->blocks, weights, detail);
    decide(learner);
    iterate(learner, detail, 1);
    iterate(learner, AUDIO_DETAIL_LINEAR, 3);
}

void audio_learn_roughly(struct audio_learner *learner, const float window[AUDIO_WINDOW_SAMPLES])
{
    audio_cut_blocks(window, &learner->clock, &learner->blocks);
    learner->likelihoods.message_bits = FGB_SHORT_BITS;

    /* The sync word is too short to give every tap in noise, yet a ringing filter needs them all
     * from the start. */
    learn_from_sync(learner, AUDIO_DETAIL_ONE_TAP);
    const struct audio_model simple = learner->model;
    const double simple_likelihood = learner->decisions.log_likelihood;
    learn_from_sync(learner, AUDIO_DETAIL_LINEAR);
    if (simple_likelihood > learner->decisions.log_likelihood) {
        learner->model = simple;
        decide(learner);
    }
    iterate(learner, AUDIO_DETAIL_FULL, 2);
    audio_equalize(&learner->likelihoods, learner->mode, 0, &learner->decisions);
}

/* Stretches the clock about the middle of the message, and returns how well a new model fits. */
static double try_period(struct audio_learner *learner, const float *window, double period)
{
    const double middle = learner->likelihoods.message_bits / 2.0;
    learner->clock.start += middle * (learner->clock.period - period);
    learner->clock.period = period;
    audio_cut_blocks(window, &learner->clock, &learner->blocks);
    audio_model_fit(&learner->model, &learner->blocks, &learner->decisions.weights,
                    AUDIO_DETAIL_FULL);
    return -log(learner->model.variance);
}

static void refine_period(struct audio_learner *learner, const float *window)
{
    const double period = learner->clock.period;
    const double below = try_period(learner, window, period - PERIOD_STEP);
    const double above = try_period(learner, window, period + PERIOD_STEP);
    const double bend = 2 * try_period(learner, window, period) - below - above;
    const double steps = bend > 0 ? (above - below) / (2 * bend) : copysign(1, above - below);
    try_period(learner, window, period + PERIOD_STEP * fmax(-2, fmin(steps, 2)));
    decide(learner);
}

/* A model that was learnt on a wrong clock is blurred, so the two improve in turn. */
static void follow_wander(struct audio_learner *learner, const float *window)
{
    bool changed = true;
    for (int round = 0; changed && round < WANDER_ROUNDS; round++) {
        changed = audio_follow_wander(&learner->clock, window, &learner->model, &learner->blocks,
                                      &learner->likelihoods);
        audio_cut_blocks(window, &learner->clock, &learner->blocks);
        decide(learner);
        iterate(learner, AUDIO_DETAIL_FULL, changed ? 1 : 0);
    }
}

/* Decides on a long message, and returns the evidence that its last bits were sent. */
static double weigh_long_message(struct audio_learner *learner, const float *window)
{
    learner->likelihoods.message_bits = FGB_LONG_BITS;
    follow_wander(learner, window);
    double evidence = 0;
    for (unsigned block = FGB_SHORT_BITS + AUDIO_TAPS - 1; block <= FGB_LONG_BITS; block++) {
        evidence += learner->decisions.presence[block];
    }
    return evidence;
}

/* A model agrees too well with the decisions that trained it, wrong ones included. So each part of
 * the message is judged by a model of the other parts. */
static void cross_validate(struct audio_learner *learner)
{
    const unsigned count = block_count(learner);
    for (unsigned fold = 0; fold < FOLDS; fold++) {
        const unsigned first = count * fold / FOLDS;
        const unsigned end = count * (fold + 1) / FOLDS;
        learner->training = learner->decisions.weights;
        memset(learner->training.of[first], 0, (end - first) * sizeof *learner->training.of);
        struct audio_model model;
        audio_model_fit(&model, &learner->blocks, &learner->training, AUDIO_DETAIL_FULL);
        audio_weigh_blocks(&learner->likelihoods, &model, &learner->blocks, first, end);
    }
    audio_equalize(&learner->likelihoods, learner->mode, 0, &learner->decisions);
}

/* That any bit is wrong however sure it looks. */
static double overturned_probability(const struct audio_learner *learner)
{
    unsigned upset = 0;
    const unsigned bits = learner->likelihoods.message_bits;
    for (unsigned block = 0; block < bits; block++) {
        double trust = 0;
        for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
            trust += learner->decisions.weights.of[block][branch];
        }
        upset += trust < UPSET_TRUST && audio_block_is_whole(&learner->blocks, block);
    }
    return OVERTURNED_SHARE * upset / bits;
}

void audio_learn_fully(struct audio_learner *learner, const float window[AUDIO_WINDOW_SAMPLES],
                       struct soft_bits *soft)
{
    refine_period(learner, window);
    soft->long_llr = (float)weigh_long_message(learner, window);
    if (soft->long_llr < 0) {
        learner->likelihoods.message_bits = FGB_SHORT_BITS;
        decide(learner);
    }
    refine_period(learner, window);
    iterate(learner, AUDIO_DETAIL_FULL, 2);
    cross_validate(learner);
    const double overturned = overturned_probability(learner);
    for (int bit = 0; bit <= FGB_LONG_BITS; bit++) {
        const double odds = exp(LLR_SCALE * learner->decisions.llr[bit]);
        soft->llr[bit] = (float)log((odds + overturned) / (1 + overturned * odds));
    }
}
