/* Worker threads for a loop whose turns are independent. */
#pragma once

#include "dsp/arena.h"

/* `threads` includes the caller's. If the system refuses threads, the pool makes do with fewer. */
struct pool *pool_create(struct arena *arena, unsigned threads);

/* The workers begin to call `job` with each index below `count`, and the caller is free until it
 * finishes them: it then takes its share, and returns when all calls have. */
void pool_start(struct pool *pool, size_t count, void (*job)(void *context, size_t index),
                void *context);
void pool_finish(struct pool *pool);
