#include "dsp/resampler.h"

#include "dsp/lowpass.h"

#include <string.h>

/* A ratio that needs more phases gets the nearest of these, for an error near -60 dB. */
enum { MAX_PHASES = 512, FRACTION_BITS = 32 };

/* Of a sample: a step that is whole to within this is exact. */
static const double rounding_error = 1e-11;

struct resampler {
    const struct kernels *kernels;
    size_t taps;
    float *bank; /* for each phase, every tap twice */
    float complex *pending;
    size_t pending_count;

    /* A position is a whole sample and a fraction; the fraction counts phases, in fixed point. */
    uint64_t fraction_per_sample;
    size_t whole_step;
    uint64_t fraction_step;
    uint64_t fraction;
};

static size_t count_phases(double step)
{
    size_t phases = 1;
    while (phases < MAX_PHASES && fabs(remainder(step * (double)phases, 1)) > rounding_error) {
        phases++;
    }
    return phases;
}

static void fill_bank(struct resampler *resampler, size_t phases, const float *prototype)
{
    const size_t taps = resampler->taps;
    for (size_t phase = 0; phase < phases; phase++) {
        for (size_t i = 0; i < 2 * taps; i++) {
            resampler->bank[2 * taps * phase + i] =
                (float)phases * prototype[(i / 2 + 1) * phases - phase];
        }
    }
}

struct resampler *resampler_create(struct arena *arena, const struct resampler_config *config)
{
    const size_t taps =
        whole_vectors_of_taps(lowpass_length(config->transition_hz / config->input_hz));
    const double step = config->input_hz / config->output_hz;
    const size_t phases = count_phases(step);

    struct resampler *resampler = arena_calloc(arena, 1, sizeof *resampler);
    const uint64_t per_sample = (uint64_t)phases << FRACTION_BITS;
    const uint64_t full_step = (uint64_t)llround(step * (double)per_sample);
    *resampler = (struct resampler){
        .kernels = FASTEST_OF(&kernels),
        .taps = taps,
        .bank = arena_calloc(arena, 2 * taps * phases, sizeof *resampler->bank),
        .pending = arena_calloc(arena, taps + config->max_input, sizeof *resampler->pending),
        .fraction_per_sample = per_sample,
        .whole_step = (size_t)(full_step / per_sample),
        .fraction_step = full_step % per_sample,
    };
    float *prototype = arena_calloc(arena, taps * phases + 1, sizeof *prototype);
    lowpass_design(taps * phases + 1, config->cutoff_hz / (config->input_hz * (double)phases),
                   prototype);
    fill_bank(resampler, phases, prototype);
    resampler_reset(resampler);
    return resampler;
}

void resampler_reset(struct resampler *resampler)
{
    resampler->pending_count = resampler->taps / 2 - 1;
    memset(resampler->pending, 0, resampler->pending_count * sizeof *resampler->pending);
    resampler->fraction = UINT64_C(1)
                          << (FRACTION_BITS - 1); /* so that phases round to the nearest */
}

size_t resampler_execute(struct resampler *resampler, const float complex *input, size_t count,
                         float complex *output)
{
    const size_t taps = resampler->taps;
    float complex *pending = resampler->pending;
    memcpy(pending + resampler->pending_count, input, count * sizeof *input);
    const size_t available = resampler->pending_count + count;

    size_t written = 0;
    size_t position = 0;
    uint64_t fraction = resampler->fraction;
    while (position + taps <= available) {
        const float *phase = resampler->bank + 2 * taps * (size_t)(fraction >> FRACTION_BITS);
        resampler->kernels->filter(pending + position, phase, taps, &output[written++]);
        position += resampler->whole_step;
        fraction += resampler->fraction_step;
        if (fraction >= resampler->fraction_per_sample) {
            fraction -= resampler->fraction_per_sample;
            position++;
        }
    }
    resampler->fraction = fraction;
    resampler->pending_count = available - position;
    memmove(pending, pending + position, resampler->pending_count * sizeof *pending);
    return written;
}
