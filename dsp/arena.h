/* Owns the memory, FFT plans and threads of a receiver or a measurement. Its parts then need no
 * destructors, and only its owner checks that they were all made. */
#pragma once

#include "dsp/fft.h"

#include <stdbool.h>

/* Starts as all zeros. */
struct arena {
    struct possession *latest;
    bool failed; /* something could not be made, so nothing in the arena may be used */
};

/* These return NULL when they fail. */
void *arena_calloc(struct arena *arena, size_t count, size_t size);
struct fft *arena_fft(struct arena *arena, size_t size, enum fft_direction direction,
                      enum fft_planning planning);
void *arena_adopt(struct arena *arena, void *object, void (*release)(void *object));

/* Releases the latest possession first. Returns false if the arena had failed. */
bool arena_release(struct arena *arena);
