#include "dsp/ring.h"

#include "dsp/arithmetic.h"

#include <string.h>

struct ring {
    size_t capacity;
    int64_t head;
    float complex samples[];
};

struct ring *ring_create(struct arena *arena, size_t capacity)
{
    struct ring *ring = arena_calloc(arena, 1, sizeof *ring + capacity * sizeof ring->samples[0]);
    ring->capacity = capacity;
    return ring;
}

void ring_reset(struct ring *ring)
{
    ring->head = 0;
}

int64_t ring_head(const struct ring *ring)
{
    return ring->head;
}

/* The longest stretch from `first` that is all absent, or all held without a wrap. */
struct stretch {
    size_t count;
    size_t slot; /* SIZE_MAX when absent */
};

static struct stretch stretch_at(const struct ring *ring, int64_t first, size_t count)
{
    const int64_t capacity = (int64_t)ring->capacity;
    const int64_t oldest = ring->head > capacity ? ring->head - capacity : 0;
    if (first >= ring->head) {
        return (struct stretch){.count = count, .slot = SIZE_MAX};
    }
    if (first < oldest) {
        const int64_t absent = oldest - first;
        return (struct stretch){.count = absent < (int64_t)count ? (size_t)absent : count,
                                .slot = SIZE_MAX};
    }
    const size_t slot = (size_t)(first & (capacity - 1));
    const size_t held = smaller_size((size_t)(ring->head - first), ring->capacity - slot);
    return (struct stretch){.count = smaller_size(count, held), .slot = slot};
}

void ring_append(struct ring *ring, const float complex *samples, size_t count)
{
    ring->head += (int64_t)count;
    ring_replace(ring, ring->head - (int64_t)count, count, samples);
}

void ring_read(const struct ring *ring, int64_t first, size_t count, float complex *samples)
{
    for (size_t done = 0; done < count;) {
        const struct stretch stretch = stretch_at(ring, first + (int64_t)done, count - done);
        if (stretch.slot == SIZE_MAX) {
            memset(samples + done, 0, stretch.count * sizeof *samples);
        } else {
            memcpy(samples + done, ring->samples + stretch.slot, stretch.count * sizeof *samples);
        }
        done += stretch.count;
    }
}

void ring_replace(struct ring *ring, int64_t first, size_t count, const float complex *samples)
{
    for (size_t done = 0; done < count;) {
        const struct stretch stretch = stretch_at(ring, first + (int64_t)done, count - done);
        if (stretch.slot != SIZE_MAX) {
            memcpy(ring->samples + stretch.slot, samples + done, stretch.count * sizeof *samples);
        }
        done += stretch.count;
    }
}
