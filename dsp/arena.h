/* Owns the memory, FFT plans and threads of a receiver or a measurement. Its parts then need no
 * destructors, and no checks that they were made: if one cannot be, the arena jumps back to its
 * owner. Nothing leaks on the way, since the arena holds all that they have. */
#pragma once

#include "dsp/fft.h"

#include <setjmp.h>

#include <stdbool.h>

/* Starts as all zeros. */
struct arena {
    struct possession *latest;
    jmp_buf out_of_memory; /* the owner calls setjmp() on it before anything is made */
};

void *arena_calloc(struct arena *arena, size_t count, size_t size);
struct fft *arena_fft(struct arena *arena, size_t size, enum fft_direction direction,
                      enum fft_planning planning);
void *arena_adopt(struct arena *arena, void *object, void (*release)(void *object));

/* Releases the latest possession first. */
void arena_release(struct arena *arena);
