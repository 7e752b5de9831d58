#include "demod/measure/measurement.h"

#include "demod/measure/generations.h"

static bool measure_in(struct arena *arena, const struct frame *frame,
                       const struct burst_samples *input, struct burst_measurement *result)
{
    if (setjmp(arena->out_of_memory) != 0) {
        return false;
    }
    (frame->generation == GENERATION_FGB ? measure_fgb : measure_sgb)(arena, frame, input, result);
    return true;
}

bool measure_burst(const struct frame *frame, const struct burst_samples *input,
                   struct burst_measurement *result)
{
    *result = (struct burst_measurement){.cn0_dbhz = frame->cn0_dbhz};
    struct arena arena = {0};
    const bool measured = measure_in(&arena, frame, input, result);
    arena_release(&arena);
    return measured;
}
