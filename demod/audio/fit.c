#include "demod/audio/fit.h"

#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

#include <string.h>

_Static_assert((int)AUDIO_BIT_SAMPLES == CUT_SEARCH_BIT,
               "the search for a cut takes the stream as it is");

/* In log-likelihood: the most that one block says of whether it holds modulation, and what a usual
 * one counts for in the search for a cut, as a strong burst's bit does in IQ. */
static const double modulation_llr_limit = 4;
static const double ample_block_score = 15;
/* demod/audio/wander.h follows a smaller jump, and erases no bit for it. */
static const double least_cut_samples = 3.5;

/* What a bit must have against it, after the burst's end, to be erased. */
static const float unsent_llr = -2;

/* The equaliser makes sure bits even of hiss, and they would count for whatever codeword they fit.
 */
static void erase_unsent_bits(const struct burst_fit *fit, unsigned last_bit,
                              struct soft_bits *soft)
{
    unsigned first_unsent = last_bit + 1;
    float sum = 0;
    float least = 0;
    for (unsigned bit = last_bit; bit > FGB_SYNC_BITS; bit--) {
        sum += fit->modulation_llr[bit];
        first_unsent = sum < least ? bit : first_unsent;
        least = fminf(least, sum);
    }
    for (unsigned bit = first_unsent; bit <= last_bit; bit++) {
        soft->llr[bit] = fit->modulation_llr[bit] < unsent_llr ? 0 : soft->llr[bit];
    }
}

/* Block k has bit k at its main tap. Audio has no carrier, so it shows no steps of the gain. */
void audio_test_fit(const struct audio_learner *learner, struct opinions *opinions,
                    struct residual *residual)
{
    struct burst_fit *fit = &opinions->fit;
    *residual = (struct residual){.count = learner->likelihoods.message_bits,
                                  .freedom = AUDIO_BLOCK_SAMPLES / 2.0F};
    for (unsigned bit = 1; bit <= residual->count; bit++) {
        residual->of[bit - 1] =
            audio_block_residual(&learner->model, &learner->blocks, &learner->decisions, bit);
    }
    fgb_test_fit(residual, fit);
    for (unsigned bit = FGB_SYNC_BITS; bit < AUDIO_BLOCKS; bit++) {
        fit->modulation_llr[bit] =
            (float)clamp(audio_modulation_llr(&learner->model, &learner->blocks, bit),
                         -modulation_llr_limit, modulation_llr_limit);
    }
    fit->has_no_carrier = true;
    erase_unsent_bits(fit, learner->likelihoods.message_bits, &opinions->soft[OPINION_BEST]);
}

/* Scores every position of the message, one phase of a nominal clock at a time. */
static void score_positions(struct audio_learner *learner, const float *window, long first,
                            float scores[AUDIO_BLOCKS * AUDIO_BIT_SAMPLES])
{
    struct audio_likelihoods *likelihoods = &learner->likelihoods;
    likelihoods->message_bits = AUDIO_BLOCKS;
    for (long phase = 0; phase < AUDIO_BIT_SAMPLES; phase++) {
        const struct audio_clock clock = {
            .start = (double)(first + phase + AUDIO_MAIN_TAP * AUDIO_BIT_SAMPLES),
            .period = AUDIO_BIT_SAMPLES};
        audio_cut_blocks(window, &clock, &learner->blocks);
        audio_weigh_blocks(likelihoods, &learner->model, &learner->blocks, 0, AUDIO_BLOCKS);
        for (unsigned block = 0; block < AUDIO_BLOCKS; block++) {
            scores[block * AUDIO_BIT_SAMPLES + phase] =
                (float)fmax(log(audio_block_ratio(likelihoods, block)), 0);
        }
    }
}

bool audio_find_cut(struct audio_learner *learner, const float window[AUDIO_WINDOW_SAMPLES],
                    struct fgb_cut *cut)
{
    enum {
        POSITIONS = AUDIO_BLOCKS * AUDIO_BIT_SAMPLES,
        SHORT = FGB_SHORT_BITS * AUDIO_BIT_SAMPLES
    };
    const long first = lround(learner->clock.start) - AUDIO_BIT_SAMPLES;
    float scores[POSITIONS];
    float sorted[SHORT];
    score_positions(learner, window, first, scores);
    memcpy(sorted, scores, sizeof sorted);
    const float usual = quantile(sorted, SHORT, 1 - 1.0 / AUDIO_BIT_SAMPLES);
    for (size_t i = 0; usual > ample_block_score && i < POSITIONS; i++) {
        scores[i] *= (float)ample_block_score / usual;
    }
    if (!fgb_find_cut(&(struct fgb_cut_search){.scores = scores,
                                               .count = POSITIONS,
                                               .start = AUDIO_BIT_SAMPLES,
                                               .bit_length = learner->clock.period,
                                               .least_lost = least_cut_samples},
                      cut)) {
        return false;
    }
    cut->first += (double)first;
    cut->end += (double)first;
    cut->start += (double)first;
    return true;
}
