#include "demod/audio/model.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <string.h>

/* White noise assumed in every input, against a power of 1. Without it the predictor would dig
 * into stop bands that hold only rounding errors, or a narrow filter's ringing. */
#define NOISE_FLOOR 1.5e-3
/* In blocks: keeps the waveforms small where the bits so far cannot tell them apart. */
#define RIDGE 0.5
#define EXCLUDING_RIDGE 1e9 /* holds a feature at zero */

/* A stretch is a block with the samples that predict it. */
enum { STRETCH = AUDIO_PAST_SAMPLES + AUDIO_BLOCK_SAMPLES };

/* Weighted sums of products. */
struct moments {
    double weight;
    double samples[STRETCH][STRETCH]; /* the lower triangle */
    double mixed[AUDIO_FEATURES][STRETCH];
    double features[AUDIO_FEATURES][AUDIO_FEATURES];
};

bool audio_block_is_inner(unsigned block, unsigned message_bits)
{
    return block + 1 >= AUDIO_TAPS && block < message_bits;
}

void audio_features(unsigned block, unsigned branch, unsigned message_bits,
                    double features[AUDIO_FEATURES])
{
    for (unsigned tap = 0; tap < AUDIO_TAPS; tap++) {
        const bool sent = block >= tap && block - tap < message_bits;
        features[tap] = sent ? 2.0 * (branch >> tap & 1) - 1 : 0;
    }
    const double *own = &features[AUDIO_MAIN_TAP];
    features[AUDIO_TAPS] = own[0] * own[0];
    features[AUDIO_TAPS + 1] = own[0] * own[-1];
    features[AUDIO_TAPS + 2] = own[0] * own[1];
}

static void add_scaled(double *restrict sum, const double *restrict values, double scale, int count)
{
    for (int n = 0; n < count; n++) {
        sum[n] += scale * values[n];
    }
}

static void add_block(struct moments *moments, const struct audio_blocks *blocks,
                      const struct audio_weights *weights, unsigned block)
{
    double total = 0;
    double mean[AUDIO_FEATURES] = {0};
    for (unsigned branch = 0; branch < AUDIO_BRANCHES; branch++) {
        const double weight = weights->of[block][branch];
        const double negligible = 1e-4;
        if (weight < negligible) {
            continue;
        }
        double features[AUDIO_FEATURES];
        audio_features(block, branch, weights->message_bits, features);
        total += weight;
        add_scaled(mean, features, weight, AUDIO_FEATURES);
        for (int f = 0; f < AUDIO_FEATURES; f++) {
            add_scaled(moments->features[f], features, weight * features[f], AUDIO_FEATURES);
        }
    }
    if (total == 0) {
        return;
    }
    const double *stretch = &blocks->samples[(size_t)block * AUDIO_BLOCK_SAMPLES];
    moments->weight += total;
    for (int n = 0; n < STRETCH; n++) {
        add_scaled(moments->samples[n], stretch, total * stretch[n], n + 1);
    }
    for (int f = 0; f < AUDIO_FEATURES; f++) {
        add_scaled(moments->mixed[f], stretch, mean[f], STRETCH);
    }
}

/* Regresses the stretch on the features, and leaves the residual's moments in `samples` and the
 * inverse in `features`. */
static void regress(struct moments *moments, enum audio_detail detail,
                    double response[AUDIO_FEATURES][STRETCH])
{
    for (int f = 0; f < AUDIO_FEATURES; f++) {
        moments->features[f][f] += (unsigned)detail >> f & 1 ? RIDGE : EXCLUDING_RIDGE;
    }
    matrix_inv(&moments->features[0][0], AUDIO_FEATURES, AUDIO_FEATURES);
    memset(response, 0, AUDIO_FEATURES * sizeof *response);
    for (int f = 0; f < AUDIO_FEATURES; f++) {
        for (int g = 0; g < AUDIO_FEATURES; g++) {
            add_scaled(response[f], moments->mixed[g], moments->features[f][g], STRETCH);
        }
        for (int n = 0; n < STRETCH; n++) {
            add_scaled(moments->samples[n], moments->mixed[f], -response[f][n], n + 1);
        }
    }
}

