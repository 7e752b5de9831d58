#include "dsp/blanker.h"

#include "dsp/arithmetic.h"

enum { BLOCK = 512, MAX_ROUNDS = 16, WAYS = 8 };

/* Gaussian noise is this far above its mean power once in ten million samples. */
static const float impulse_ratio = 16;

static void blank_block(float complex *samples, size_t count)
{
    /* An impulse raises the mean, and so hides its own skirts until the next round. */
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        float power[2 * BLOCK] = {0};
        for (size_t i = 0; i < count; i++) {
            power[i] = power_of(samples[i]);
        }
        float sums[WAYS] = {0};
        for (size_t i = 0; i < count; i += WAYS) {
            for (size_t way = 0; way < WAYS; way++) {
                sums[way] += power[i + way];
            }
        }
        float limit = 0;
        for (size_t way = 0; way < WAYS; way++) {
            limit += sums[way] * impulse_ratio / (float)count;
        }
        unsigned impulses = 0;
        for (size_t i = 0; i < count; i++) {
            impulses += power[i] > limit;
        }
        if (impulses == 0) {
            return;
        }
        for (size_t i = 0; i < count; i++) {
            samples[i] = power[i] > limit ? 0 : samples[i];
        }
    }
}

void blank_impulses(float complex *samples, size_t count)
{
    for (; count >= 2 * BLOCK; count -= BLOCK, samples += BLOCK) {
        blank_block(samples, BLOCK);
    }
    if (count > 0) {
        blank_block(samples, count);
    }
}
