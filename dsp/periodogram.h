/* The mean power spectrum of a stretch of a stream. */
#pragma once

#include "dsp/ring.h"

enum { PERIODOGRAM_BINS = 1024 };

struct periodogram *periodogram_create(struct arena *arena);

/* Writes the power from the lowest frequency up, so that white noise reads as its power per
 * sample. Silence does not count towards the mean. Returns the share that was not silent. */
double periodogram_execute(struct periodogram *periodogram, const struct ring *ring, int64_t first,
                           size_t count, float power[PERIODOGRAM_BINS]);
