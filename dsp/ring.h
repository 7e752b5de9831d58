/* The latest samples of a stream, addressed by their index in it. */
#pragma once

#include "dsp/arena.h"

#include <stdint.h>

/* `capacity` is a power of two. */
struct ring *ring_create(struct arena *arena, size_t capacity);

/* Empties the ring, and starts the indices again from 0. */
void ring_reset(struct ring *ring);

void ring_append(struct ring *ring, const float complex *samples, size_t count);

/* How many samples have been appended. */
int64_t ring_head(const struct ring *ring);

/* Samples that the ring does not hold read as no input (dsp/no_input.h). */
void ring_read(const struct ring *ring, int64_t first, size_t count, float complex *samples);

/* Overwrites those of the samples that the ring holds. */
void ring_replace(struct ring *ring, int64_t first, size_t count, const float complex *samples);
