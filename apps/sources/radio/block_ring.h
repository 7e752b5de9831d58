/* Samples on their way from a radio to the receiver. The caller does the locking. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BLOCK_SAMPLES = 16384, MAX_SAMPLE_BYTES = 8 };

/* What lies between a block and the one before it. */
struct seam {
    bool starts_stream; /* the radio was opened */
    uint64_t dropped;   /* samples that found the ring full */
    uint64_t missed;    /* samples that the radio counted as lost */
    bool is_broken;     /* it lost some that it could not count */
    double resumed_s;   /* and was taking them again by then */
};

struct block {
    struct seam seam;
    double arrival_s; /* of its last sample, on the monotonic clock */
    size_t count;
    _Alignas(float) uint8_t bytes[BLOCK_SAMPLES * MAX_SAMPLE_BYTES];
};

struct block_ring;

/* Returns NULL when out of memory. */
struct block_ring *block_ring_create(size_t capacity_samples, size_t sample_bytes);
void block_ring_destroy(struct block_ring *ring);

/* The next bytes begin a new stream, with an I. */
void block_ring_restart(struct block_ring *ring);

/* What does not fit is dropped and counted. I and Q stay in step however the bytes are cut. */
void block_ring_write(struct block_ring *ring, const uint8_t *bytes, size_t count,
                      double arrival_s);

/* The radio has lost so many samples before the next. */
void block_ring_skip(struct block_ring *ring, uint64_t count);

/* It has lost an unknown number, and took the next at `resumed_s` or before. */
void block_ring_break(struct block_ring *ring, double resumed_s);

bool block_ring_has_room(const struct block_ring *ring, size_t byte_count);

/* False when the ring is empty. */
bool block_ring_read(struct block_ring *ring, struct block *block);

size_t block_ring_samples(const struct block_ring *ring);
