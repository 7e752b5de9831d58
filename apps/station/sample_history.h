/* The last few seconds of a receiver's input, unfiltered and in its own format. */
#pragma once

#include "apps/sources/stream.h"

#include <stdint.h>

/* Positions count samples from the first that the receiver had. All zeros keep nothing. */
struct sample_history {
    size_t sample_bytes;
    size_t capacity;
    unsigned char *bytes;
    uint64_t unbroken_from;
    uint64_t end;
};

/* A copy of a part of it. */
struct sample_cutting {
    uint64_t first;
    size_t count;
    void *bytes; /* to be freed */
};

/* It is shorter if `most_bytes` is too little, and keeps nothing when out of memory. */
struct sample_history sample_history_begin(const struct stream *stream, double length_s,
                                           size_t most_bytes);
void sample_history_free(struct sample_history *history);

void sample_history_take(struct sample_history *history, const void *samples, size_t count);

/* Nothing is read across lost samples, so this forgets all that came before them. */
void sample_history_skip(struct sample_history *history, uint64_t count);

/* As much of `first` to `end` as is there. It is empty when out of memory. */
struct sample_cutting sample_history_cut(const struct sample_history *history, uint64_t first,
                                         uint64_t end);
