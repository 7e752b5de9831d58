#include "dsp/arena.h"

#include <stdlib.h>

struct possession {
    struct possession *earlier;
    void *object;
    void (*release)(void *object);
};

void *arena_adopt(struct arena *arena, void *object, void (*release)(void *object))
{
    struct possession *possession = object != NULL ? malloc(sizeof *possession) : NULL;
    if (possession == NULL) {
        if (object != NULL) {
            release(object);
        }
        longjmp(arena->out_of_memory, 1);
    }
    *possession =
        (struct possession){.earlier = arena->latest, .object = object, .release = release};
    arena->latest = possession;
    return object;
}

void *arena_calloc(struct arena *arena, size_t count, size_t size)
{
    return arena_adopt(arena, calloc(count, size), free);
}

static void release_fft(void *fft)
{
    fft_destroy(fft);
}

struct fft *arena_fft(struct arena *arena, size_t size, enum fft_direction direction,
                      enum fft_planning planning)
{
    return arena_adopt(arena, fft_create(size, direction, planning), release_fft);
}

void arena_release(struct arena *arena)
{
    while (arena->latest != NULL) {
        struct possession *possession = arena->latest;
        arena->latest = possession->earlier;
        possession->release(possession->object);
        free(possession);
    }
}
