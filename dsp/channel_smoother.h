/* Joins a forward and a backward filter, so that each symbol is judged with the whole burst in
 * view, and with all the doubt that is left about its gain (docs/algorithms.md, "Soft bits"). */
#pragma once

#include "dsp/arena.h"
#include "dsp/channel_estimate.h"
#include "dsp/channel_model.h"

struct channel_smoother *channel_smoother_create(struct arena *arena);

struct detection {
    struct symbol_values llr;
    /* Without a pilot: the probability, at most a half, that all later symbols are inverted. */
    float slips[MAX_SYMBOLS];
    double tail_llr; /* that the symbols after the required ones were sent */
};

void channel_smoother_detect(struct channel_smoother *smoother, const struct symbols *symbols,
                             const struct channel_model *model, struct detection *detection);

/* Estimates the gains of the first `count` symbols, given the expected values of their bits. */
void channel_smoother_estimate(struct channel_smoother *smoother, const struct symbols *symbols,
                               size_t count, const struct symbol_values *bits,
                               const struct channel_model *model,
                               struct channel_estimate *estimate);
