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

/* For `free`. Returns NULL when out of memory. */
struct block_ring *block_ring_create(size_t capacity_samples, size_t sample_bytes);

/* The next bytes begin a new stream, with an I. */
void block_ring_restart(struct block_ring *ring);

/* What does not fit is dropped and counted. I and Q stay in step however the bytes are cut. */
void block_ring_write(struct block_ring *ring, const uint8_t *bytes, size_t count,
                      double arrival_s);

/* Where to note what the radio has lost before the next bytes. */
struct seam *block_ring_seam(struct block_ring *ring);

bool block_ring_has_room(const struct block_ring *ring, size_t byte_count);

/* False when the ring is empty. */
bool block_ring_read(struct block_ring *ring, struct block *block);

size_t block_ring_samples(const struct block_ring *ring);
