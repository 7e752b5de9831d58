#include "apps/station/advice/envelope.h"

#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_SAMPLES = 32,    /* under 1 % of the shortest burst at the lowest rate of IQ */
    MOST_BLOCKS = 1 << 22, /* a beacon's period at a dongle's highest rate */
    LEAST_RUN_BLOCKS = 16, /* for its length to be within some percent */
};

/* Low enough to lie in the noise when a burst fills most of the input. */
static const double floor_share = 0.1;
/* In standard deviations, of which the mean of noise takes 1.3: noise passes once in 10,000. */
static const double clear_deviations = 5;
/* The median distance between two normal values, in standard deviations. */
static const double median_step_deviations = 0.954;

struct envelope {
    struct stream stream;
    size_t filled; /* samples in the block that is not yet whole */
    size_t count;
    float powers[MOST_BLOCKS]; /* pages that are never written take no memory */
};

struct envelope *envelope_create(const struct stream *stream)
{
    struct envelope *envelope = calloc(1, sizeof *envelope);
    if (envelope != NULL) {
        envelope->stream = *stream;
    }
    return envelope;
}

void envelope_destroy(struct envelope *envelope)
{
    free(envelope);
}

static float energy_of(const struct stream *stream, const void *samples, size_t count)
{
    float complex values[BLOCK_SAMPLES] = {0};
    if (stream->audio_channels > 0) {
        memcpy(values, samples, count * stream_sample_bytes(stream));
    } else {
        samples_to_complex(stream->format, samples, count, values);
    }
    const float energy = (float)mean_power(values, BLOCK_SAMPLES);
    return isfinite(energy) ? energy : 0;
}

bool envelope_take(struct envelope *envelope, const void *samples, size_t count)
{
    const uint8_t *bytes = samples;
    while (count > 0 && envelope->count < MOST_BLOCKS) {
        const size_t part = smaller_size(count, BLOCK_SAMPLES - envelope->filled);
        envelope->powers[envelope->count] += energy_of(&envelope->stream, bytes, part);
        envelope->filled = (envelope->filled + part) % BLOCK_SAMPLES;
        envelope->count += envelope->filled == 0;
        bytes += part * stream_sample_bytes(&envelope->stream);
        count -= part;
    }
    return envelope->count < MOST_BLOCKS;
}

/* The logarithms of the power in blocks of some length, negated in the search for a fall. */
struct levels {
    float *values;
    float *scratch;
    size_t count;
    uint64_t block_samples;
};

static float threshold_of(const struct levels *levels)
{
    for (size_t i = 1; i < levels->count; i++) {
        levels->scratch[i - 1] = fabsf(levels->values[i] - levels->values[i - 1]);
    }
    /* A strong burst is steadier than noise, and may fill most of the input. */
    const double deviation =
        fmax(quantile(levels->scratch, levels->count - 1, 0.5) / median_step_deviations,
             1 / sqrt((double)levels->block_samples));
    memcpy(levels->scratch, levels->values, levels->count * sizeof *levels->values);
    return quantile(levels->scratch, levels->count, floor_share) +
           (float)(clear_deviations * deviation);
}

/* In blocks. */
static struct stretch longest_run(const struct levels *levels)
{
    const float threshold = threshold_of(levels);
    struct stretch longest = {0};
    size_t run = 0;
    for (size_t i = 0; i < levels->count; i++) {
        run = levels->values[i] > threshold ? run + 1 : 0;
        if (run > longest.count) {
            longest = (struct stretch){.first = i + 1 - run, .count = run};
        }
    }
    return longest;
}

static void double_blocks(struct levels *levels)
{
    levels->count /= 2;
    levels->block_samples *= 2;
    for (size_t i = 0; i < levels->count; i++) {
        levels->values[i] = (levels->values[2 * i] + levels->values[2 * i + 1]) / 2;
    }
}

/* Noise breaks a weak burst up in short blocks, and long ones blur its ends. So every length of
 * block is tried, and the run that is longest without its two end blocks wins. */
struct stretch envelope_longest(const struct envelope *envelope, enum level_change change)
{
    struct levels levels = {.values = calloc(2 * envelope->count + 1, sizeof(float)),
                            .count = envelope->count,
                            .block_samples = BLOCK_SAMPLES};
    struct stretch found = {0};
    if (levels.values == NULL) {
        return found;
    }
    levels.scratch = levels.values + levels.count;
    for (size_t i = 0; i < levels.count; i++) {
        levels.values[i] =
            (change == LEVEL_RISES ? 1.0F : -1.0F) * logf(envelope->powers[i] + FLT_MIN);
    }
    uint64_t most_inner_samples = 0;
    for (; levels.count > LEAST_RUN_BLOCKS; double_blocks(&levels)) {
        const struct stretch run = longest_run(&levels);
        const uint64_t block = levels.block_samples;
        if (run.count >= LEAST_RUN_BLOCKS && (run.count - 2) * block > most_inner_samples) {
            most_inner_samples = (run.count - 2) * block;
            found = (struct stretch){.first = run.first * block, .count = run.count * block};
        }
    }
    free(levels.values);
    return found;
}
