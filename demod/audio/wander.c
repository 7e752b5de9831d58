/* The Viterbi algorithm, with each block's lateness as its state. */
#include "demod/audio/wander.h"

#include <math.h>
#include <stdlib.h>

/* In log-likelihood: for any change, and for each sample of it. Noise seldom pays that much. */
#define CHANGE_COST 6.0
#define SAMPLE_COST 1.5

/* In samples. A quarter of a bit or more could be taken for other bits. */
enum { LATEST = AUDIO_BIT_SAMPLES / 4 - 1, STATES = 2 * LATEST + 1 };

static double log_likelihood(const struct audio_likelihoods *likelihoods, unsigned block)
{
    return log(audio_block_ratio(likelihoods, block)) + likelihoods->log_noise[block];
}

/* The best state to come from, and the score of coming from it. */
static int best_before(const double scores[STATES], int state, double *score)
{
    int best = state;
    *score = scores[state];
    for (int before = 0; before < STATES; before++) {
        const double rival = scores[before] - CHANGE_COST - SAMPLE_COST * abs(state - before);
        if (rival > *score) {
            *score = rival;
            best = before;
        }
    }
    return best;
}

bool audio_follow_wander(struct audio_clock *clock, const float window[AUDIO_WINDOW_SAMPLES],
                         const struct audio_model *model, struct audio_blocks *blocks,
                         struct audio_likelihoods *likelihoods)
{
    const unsigned count = likelihoods->message_bits + AUDIO_TAPS - 1;
    double scores[AUDIO_BLOCKS][STATES] = {0};
    for (int state = 0; state < STATES; state++) {
        const struct audio_clock steady = {.start = clock->start + state - LATEST,
                                           .period = clock->period};
        audio_cut_blocks(window, &steady, blocks);
        audio_weigh_blocks(likelihoods, model, blocks, 0, count);
        for (unsigned block = 0; block < count; block++) {
            scores[block][state] = log_likelihood(likelihoods, block);
        }
    }
    double score = 0;
    for (unsigned block = 1; block < count; block++) {
        for (int state = 0; state < STATES; state++) {
            best_before(scores[block - 1], state, &score);
            scores[block][state] += score;
        }
    }

    bool changed = false;
    int state = best_before(scores[count - 1], LATEST, &score);
    for (unsigned block = AUDIO_BLOCKS; block-- > 0;) {
        state = block < count ? best_before(scores[block], state, &score) : state;
        changed |= clock->lateness[block] != state - LATEST;
        clock->lateness[block] = state - LATEST;
    }
    return changed;
}
