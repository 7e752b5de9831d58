/* From a preamble to the soft bits of its burst. */
#pragma once

#include "demod/sgb/despread.h"
#include "demod/sgb/validate.h"
#include "dsp/channel_estimate.h"

/* Times count from `hit.start`. */
struct sgb_burst {
    struct sgb_hit hit;
    struct mend mend;         /* of the band, as it was read */
    struct opinions opinions; /* only the best, until it is settled */
    unsigned paths;
    double starts_s[MAX_PATHS]; /* the strongest path is first */
    double chip_rate_hz;
    struct chirp chirp; /* that was removed before the channel was estimated */
    struct channel_fit fit;
    struct channel_estimate estimate;
    struct residual residual;
};

struct sgb_demodulator *sgb_demodulator_create(struct arena *arena, const struct band *band,
                                               const struct sgb_codes *codes);

/* How many band samples it reads from the start of a hit. */
enum { SGB_DEMODULATOR_REACH = 154 * 1024 };

/* Takes in the burst. Returns false if none follows the preamble. The burst's hit differs from the
 * one given if that was an alias. */
bool sgb_demodulator_load(struct sgb_demodulator *self, const struct sgb_hit *hit,
                          const struct mend *mend, struct sgb_burst *burst);

/* Only despreads it, as it came. NULL where the band has no input. */
const struct despread *sgb_demodulator_despread(struct sgb_demodulator *self,
                                                const struct sgb_hit *hit);

/* Looks for jumps of the chips in that burst, whether it was taken in or not. Adds them to a mend
 * that has no cuts yet, and returns whether there are any. */
bool sgb_demodulator_find_cuts(struct sgb_demodulator *self, const struct sgb_hit *hit,
                               struct mend *mend);

/* Returns false if the two rails' preambles disagree, as they do under the wrong polarity. */
bool sgb_demodulate(struct sgb_demodulator *self, struct sgb_burst *burst);

/* Gives the latest burst new soft bits, by a model that trusts its channel less. Returns false if
 * it is too steady or too weak for that to help. */
bool sgb_demodulate_loosely(struct sgb_demodulator *self, struct sgb_burst *burst);

/* With the latest burst's bits known, makes its channel estimate exact, and gives the opinions
 * after the best one. */
void sgb_demodulator_settle(struct sgb_demodulator *self, const uint8_t bits[BITS_SIZE],
                            struct sgb_burst *burst);
