#include "demod/audio/front_end.h"

#include "demod/receiver_config.h"
#include "dsp/arithmetic.h"
#include "dsp/resampler.h"

/* The filter passes the fourth harmonic of the bit rate, and stops by 3.45 kHz. */
#define LOW_PASS_HZ 2600.0
#define TRANSITION_HZ 1700.0
#define HIGH_PASS_HZ 120.0   /* under a beacon's spectrum; over hum and a mistuned radio's DC */
#define LARGEST_SAMPLE 1e30F /* leaves the sums room in a float */
#define SMALLEST_SAMPLE 1e-30

_Static_assert(AUDIO_MAX_CHANNELS == 2, "a complex sample has room for two channels");
_Static_assert(AUDIO_BLOCK_INPUTS *AUDIO_STREAM_RATE_HZ / (int)AUDIO_MIN_RATE_HZ + 2 <=
                   AUDIO_BLOCK_OUTPUTS,
               "a block of the slowest audio fits");

/* The state of a second-order state-variable filter. */
struct high_pass {
    double low;
    double band;
};

struct audio_front_end {
    struct resampler *resampler;
    struct high_pass high_passes[AUDIO_MAX_CHANNELS];
};

struct audio_front_end *audio_front_end_create(struct arena *arena, double rate_hz)
{
    struct audio_front_end *front_end = arena_calloc(arena, 1, sizeof *front_end);
    front_end->resampler = resampler_create(arena, &(struct resampler_config){
                                                       .input_hz = rate_hz,
                                                       .output_hz = AUDIO_STREAM_RATE_HZ,
                                                       .cutoff_hz = LOW_PASS_HZ,
                                                       .transition_hz = TRANSITION_HZ,
                                                       .max_input = AUDIO_BLOCK_INPUTS,
                                                   });
    return front_end;
}

void audio_front_end_reset(struct audio_front_end *front_end)
{
    resampler_reset(front_end->resampler);
    *front_end = (struct audio_front_end){.resampler = front_end->resampler};
}

static float usable(float sample)
{
    return fabsf(sample) > SMALLEST_SAMPLE && fabsf(sample) < LARGEST_SAMPLE ? sample : 0;
}

static float high_pass(struct high_pass *filter, double sample)
{
    const double gain = 2 * M_PI * HIGH_PASS_HZ / AUDIO_STREAM_RATE_HZ;
    filter->low += gain * filter->band;
    const double high = sample - filter->low - M_SQRT2 * filter->band;
    filter->band += gain * high;
    if (fabs(filter->low) + fabs(filter->band) < SMALLEST_SAMPLE) {
        *filter = (struct high_pass){0}; /* silence would decay into slow subnormals */
    }
    return (float)high;
}

size_t audio_front_end_execute(struct audio_front_end *front_end, const float *samples,
                               unsigned channels, size_t count,
                               float complex output[AUDIO_BLOCK_OUTPUTS])
{
    float complex input[AUDIO_BLOCK_INPUTS] = {0};
    for (size_t n = 0; samples != NULL && n < count; n++, samples += channels) {
        input[n] = complex_of(usable(samples[0]), channels > 1 ? usable(samples[1]) : 0);
    }
    const size_t written = resampler_execute(front_end->resampler, input, count, output);
    for (size_t n = 0; n < written; n++) {
        output[n] = complex_of(high_pass(&front_end->high_passes[0], crealf(output[n])),
                               high_pass(&front_end->high_passes[1], cimagf(output[n])));
    }
    return written;
}