/* One predictor serves every position in the block. Returns the squared error that it leaves. */
static double fit_predictor(const struct moments *moments, double predictor[AUDIO_PAST_SAMPLES])
{
    enum { ORDER = AUDIO_PAST_SAMPLES };
    const double floor = NOISE_FLOOR * (moments->weight + 1) * AUDIO_BLOCK_SAMPLES;
    double normal[ORDER][ORDER] = {0};
    double target[ORDER] = {0};
    double error = floor;
    for (int at = 0; at < AUDIO_BLOCK_SAMPLES; at++) {
        for (int i = 0; i < ORDER; i++) {
            add_scaled(normal[i], &moments->samples[at + i][at], 1, i + 1);
        }
        add_scaled(target, &moments->samples[at + ORDER][at], 1, ORDER);
        error += moments->samples[at + ORDER][at + ORDER];
    }
    for (int i = 0; i < ORDER; i++) {
        normal[i][i] += floor;
        for (int j = 0; j < i; j++) {
            normal[j][i] = normal[i][j];
        }
    }
    matrix_linsolve(&normal[0][0], ORDER, target, predictor, NULL);
    for (int i = 0; i < ORDER; i++) {
        error -= predictor[i] * target[i];
    }
    return fmax(error, floor);
}

static void whiten(const double predictor[AUDIO_PAST_SAMPLES], const double stretch[STRETCH],
                   double innovation[AUDIO_BLOCK_SAMPLES])
{
    memcpy(innovation, stretch + AUDIO_PAST_SAMPLES, AUDIO_BLOCK_SAMPLES * sizeof *innovation);
    for (int i = 0; i < AUDIO_PAST_SAMPLES; i++) {
        add_scaled(innovation, stretch + i, -predictor[i], AUDIO_BLOCK_SAMPLES);
    }
}

/* James and Stein's shrinkage: a waveform no larger than its own error is dropped, so a clean
 * radio does not pay for the features that a bad one needs. */
static void shrink(double waveform[AUDIO_BLOCK_SAMPLES], double error_variance)
{
    double energy = 0;
    for (int n = 0; n < AUDIO_BLOCK_SAMPLES; n++) {
        energy += waveform[n] * waveform[n];
    }
    const double error = AUDIO_BLOCK_SAMPLES * error_variance;
    const double kept = energy > error ? 1 - error / energy : 0;
    for (int n = 0; n < AUDIO_BLOCK_SAMPLES; n++) {
        waveform[n] *= kept;
    }
}

void audio_model_fit(struct audio_model *model, const struct audio_blocks *blocks,
                     const struct audio_weights *weights, enum audio_detail detail)
{
    struct moments moments = {0};
    for (unsigned block = 0; block < AUDIO_BLOCKS; block++) {
        add_block(&moments, blocks, weights, block);
    }
    double response[AUDIO_FEATURES][STRETCH];
    regress(&moments, detail, response);
    const double error = fit_predictor(&moments, model->predictor);

    double free_blocks = moments.weight - (double)AUDIO_PAST_SAMPLES / AUDIO_BLOCK_SAMPLES;
    for (int f = 0; f < AUDIO_FEATURES; f++) {
        free_blocks -= (unsigned)detail >> f & 1;
    }
    model->variance = error / (fmax(free_blocks, 1) * AUDIO_BLOCK_SAMPLES);
    for (int f = 0; f < AUDIO_FEATURES; f++) {
        whiten(model->predictor, response[f], model->waveform[f]);
        shrink(model->waveform[f], model->variance * moments.features[f][f]);
    }
}

void audio_model_innovation(const struct audio_model *model, const struct audio_blocks *blocks,
                            unsigned block, double innovation[AUDIO_BLOCK_SAMPLES])
{
    whiten(model->predictor, &blocks->samples[(size_t)block * AUDIO_BLOCK_SAMPLES], innovation);
}
