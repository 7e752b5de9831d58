/* A seeded generator that gives the same numbers on every platform. */
#pragma once

#include <stdint.h>

/* From 0 to `count` - 1. The constants are those of Knuth's MMIX. */
static inline unsigned random_below(uint64_t *state, unsigned count)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*state >> 33U) % count;
}
