#include "demod/audio/equalizer.h"

#include "demod/audio/clicks.h"
#include "dsp/arithmetic.h"

#include <math.h>
#include <string.h>

/* A block's noise follows Student's t with this many degrees of freedom: FM noise is uneven, and
 * a block that fits no branch well must not vouch for the least bad one. */
#define FREEDOM 8.0
/* Of a click at one given place in a block. */
#define CLICK_PROBABILITY 0.02
/* That a block holds no signal, because a squelch closed or the recording ended. */
#define DROP_OUT_PROBABILITY 1e-3
/* That a block has a branch's shape at some other level and with some other noise, because the
 * signal faded, a gain control moved or the clock wandered. */
#define DISTURBED_PROBABILITY 1e-2
/* Of the model's noise: silence is not infinitely likely. */
#define QUIETEST_SHARE 1e-2
/* These keep products of likelihoods within the range of a double. */
#define LARGEST_LLR 60.0
#define LARGEST_LOG_RATIO 200.0

enum { STATES = AUDIO_BRANCHES / 2, MAX_CLICKS = 2 };
enum { EDGE_SAMPLES = 3 }; /* from an edge's peak to its end */

static const double silence[AUDIO_BLOCK_SAMPLES];

static void expect_branches(const struct audio_model *model, unsigned block, unsigned message_bits,
                            double expected[AUDIO_BRANCHES][AUDIO_BLOCK_SAMPLES])
{
    memset(expected, 0, AUDIO_BRANCHES * sizeof *expected);
    for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
        double features[AUDIO_FEATURES];
        audio_features(block, branch, message_bits, features);
        for (int f = 0; f < AUDIO_FEATURES; f++) {
            for (int n = 0; n < AUDIO_BLOCK_SAMPLES; n++) {
                expected[branch][n] += features[f] * model->waveform[f][n];
            }
        }
    }
}

static double distance(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int n = 0; n < count; n++) {
        sum += (a[n] - b[n]) * (a[n] - b[n]);
    }
    return sum;
}

/* The weight that a least-squares fit must give a block to maximise the t likelihood. */
static double t_weight(double squared_error, double variance)
{
    return (FREEDOM + AUDIO_BLOCK_SAMPLES) / (FREEDOM + squared_error / variance);
}

static double t_log_density(double weight, double log_variance)
{
    return ((FREEDOM + AUDIO_BLOCK_SAMPLES) * log(weight) - AUDIO_BLOCK_SAMPLES * log_variance) / 2;
}

/* The likelihood of a shape at any positive level against that of noise, each with the noise that
 * suits it best. */
static double shape_ratio(double energy, double shape_energy, double squared_error)
{
    const double product = (energy + shape_energy - squared_error) / 2;
    if (product <= 0) {
        return 0;
    }
    const double explained = fmin(product * product / (energy * shape_energy), 1 - QUIETEST_SHARE);
    return pow(1 - explained, -(AUDIO_BLOCK_SAMPLES - 1) / 2.0);
}

/* What all the branches of a block share. */
struct observation {
    double innovation[AUDIO_BLOCK_SAMPLES];
    double variance;
    double log_variance;
    double log_noise;
    struct audio_clicks clicks;
};

/* The likelihood of a branch, with or without clicks, against that of noise. */
static double signal_ratio(const struct observation *seen,
                           const double expected[AUDIO_BLOCK_SAMPLES], double squared_error)
{
    float residual[AUDIO_BLOCK_SAMPLES];
    for (int n = 0; n < AUDIO_BLOCK_SAMPLES; n++) {
        residual[n] = (float)(seen->innovation[n] - expected[n]);
    }
    double ratio = 0;
    double prior = 1;
    for (int clicks = 0; clicks <= MAX_CLICKS; clicks++) {
        if (clicks > 0) {
            squared_error = fmax(squared_error - audio_clicks_remove(&seen->clicks, residual), 0);
            prior *= CLICK_PROBABILITY;
        }
        const double log_density =
            t_log_density(t_weight(squared_error, seen->variance), seen->log_variance);
        ratio += prior * exp(fmin(log_density - seen->log_noise, LARGEST_LOG_RATIO));
    }
    return ratio;
}

