#include "dsp/down_converter.h"

#include "dsp/arithmetic.h"
#include "dsp/blanker.h"
#include "dsp/chirp.h"
#include "dsp/decimator.h"
#include "dsp/lowpass.h"
#include "dsp/resampler.h"

#include <stdbool.h>
#include <string.h>

static const double chunk_s = 0.02;
/* The decimator stops this far above the output rate, where its filter can still be short. */
static const double headroom = 1.3;
/* Of the slower rate. A wider band would leave the resampler's filter no room to fall. */
static const double widest_pass_share = 0.45;
/* Within these, the power of a long FFT fits a float and is not denormal. */
static const float largest_sample = 1e10F;
static const float smallest_sample = 1e-15F;
/* Programs put an 8-bit converter's last code anywhere this near to 1. */
static const float rail_tolerance = 0.01F;

/* An 8-bit sample becomes a 16-bit one. The zero of cu8 lies between two codes. */
enum {
    BYTE_STEP = 256,
    CU8_FULL_SCALE = UINT8_MAX * BYTE_STEP / 2,
    CS8_FULL_SCALE = INT8_MAX * BYTE_STEP
};

struct down_converter {
    struct down_converter_config config;
    struct decimator *decimator;
    struct resampler *resampler;
    size_t step;
    size_t chunk; /* samples after the decimator */

    unsigned char *input; /* pairs of int16_t, or of float for float input */
    size_t pair_bytes;
    size_t input_count;
    size_t input_size;
    float complex *decimated;
    float complex *output;

    double mixer_cycles;
    uint64_t clipped;
};

struct down_converter *down_converter_create(struct arena *arena,
                                             const struct down_converter_config *config)
{
    struct down_converter *converter = arena_calloc(arena, 1, sizeof *converter);
    const size_t step = (size_t)fmax(1, config->input_hz / (headroom * config->output_hz));
    const double middle_hz = config->input_hz / (double)step;
    const size_t chunk = (size_t)(chunk_s * middle_hz);
    const double transition = (middle_hz - 2 * config->pass_hz) / config->input_hz;
    converter->config = *config;
    converter->step = step;
    converter->chunk = chunk;
    converter->decimator = decimator_create(
        arena, step, step > 1 ? lowpass_length(transition) + 1 : 1, 0.5 / (double)step);
    const double slower_hz = fmin(middle_hz, config->output_hz);
    const struct resampler_config resampling = {
        .input_hz = middle_hz,
        .output_hz = config->output_hz,
        .cutoff_hz = slower_hz / 2,
        .transition_hz = slower_hz - 2 * fmin(config->pass_hz, widest_pass_share * slower_hz),
        .max_input = chunk};
    converter->resampler = resampler_create(arena, &resampling);

    decimator_tune(converter->decimator, config->shift_hz / config->input_hz);
    converter->input_count = decimator_taps(converter->decimator) / 2;
    converter->input_size = chunk * step + decimator_taps(converter->decimator);
    converter->pair_bytes =
        config->format == SAMPLE_CF32 ? sizeof(float complex) : 2 * sizeof(int16_t);
    converter->input = arena_calloc(arena, converter->input_size, converter->pair_bytes);
    converter->decimated = arena_calloc(arena, chunk, sizeof *converter->decimated);
    converter->output =
        arena_calloc(arena, (size_t)(chunk_s * config->output_hz) + 3, sizeof(float complex));
    return converter;
}

uint64_t down_converter_clipped(const struct down_converter *converter)
{
    return converter->clipped;
}

static unsigned count_clipped(const int16_t *pairs, size_t count, int16_t low, int16_t high)
{
    unsigned clipped = 0;
    for (size_t i = 0; i < 2 * count; i += 2) {
        clipped += (unsigned)((pairs[i] <= low) | (pairs[i] >= high) | (pairs[i + 1] <= low) |
                              (pairs[i + 1] >= high));
    }
    return clipped;
}

/* Floats may have any scale. But a converter's have a part at 1 where it clipped, and then an
 * amplitude over 1, which tells them from a made signal of that amplitude. */
