/* Tells whether the band's power has risen as it would under an SGB of about 33 dB-Hz or more.
 * The searches that cost too much to run all the time wait for that (docs/algorithms.md, "Finding
 * an SGB"). */
#pragma once

#include "demod/band.h"

enum { SGB_GATE_HISTORY = 32 };

struct sgb_gate {
    const struct band *band;
    float levels[SGB_GATE_HISTORY];
    size_t learned; /* ever */
};

/* Takes a stretch from which decoded bursts have been removed as a sample of the quiet band. */
void sgb_gate_learn(struct sgb_gate *gate, int64_t first, size_t count);

/* Whether the power is up throughout a stretch. Until the quiet band is known, it says yes. */
bool sgb_gate_is_open(const struct sgb_gate *gate, int64_t first, size_t count);