void audio_weigh_blocks(struct audio_likelihoods *likelihoods, const struct audio_model *model,
                        const struct audio_blocks *blocks, unsigned first, unsigned end)
{
    const unsigned bits = likelihoods->message_bits;
    struct observation seen = {.variance = model->variance, .log_variance = log(model->variance)};
    audio_clicks_init(&seen.clicks, model);
    double expected[AUDIO_BRANCHES][AUDIO_BLOCK_SAMPLES];
    for (unsigned block = first; block < end; block++) {
        if (block == first || !audio_block_is_inner(block, bits) ||
            !audio_block_is_inner(block - 1, bits)) {
            expect_branches(model, block, bits, expected);
        }
        audio_model_innovation(model, blocks, block, seen.innovation);

        /* Noise alone may have any level. */
        const double energy = distance(seen.innovation, silence, AUDIO_BLOCK_SAMPLES);
        const double level = fmax(energy / AUDIO_BLOCK_SAMPLES, QUIETEST_SHARE * model->variance);
        seen.log_noise = t_log_density(t_weight(energy, level), log(level));
        likelihoods->log_noise[block] = seen.log_noise;

        const bool is_whole = audio_block_is_whole(blocks, block);
        for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
            const double error = distance(seen.innovation, expected[branch], AUDIO_BLOCK_SAMPLES);
            const double weight = t_weight(error, model->variance);
            const double with_signal = signal_ratio(&seen, expected[branch], error);
            const double ratio =
                with_signal + DROP_OUT_PROBABILITY +
                DISTURBED_PROBABILITY *
                    shape_ratio(energy, distance(expected[branch], silence, AUDIO_BLOCK_SAMPLES),
                                error);
            likelihoods->ratio[block][branch] = is_whole ? ratio : 1;
            likelihoods->trust[block][branch] = is_whole ? weight * with_signal / ratio : 0;
        }
    }
}

double audio_block_ratio(const struct audio_likelihoods *likelihoods, unsigned block)
{
    double sum = 0;
    for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
        sum += likelihoods->ratio[block][branch];
    }
    return sum / AUDIO_BRANCHES;
}

/* Student's t over the first `count` samples, but for a constant. */
static double leading_log_density(const double *innovation, const double *expected, int count,
                                  double variance)
{
    const double error = distance(innovation, expected, count);
    return -((FREEDOM + count) * log(FREEDOM + error / variance) + count * log(variance)) / 2;
}

/* It looks no further than the bit's middle edge. The rest of a burst's last block may be hiss. */
double audio_modulation_llr(const struct audio_model *model, const struct audio_blocks *blocks,
                            unsigned block)
{
    if (!audio_block_is_whole(blocks, block)) {
        return 0;
    }
    const double *own = model->waveform[AUDIO_MAIN_TAP];
    int peak = EDGE_SAMPLES;
    for (int n = peak; n <= AUDIO_BLOCK_SAMPLES - EDGE_SAMPLES; n++) {
        peak = fabs(own[n]) > fabs(own[peak]) ? n : peak;
    }
    const int count = peak + EDGE_SAMPLES;
    double expected[AUDIO_BRANCHES][AUDIO_BLOCK_SAMPLES];
    double innovation[AUDIO_BLOCK_SAMPLES];
    expect_branches(model, block, AUDIO_BLOCKS, expected);
    audio_model_innovation(model, blocks, block, innovation);
    const double level = distance(innovation, silence, count) / count;
    const double log_noise =
        leading_log_density(innovation, silence, count, fmax(level, model->variance));
    double ratio = DROP_OUT_PROBABILITY;
    for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
        ratio += exp(leading_log_density(innovation, expected[branch], count, model->variance) -
                     log_noise) /
                 AUDIO_BRANCHES;
    }
    return log(ratio);
}

