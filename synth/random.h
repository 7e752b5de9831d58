/* Seeded random numbers (SplitMix64), the same on every machine. Start one as `{seed}`. */
#pragma once

#include <stdint.h>

#define SYNTH_RANDOM_STEP UINT64_C(0x9E3779B97F4A7C15)

struct synth_random {
    uint64_t state;
};

/* Number `index` of a seed's sequence, without drawing the ones before it. */
static inline uint64_t synth_random_at(uint64_t seed, uint64_t index)
{
    uint64_t value = seed + (index + 1) * SYNTH_RANDOM_STEP;
    value = (value ^ (value >> 30U)) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ (value >> 27U)) * UINT64_C(0x94D049BB133111EB);
    return value ^ (value >> 31U);
}

uint64_t synth_random_next(struct synth_random *random);

/* From `low` to `high`, both included. */
uint32_t synth_random_integer(struct synth_random *random, uint32_t low, uint32_t high);

double synth_random_uniform(struct synth_random *random, double low, double high);

/* Mean 0, variance 1. */
double synth_random_gaussian(struct synth_random *random);
