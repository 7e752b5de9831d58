/* The two waveforms at baseband and unit power, as functions of the time since a burst's start.
 * They are sampled as they stand, with no anti-aliasing filter. */
#pragma once

#include "synth/burst.h"

#include <complex.h>

float complex synth_fgb_sample(const struct synth_burst *burst, double time_s);

/* The root-raised-cosine pulse is cut off 4 chips from its peak, where it is under -45 dB. */
enum { SYNTH_RRC_CHIPS = 8, SYNTH_RRC_PHASES = 512 };

struct synth_sgb_tables {
    int8_t prn[MODE_COUNT][SGB_RAILS][SGB_CHIPS];
    float rrc[SYNTH_RRC_PHASES][SYNTH_RRC_CHIPS];
};

void synth_sgb_tables_fill(struct synth_sgb_tables *tables);
float complex synth_sgb_sample(const struct synth_sgb_tables *tables,
                               const struct synth_burst *burst, double time_s);
