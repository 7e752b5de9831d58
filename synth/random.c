#include "synth/random.h"

#include <math.h>

uint64_t synth_random_next(struct synth_random *random)
{
    const uint64_t value = synth_random_at(random->state, 0);
    random->state += SYNTH_RANDOM_STEP;
    return value;
}

uint32_t synth_random_integer(struct synth_random *random, uint32_t low, uint32_t high)
{
    return low + (uint32_t)(synth_random_next(random) % ((uint64_t)high - low + 1));
}

double synth_random_uniform(struct synth_random *random, double low, double high)
{
    return low + (high - low) * (double)(synth_random_next(random) >> 11U) * 0x1p-53;
}

double synth_random_gaussian(struct synth_random *random)
{
    const double radius = sqrt(-2 * log(1 - synth_random_uniform(random, 0, 1)));
    return radius * cos(synth_random_uniform(random, 0, 2 * M_PI));
}