static unsigned count_clipped_floats(const float *pairs, size_t count)
{
    unsigned clipped = 0;
    unsigned beyond = 0;
    for (size_t i = 0; i < 2 * count; i += 2) {
        const float real = fabsf(pairs[i]);
        const float imaginary = fabsf(pairs[i + 1]);
        const float larger = real > imaginary ? real : imaginary;
        beyond += larger > 1 + rail_tolerance;
        clipped += (unsigned)((larger > 1 - rail_tolerance) &
                              (real * real + imaginary * imaginary > 1 + 4 * rail_tolerance));
    }
    return beyond == 0 ? clipped : 0;
}

static void take_input(struct down_converter *converter, const unsigned char *source, size_t count)
{
    void *destination = converter->input + converter->input_count * converter->pair_bytes;
    int16_t *integers = destination;
    float *floats = destination;
    converter->input_count += count;
    if (source == NULL) {
        memset(destination, 0, count * converter->pair_bytes);
        return;
    }
    switch (converter->config.format) {
    case SAMPLE_CU8:
        for (size_t i = 0; i < 2 * count; i++) {
            integers[i] = (int16_t)(BYTE_STEP * source[i] - CU8_FULL_SCALE);
        }
        converter->clipped += count_clipped(integers, count, -CU8_FULL_SCALE, CU8_FULL_SCALE);
        break;
    case SAMPLE_CS8:
        for (size_t i = 0; i < 2 * count; i++) {
            integers[i] = (int16_t)(BYTE_STEP * (int8_t)source[i]);
        }
        converter->clipped += count_clipped(integers, count, -CS8_FULL_SCALE, CS8_FULL_SCALE);
        break;
    case SAMPLE_CS16:
        memcpy(integers, source, count * converter->pair_bytes);
        converter->clipped += count_clipped(integers, count, -INT16_MAX, INT16_MAX);
        break;
    case SAMPLE_CF32:
        memcpy(floats, source, count * converter->pair_bytes);
        for (size_t i = 0; i < 2 * count; i++) {
            const bool sane =
                fabsf(floats[i]) <= largest_sample && fabsf(floats[i]) >= smallest_sample;
            floats[i] = sane ? floats[i] : 0;
        }
        break;
    }
}

static void convert_chunk(struct down_converter *converter)
{
    const struct down_converter_config *config = &converter->config;
    const size_t chunk = converter->chunk;
    const void *input = converter->input;
    if (config->format == SAMPLE_CF32) {
        converter->clipped += count_clipped_floats(input, chunk * converter->step);
        decimator_execute(converter->decimator, input, converter->decimated, chunk);
    } else {
        decimator_execute_integers(converter->decimator, input, converter->decimated, chunk);
    }
    const size_t used = chunk * converter->step;
    converter->input_count -= used;
    memmove(converter->input, converter->input + used * converter->pair_bytes,
            converter->input_count * converter->pair_bytes);

    if (config->shift_hz != 0) {
        /* Time starts afresh with each chunk, so that months of it cost no precision. */
        const struct series decimated = {.samples = converter->decimated,
                                         .count = chunk,
                                         .start_s = converter->mixer_cycles / config->shift_hz,
                                         .rate_hz = config->input_hz / (double)converter->step};
        chirp_remove(&(struct chirp){.frequency_hz = config->shift_hz}, decimated,
                     converter->decimated);
        converter->mixer_cycles =
            fmod(converter->mixer_cycles + config->shift_hz * (double)used / config->input_hz, 1);
    }

    const size_t count =
        resampler_execute(converter->resampler, converter->decimated, chunk, converter->output);
    blank_impulses(converter->output, count);
    config->on_output(config->context, converter->output, count);
}

void down_converter_execute(struct down_converter *converter, const void *samples, size_t count)
{
    const unsigned char *source = samples;
    while (count > 0) {
        const size_t taken = smaller_size(count, converter->input_size - converter->input_count);
        take_input(converter, source, taken);
        if (source != NULL) {
            source += taken * sample_format_bytes(converter->config.format);
        }
        count -= taken;
        if (converter->input_count == converter->input_size) {
            convert_chunk(converter);
        }
    }
}
