/* From a carrier that has come on to the soft bits of the burst that follows it. */
#pragma once

#include "demod/fgb/channel.h"
#include "demod/fgb/reference.h"
#include "demod/fgb/timing.h"
#include "demod/fgb/validate.h"
#include "dsp/channel_estimate.h"

/* Times count from `origin`, a sample of the band. */
struct fgb_burst {
    struct opinions opinions;
    struct mend mend; /* of the band, as it was read */
    int64_t origin;
    double carrier_start_s;
    double bit1_s;
    double bit_s;
    bool inverted;
    struct chirp chirp; /* that was removed before the channel was estimated */
    struct channel_model model;
    struct channel_estimate estimate;
    struct residual residual;
    double power; /* the mean, in the band as it came */
    double cn0_dbhz;
};

struct fgb_demodulator *fgb_demodulator_create(struct arena *arena, const struct band *band);

/* Takes in a candidate's channel, and returns its running sum without the carrier's chirp. NULL if
 * the carrier does not last like a burst's. */
const struct integral *fgb_demodulator_load(struct fgb_demodulator *self,
                                            const struct fgb_candidate *candidate,
                                            const struct mend *mend);

/* Call it with each reference in turn, until one gives a frame. The timing is that of the guide
 * which fits best, if there are any. Returns false if this reference finds no sync word, or none
 * but those of the earlier ones. */
bool fgb_demodulate(struct fgb_demodulator *self, enum fgb_reference reference,
                    const struct fgb_guides *guides, struct fgb_burst *burst);

/* Looks for a jump of the bit clock in that channel, once some reference has found a sync word. */
bool fgb_demodulator_find_cut(struct fgb_demodulator *self, struct cut *cut);

/* Makes the latest burst's channel estimate and power exact, now that its bits are known. */
void fgb_demodulator_settle(struct fgb_demodulator *self, const uint8_t bits[BITS_SIZE],
                            unsigned last_bit, struct fgb_burst *burst);