struct symbol_residual audio_block_residual(const struct audio_model *model,
                                            const struct audio_blocks *blocks,
                                            const struct audio_decisions *decisions, unsigned block)
{
    const unsigned bits = decisions->weights.message_bits;
    unsigned branch = 0;
    for (unsigned tap = 0; tap < AUDIO_TAPS && tap <= block; tap++) {
        const unsigned bit = block + 1 - tap;
        branch |= (unsigned)(bit <= bits && decisions->llr[bit] > 0) << tap;
    }
    double expected[AUDIO_BRANCHES][AUDIO_BLOCK_SAMPLES];
    double innovation[AUDIO_BLOCK_SAMPLES];
    expect_branches(model, block, bits, expected);
    audio_model_innovation(model, blocks, block, innovation);
    float left[AUDIO_BLOCK_SAMPLES];
    for (int n = 0; n < AUDIO_BLOCK_SAMPLES; n++) {
        left[n] = (float)(innovation[n] - expected[branch][n]);
    }
    struct audio_clicks clicks;
    audio_clicks_init(&clicks, model);
    double in_clicks = 0;
    for (int click = 0; click < MAX_CLICKS; click++) {
        in_clicks += audio_clicks_remove(&clicks, left);
    }
    const double error =
        fmax(distance(innovation, expected[branch], AUDIO_BLOCK_SAMPLES) - in_clicks, 0);
    const double signal = distance(expected[branch], silence, AUDIO_BLOCK_SAMPLES);
    /* A true click is larger than a bit, and is most of what was left. Two real samples make one
     * complex value. */
    return (struct symbol_residual){.present = audio_block_is_whole(blocks, block),
                                    .had_click = in_clicks > fmax(signal, 2 * error),
                                    .left = (float)(error / (2 * model->variance)),
                                    .signal = (float)(signal / (2 * model->variance)),
                                    .step_llr = 0};
}

/* The prior probabilities of 0 and 1 for the bit that enters at a block. */
static void bit_prior(unsigned block, enum mode mode, unsigned known_bits, double prior[2])
{
    prior[1] = block < known_bits ? fgb_sync_bit(mode, block + 1) : 0.5;
    prior[0] = 1 - prior[1];
}

/* A branch leaves state `branch / 2` and enters state `branch % STATES`. */
void audio_equalize(const struct audio_likelihoods *likelihoods, enum mode mode,
                    unsigned known_bits, struct audio_decisions *decisions)
{
    const unsigned count = likelihoods->message_bits + AUDIO_TAPS - 1;
    memset(decisions, 0, sizeof *decisions);
    decisions->weights.message_bits = likelihoods->message_bits;

    double forward[AUDIO_BLOCKS + 1][STATES] = {{1}};
    double prior[2];
    for (unsigned block = 0; block < count; block++) {
        bit_prior(block, mode, known_bits, prior);
        for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
            forward[block + 1][branch % STATES] +=
                forward[block][branch / 2] * prior[branch % 2] * likelihoods->ratio[block][branch];
        }
        decisions->presence[block] = log(normalize(forward[block + 1], STATES));
        decisions->log_likelihood += decisions->presence[block] + likelihoods->log_noise[block];
    }

    double backward[STATES];
    for (int state = 0; state < STATES; state++) {
        backward[state] = 1;
    }
    for (unsigned block = count; block-- > 0;) {
        bit_prior(block, mode, known_bits, prior);
        double earlier[STATES] = {0};
        double posterior[AUDIO_BRANCHES];
        for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
            const double onward =
                prior[branch % 2] * likelihoods->ratio[block][branch] * backward[branch % STATES];
            earlier[branch / 2] += onward;
            posterior[branch] = forward[block][branch / 2] * onward;
        }
        normalize(posterior, AUDIO_BRANCHES);
        normalize(earlier, STATES);
        memcpy(backward, earlier, sizeof backward);

        double bit[2] = {exp(-LARGEST_LLR), exp(-LARGEST_LLR)};
        for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
            bit[branch % 2] += posterior[branch];
            decisions->weights.of[block][branch] =
                posterior[branch] * likelihoods->trust[block][branch];
        }
        if (block < likelihoods->message_bits) {
            decisions->llr[block + 1] = (float)log(bit[1] / bit[0]);
        }
    }
}
