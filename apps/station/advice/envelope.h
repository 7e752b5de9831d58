/* Finds how many samples a burst lasts from the input's power alone, with no regard to the rate. */
#pragma once

#include "apps/sources/stream.h"

#include <stdint.h>

struct envelope;

/* NULL when out of memory. */
struct envelope *envelope_create(const struct stream *stream);
void envelope_destroy(struct envelope *envelope);

/* False once it is full, which takes 134 million samples. */
bool envelope_take(struct envelope *envelope, const void *samples, size_t count);

struct stretch {
    uint64_t first;
    uint64_t count; /* 0 if there is none */
};

enum level_change { LEVEL_RISES, LEVEL_FALLS };

/* The longest stretch in which the power stands clear of the rest, in samples. */
struct stretch envelope_longest(const struct envelope *envelope, enum level_change change);
