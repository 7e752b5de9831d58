/* The probability of each bit, given a model: the BCJR algorithm over the model's taps. */
#pragma once

#include "demod/audio/model.h"
#include "dsp/residual.h"

/* How well each branch explains each block. Likelihoods are relative to that of noise alone. */
struct audio_likelihoods {
    unsigned message_bits;
    double log_noise[AUDIO_BLOCKS];
    double ratio[AUDIO_BLOCKS][AUDIO_BRANCHES];
    double trust[AUDIO_BLOCKS][AUDIO_BRANCHES]; /* about 1, and less for a click or a drop-out */
};

struct audio_decisions {
    float llr[FGB_LONG_BITS + 1];
    struct audio_weights weights;
    double log_likelihood;         /* of all the blocks */
    double presence[AUDIO_BLOCKS]; /* log-likelihood ratio of signal to noise alone */
};

/* Fills in the blocks from `first` to before `end`. `message_bits` must be set. */
void audio_weigh_blocks(struct audio_likelihoods *likelihoods, const struct audio_model *model,
                        const struct audio_blocks *blocks, unsigned first, unsigned end);

/* The likelihood of a block, whatever its bits, against that of noise alone. */
double audio_block_ratio(const struct audio_likelihoods *likelihoods, unsigned block);

/* The log-likelihood ratio of a block's own bit having been sent, against noise of any level. */
double audio_modulation_llr(const struct audio_model *model, const struct audio_blocks *blocks,
                            unsigned block);

/* What is left of a block without the waveform of its decisions, and without any clicks. */
struct symbol_residual audio_block_residual(const struct audio_model *model,
                                            const struct audio_blocks *blocks,
                                            const struct audio_decisions *decisions,
                                            unsigned block);

/* Takes the first `known_bits` to be those of the mode's sync word. */
void audio_equalize(const struct audio_likelihoods *likelihoods, enum mode mode,
                    unsigned known_bits, struct audio_decisions *decisions);
