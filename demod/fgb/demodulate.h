/* From a carrier that has come on to the soft bits of the burst that follows it. */
#pragma once

#include "demod/fgb/search.h"
#include "demod/fgb/validate.h"
#include "dsp/coherent.h"

/* Times count from `origin`, a sample of the band. */
struct fgb_burst {
    struct fgb_soft_bits soft;
    int64_t origin;
    double carrier_start_s;
    double bit1_s;
    double bit_s;
    bool inverted;
    struct chirp chirp; /* under the carrier's own */
    struct carrier carrier;
    double cn0_dbhz;
};

struct fgb_demodulator;

struct fgb_demodulator *fgb_demodulator_create(const struct band *band);
void fgb_demodulator_destroy(struct fgb_demodulator *demodulator);

/* Returns false, and says why, if there is no burst to be seen. */
bool fgb_demodulate(struct fgb_demodulator *self, const struct fgb_candidate *candidate,
                    struct fgb_burst *burst, enum rejection *why);
