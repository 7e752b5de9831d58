/* A band-pass filter that keeps one sample in `step`. It does not mix: the band stays at its own
 * frequency, aliased. Output n is centred on input n * step + taps / 2. */
#pragma once

#include "dsp/arena.h"

#include <stdint.h>

/* `cutoff` is half the band's width, as a share of the input rate. `taps` is rounded up. With a
 * step of 1 the filter passes everything. */
struct decimator *decimator_create(struct arena *arena, size_t step, size_t taps, double cutoff);

size_t decimator_taps(const struct decimator *decimator);

/* Centres the band on a share of the input rate; at first it is on zero. The gain there is 1. */
void decimator_tune(struct decimator *decimator, double frequency);

/* Each reads (count - 1) * step + taps interleaved pairs. An integer of 32768 stands for 1. */
void decimator_execute(const struct decimator *decimator, const float complex *input,
                       float complex *output, size_t count);
void decimator_execute_integers(const struct decimator *decimator, const int16_t *input,
                                float complex *output, size_t count);
