#include "apps/sources/radio/block_ring.h"

#include <stdlib.h>
#include <string.h>

struct block_ring {
    size_t capacity; /* in blocks */
    size_t first;
    size_t count;
    size_t samples;

    struct seam seam; /* before the next block */

    size_t sample_bytes;
    size_t part_count;
    uint8_t part[MAX_SAMPLE_BYTES];          /* of a sample that awaits its end */
    _Alignas(struct block) uint8_t blocks[]; /* each cut off after its last sample */
};

static size_t block_bytes(size_t sample_count, size_t sample_bytes)
{
    return offsetof(struct block, bytes) + sample_count * sample_bytes;
}

static struct block *block_at(struct block_ring *ring, size_t place)
{
    const size_t index = (ring->first + place) % ring->capacity;
    return (void *)(ring->blocks + index * block_bytes(BLOCK_SAMPLES, ring->sample_bytes));
}

struct block_ring *block_ring_create(size_t capacity_samples, size_t sample_bytes)
{
    const size_t capacity = capacity_samples / BLOCK_SAMPLES + 1;
    struct block_ring *ring =
        calloc(1, sizeof *ring + sizeof(struct block) +
                      (capacity - 1) * block_bytes(BLOCK_SAMPLES, sample_bytes));
    if (ring != NULL) {
        ring->capacity = capacity;
        ring->sample_bytes = sample_bytes;
    }
    return ring;
}

void block_ring_restart(struct block_ring *ring)
{
    ring->seam = (struct seam){.starts_stream = true};
    ring->part_count = 0;
}

/* Short reads share a block. NULL when the ring is full. */
static struct block *block_with_room(struct block_ring *ring)
{
    const bool is_seamless = !ring->seam.starts_stream && ring->seam.dropped == 0 &&
                             ring->seam.missed == 0 && !ring->seam.is_broken;
    if (ring->count > 0 && is_seamless) {
        struct block *last = block_at(ring, ring->count - 1);
        if (last->count < BLOCK_SAMPLES) {
            return last;
        }
    }
    if (ring->count == ring->capacity) {
        return NULL;
    }
    struct block *block = block_at(ring, ring->count++);
    block->seam = ring->seam;
    block->count = 0;
    ring->seam = (struct seam){0};
    return block;
}

static void write_samples(struct block_ring *ring, const uint8_t *bytes, size_t count,
                          double arrival_s)
{
    for (struct block *block; count > 0 && (block = block_with_room(ring)) != NULL;) {
        const size_t room = BLOCK_SAMPLES - block->count;
        const size_t taken = count < room ? count : room;
        memcpy(block->bytes + block->count * ring->sample_bytes, bytes, taken * ring->sample_bytes);
        block->count += taken;
        block->arrival_s = arrival_s;
        ring->samples += taken;
        bytes += taken * ring->sample_bytes;
        count -= taken;
    }
    ring->seam.dropped += count;
}

void block_ring_write(struct block_ring *ring, const uint8_t *bytes, size_t count, double arrival_s)
{
    const size_t size = ring->sample_bytes;
    for (; count > 0 && ring->part_count > 0; count--) {
        ring->part[ring->part_count++] = *bytes++;
        if (ring->part_count == size) {
            write_samples(ring, ring->part, 1, arrival_s);
            ring->part_count = 0;
        }
    }
    write_samples(ring, bytes, count / size, arrival_s);
    if (count % size != 0) {
        ring->part_count = count % size;
        memcpy(ring->part, bytes + count - ring->part_count, ring->part_count);
    }
}

bool block_ring_has_room(const struct block_ring *ring, size_t byte_count)
{
    return (ring->capacity - ring->count) * BLOCK_SAMPLES * ring->sample_bytes > byte_count;
}

bool block_ring_read(struct block_ring *ring, struct block *block)
{
    if (ring->count == 0) {
        return false;
    }
    const struct block *first = block_at(ring, 0);
    memcpy(block, first, block_bytes(first->count, ring->sample_bytes));
    ring->samples -= first->count;
    ring->count--;
    /* A receiver that keeps up then touches only the first few blocks' memory. */
    ring->first = ring->count > 0 ? (ring->first + 1) % ring->capacity : 0;
    return true;
}

size_t block_ring_samples(const struct block_ring *ring)
{
    return ring->samples;
}

struct seam *block_ring_seam(struct block_ring *ring)
{
    return &ring->seam;
}
