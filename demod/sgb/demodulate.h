/* From a preamble to the soft bits of its burst. */
#pragma once

#include "demod/sgb/signal.h"
#include "dsp/coherent.h"

/* Times count from `hit.start`. */
struct sgb_burst {
    struct sgb_hit hit;
    float llr[BITS_SIZE]; /* positive for a 1 */
    double start_s;
    double chip_rate_hz;
    struct chirp chirp; /* under the carrier's own */
    struct carrier carrier;
};

struct sgb_demodulator;

struct sgb_demodulator *sgb_demodulator_create(const struct band *band,
                                               const struct sgb_codes *codes);
void sgb_demodulator_destroy(struct sgb_demodulator *demodulator);

/* How many band samples it reads from the start of a hit. */
enum { SGB_DEMODULATOR_REACH = 154 * 1024 };

/* Returns false if no whole burst follows the preamble. */
bool sgb_demodulate(struct sgb_demodulator *self, const struct sgb_hit *hit,
                    struct sgb_burst *burst);
